import type { FindingKind, Severity } from '../base/finding-kinds.js';
import type { CallFrame, Site } from '../base/site.js';
import type { Time } from '../base/time.js';

/** The worst first. */
export const SEVERITIES: readonly Severity[] = ['error', 'warning', 'note'];

/** Something that went wrong, or might surprise. One that repeats is reported once, with a count. */
export interface Finding {
  readonly kind: FindingKind;
  readonly severity: Severity;
  /** When it first happened. */
  readonly time: Time;
  readonly threads: readonly string[];
  readonly objects: readonly string[];
  readonly sites: readonly FindingSite[];
  /** The lines of the causes that the message tells of, if they are not among `sites`. */
  readonly causeSites?: readonly FindingSite[];
  readonly message: string;
  readonly cure: string;
  readonly count: number;
  /** TI's name for the assertion or error, if it has one. */
  readonly id?: string;
  /** How long it lasted, at its worst. */
  readonly length?: Time;
}

/** A source line, and the thread that was there. */
export interface FindingSite extends Site {
  readonly thread?: string;
  /** If the line is in a helper function: that line, and then each of its callers. */
  readonly path?: readonly CallFrame[];
}

/** A finding before its severity and count are known. */
export interface Problem {
  readonly kind: FindingKind;
  readonly threads: readonly string[];
  readonly objects: readonly string[];
  readonly message: string;
  readonly cure: string;
  /** By default, now. */
  readonly time?: Time;
  /** By default, where each of `threads` stands. */
  readonly sites?: readonly FindingSite[];
  readonly causeSites?: readonly FindingSite[];
  /** It ends the run, so it is an error whatever the model's rules say. */
  readonly isFatal?: boolean;
  readonly id?: string;
  readonly length?: Time;
  /** From when to when it lasted, if that was not in one piece. */
  readonly pieces?: readonly (readonly [from: Time, to: Time])[];
  /** What each of `threads` cannot go on without, and the threads that have it. */
  readonly waits?: readonly {
    readonly thread: string;
    readonly object: string;
    readonly holders: readonly string[];
  }[];
}

/** Problems that have the same key are occurrences of one finding. */
export function keyOf({ kind, id, threads, objects }: Problem | Finding): string {
  return `${kind}\n${id}\n${threads.join('\n')}\n\n${objects.join('\n')}`;
}

/** A severity for each kind that should not have its default; `allow` drops the finding. */
export type FindingRules = { readonly [Kind in FindingKind]?: Severity | 'allow' };

/** Sorts findings with the worst first, and in order of time within a severity. */
export function worstFirst(a: Finding, b: Finding): number {
  return SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || a.time - b.time;
}

/** Adds the calls that led to a site, unless the site says all that they do. */
export function withPath(site: FindingSite, calls: readonly CallFrame[]): FindingSite {
  const { thread, ...place } = site;
  // A helper that returns its call, and does not `yield*` it, has left the stack by now.
  const isOnStack = calls.some((frame) => isSameLine(site, frame));
  const path: readonly CallFrame[] = isOnStack ? calls : [place, ...calls];
  const { function: name, ...innermost } = path[0]!;
  if (path.length === 1 && name === undefined) return site;
  return { ...innermost, ...(thread !== undefined && { thread }), path };
}

export function isSameLine(a: Site, b: Site | undefined): boolean {
  return a.file === b?.file && a.line === b.line;
}
