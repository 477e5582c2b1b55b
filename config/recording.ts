/** What crosses the wall of the sandbox, as JSON: the input of one run, and what it recorded. */
import type { Site } from '../base/site.js';

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** The one global through which instrumented code reaches the sandbox's hooks. */
export const HOOKS = '$procsync';

export interface RunInput {
  readonly file: string;
  /** Values that the script does not hold, by the expression that reads them. */
  readonly facts: Readonly<Record<string, Json>>;
  /** How the first branches on unknown values go. Later ones are false. */
  readonly answers: readonly boolean[];
}

/** An instrumented script. */
export interface Compiled {
  readonly file: string;
  readonly code: string;
  /** The variables of its top level. */
  readonly variables: readonly string[];
}

/** What the sandbox may ask of the outside. A place is an index into the host's table of sites. */
export interface HostCalls {
  /** `from` is the file that asks. The main script asks for itself. */
  include(name: string, from: string): Compiled | null;
  /** Instruments the text of an `eval`. */
  evaluated(text: string, place: number): string;
  /** Evaluates a function expression, inside the sandbox, so that its errors name `file`. */
  define(code: string, file: string): () => void;
}

export type Value =
  | string
  | number
  | boolean
  | null
  | readonly Value[]
  /** The names of the unknowns that it comes from. */
  | { readonly unknown: readonly string[] }
  /** A module, or a function of one. */
  | { readonly named: string }
  /** An index into `instances`. */
  | { readonly instance: number };

interface Written<Place = Site> {
  readonly value: Value;
  /** Where the script set it. A default has none. */
  readonly site?: Place | undefined;
}

export interface Recorded<Place = Site> {
  readonly module: string;
  /** Where a module was first used, an instance created or a function called. */
  readonly site?: Place | undefined;
  readonly values: Readonly<Record<string, Written<Place>>>;
}

/** A branch that an unknown value decided. */
export interface Decision<Place = Site> {
  readonly condition: string;
  readonly causes: readonly string[];
  readonly site: Place;
  readonly answer: boolean;
}

export interface Remark<Place = Site> {
  readonly kind: 'missing' | 'error' | 'warning' | 'loop';
  /** The name of the missing file, or the script's own message. */
  readonly text: string;
  readonly causes: readonly string[];
  readonly site: Place;
}

export interface Recording<Place = Site> {
  readonly dialect: 'XDCtools' | 'Tconf' | null;
  readonly modules: readonly Recorded<Place>[];
  readonly instances: readonly Recorded<Place>[];
  /** Calls such as `setEntryMeta`, under the name of the function's module. */
  readonly entries: readonly Recorded<Place>[];
  /** `Program.global`. */
  readonly globals: Readonly<Record<string, Value>>;
  /** Where a key of `Program.global` was taken from an instance, which is left with none. */
  readonly lostGlobals: readonly {
    readonly key: string;
    readonly instance: number;
    readonly site: Place;
  }[];
  readonly decisions: readonly Decision<Place>[];
  readonly remarks: readonly Remark<Place>[];
  /** What the script threw, if it did not reach its end. */
  readonly failure?: { readonly text: string; readonly stack: string; readonly site: Place };
}

export function lacksInclude({ remarks }: Recording): boolean {
  return remarks.some(({ kind }) => kind === 'missing');
}
