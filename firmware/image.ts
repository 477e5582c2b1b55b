import type { Site } from '../base/site.js';

/** One C file, as the text of LLVM's IR with debug information, and not optimised. */
export interface Unit {
  readonly file: string;
  readonly ir: string;
}

/** What stands in for hardware, or for a library that is not there. */
export interface Stub {
  readonly kind: 'header' | 'function' | 'constant' | 'variable' | 'type' | 'statement';
  readonly name: string;
  /** Of a constant that cannot be 0. */
  readonly value?: number;
  /** Where it is first used. */
  readonly site?: Site | undefined;
}

/** One program, compiled and linked. Its parts refer to each other by their places in these lists. */
export interface Image {
  /** In base 64. */
  readonly wasm: string;
  readonly stubs: readonly Stub[];
  readonly files: readonly string[];
  readonly points: readonly Point[];
  readonly functions: readonly FunctionInfo[];
  readonly variables: readonly VariableInfo[];
  readonly shapes: readonly Shape[];
  /** By unit: what its exported table has the addresses of, the variables first. */
  readonly tables: readonly {
    readonly variables: readonly number[];
    readonly functions: readonly number[];
  }[];
}

/** An access, a call or the end of a loop, at which the code comes to the runtime. */
export interface Point {
  readonly function: number;
  /** None in our own headers. */
  readonly file?: number | undefined;
  readonly line: number;
  readonly column: number;
  /** What its function can yet do: end the task or the program, only return, or neither. */
  readonly future: 'exits' | 'returns' | 'loops';
  /** Whether the innermost loop of its function around it has a way out. */
  readonly loop?: 'ends' | 'endless' | undefined;
  /** Of an access, or of the local that an index must stay within. */
  readonly size?: number;
  /** It is to an integer of two words. */
  readonly isWide?: true | undefined;
  /** The global that it names, and must stay within. */
  readonly variable?: number | undefined;
  /** Or else what it is to, as the source has it. */
  readonly expression?: string | undefined;
  readonly isVolatile?: true | undefined;
  /** The variable decides nothing: it is only printed, or only printed and given to stubs. */
  readonly unread?: Unread | undefined;
  /** Of a call to a function that has no body. A letter for each argument: i, l or d. */
  readonly callee?: string;
  readonly args?: string;
  readonly isUsed?: true | undefined;
  readonly assigned?: string | undefined;
}

export type Unread = 'printed' | 'stubbed';

export const ANY_OBJECT = -1;
export const OTHER_CORES = -2;

export interface FunctionInfo {
  readonly name: string;
  readonly isExternal: boolean;
  /** What a call of it takes of a stack, at least. */
  readonly frame: number;
  /** From `main` or from the script. */
  readonly isReached: boolean;
  /** The functions that it calls or takes the address of, itself or through a variable. */
  readonly reaches: readonly number[];
  readonly reads: readonly number[];
  /** With `ANY_OBJECT`, it writes through a pointer too. */
  readonly writes: readonly number[];
  /** The variables that hold what it posts or starts, or else `ANY_OBJECT` or `OTHER_CORES`. */
  readonly signals: readonly number[];
  /** The same for what it pends on, takes from or asks about. */
  readonly takes: readonly number[];
  readonly callsPointers?: true | undefined;
  /** The first stub or register whose answer may decide something. */
  readonly asks?: string | undefined;
  /** Only hardware or an absent driver could call it. */
  readonly isHandler?: true | undefined;
}

export interface VariableInfo {
  readonly name: string;
  readonly size: number;
  readonly kind: 'variable' | 'constant' | 'stub';
  readonly isExternal: boolean;
  readonly shape?: number | undefined;
  readonly site?: Site | undefined;
}

/** A type of C, as far as is needed to name a part of a variable and to spell its value. */
export type Shape =
  | { readonly kind: 'signed' | 'unsigned' | 'float' | 'pointer'; readonly size: number }
  | { readonly kind: 'array'; readonly size: number; readonly element: number }
  | {
      readonly kind: 'struct';
      readonly size: number;
      readonly fields: readonly (readonly [name: string, offset: number, shape: number])[];
    };
