import { createContext, Script } from 'node:vm';
import { ambient } from '../actors/runtime/call.js';
import type { Thread } from '../actors/runtime/thread.js';
import { ModelError } from '../streams/errors.js';
import type { Problem } from '../streams/finding.js';

/** How long a model's code may run without yielding. */
const LIMIT_MS = 5000;
/** A guarded call costs about 100 µs, so each one covers a slice of about this length. */
const SLICE_MS = 100;
const MOST_MOVES = 4096;

/** The model's own code ran past the limit. What it was part of cannot go on. */
export class Stalled extends ModelError {
  constructor(stalled: Thread | undefined, limitMs: number) {
    super(
      `${stalled?.id ?? "The model's builder, or a function that it passed,"} ran for ${limitMs / 1000} s of real time without yielding.`,
      'Nothing else runs until it yields, so a loop that waits on a plain variable never ends. Share the variable with system.shared, and read it with yield*.',
    );
    this.thread = stalled?.id;
    this.site = stalled?.site ?? stalled?.owner.site;
  }

  asProblem(): Problem {
    const { problem: message, cure, site, thread } = this;
    const threads = thread === undefined ? [] : [thread];
    const sites = site ? [{ ...site, thread }] : [];
    return { kind: 'endless-loop', threads, objects: [], sites, message, cure };
  }
}

let guard: { script: Script; context: { job?: () => unknown } } | undefined;

/**
 * Calls `move` with growing batch sizes for one slice of real time, or until it gives a result.
 * It throws `Stalled` if a call does not come back.
 */
export function guardedSlice<Result>(
  move: (count: number) => Result | undefined,
  limitMs: number = LIMIT_MS,
): Result | undefined {
  return guarded(() => {
    const start = performance.now();
    for (let count = 1, last = start; ;) {
      const result = move(count);
      const time = performance.now();
      if (result !== undefined || time - start > SLICE_MS) return result;
      count = time - last < 1 ? Math.min(2 * count, MOST_MOVES) : Math.ceil(count / 2);
      last = time;
    }
  }, limitMs);
}

export function guarded<Result>(job: () => Result, limitMs: number = LIMIT_MS): Result {
  if (isDebugged()) return job();
  guard ??= { script: new Script('job()'), context: createContext({}) };
  const outer = ambient.thread;
  guard.context.job = job;
  try {
    return guard.script.runInContext(guard.context, {
      timeout: limitMs,
      displayErrors: false,
    }) as Result;
  } catch (error) {
    const isTimeout =
      (error as { code?: string } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    throw isTimeout ? new Stalled(ambient.thread, limitMs) : error;
  } finally {
    ambient.thread = outer;
    delete guard.context.job;
  }
}

/** A pause at a breakpoint is no stall. */
function isDebugged(): boolean {
  return (
    process.features.inspector && process.getBuiltinModule('node:inspector').url() !== undefined
  );
}
