// A run in which a task is never made would pass, and mean nothing.
import { listOf } from '../../base/errors.js';
import { InputError } from '../../base/input-error.js';
import type { Image } from '../../firmware/image.js';
import type { Source } from './source-text.js';

const THREAD_FUNCTION = /\b[vV]oid\s+(\w+)\s*\(\s*UArg\b[^;{}()]*\)\s*\{/g;
const MAKES_THREAD = /(Task|Swi|Hwi|Clock|Timer|TSK|SWI)_(create|construct)/;

/** Names the functions that have the form of a thread's, and that the program never comes to. */
export function describeUnstarted(
  sources: readonly Source[],
  { functions }: Image,
  hasScript: boolean,
): string[] {
  const reached = new Set(functions.flatMap(({ name, isReached }) => (isReached ? name : [])));
  const names = sources
    .flatMap(({ code }) => [...code.matchAll(THREAD_FUNCTION)].map(([, name]) => name!))
    .filter((name) => !reached.has(name));
  if (names.length === 0) return [];
  const list = listOf([...new Set(names)], 'or');
  if (hasScript || [...reached].some((name) => MAKES_THREAD.test(name)))
    return [`Nothing calls ${list}, or makes a thread of it, so that code is not run.`];
  throw new InputError(
    `The program has no script and makes no thread, so nothing would run ${list}.`,
    'Give the .cfg or .tcf script that creates its threads.',
  );
}
