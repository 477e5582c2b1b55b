import { createContext, Script } from 'node:vm';
import { ambient } from '../actors/runtime/call.js';
import type { Thread } from '../actors/runtime/call.js';
import { ModelError } from '../base/errors.js';
import type { Problem } from '../streams/finding.js';

/** How much CPU time a model's code may use without yielding. */
const LIMIT_MS = 5000;
/** A guarded call costs about 100 µs, so each one covers a slice of about this length. */
const SLICE_MS = 100;
const MOST_MOVES = 4096;
/** Node can stop code only by real time, and for good. So it waits this many times the limit. */
const SLACK = 6;
/** A job that can begin again is stopped sooner at first, and is given up on at this slack. */
const FIRST_SLACK = 1.2;
const LAST_SLACK = 100;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const NEVER_YIELDS =
  'Nothing else runs until it yields, so a loop that waits on a plain variable never ends. Share the variable with system.shared, and read it with yield*.';

interface Limits {
  readonly limitMs?: number;
  readonly slack?: number;
}

/** The watchdog has stopped the model's code. What it was part of cannot go on. */
export class Overrun extends ModelError {
  constructor(running: Thread | undefined, what: string, cure: string) {
    super(`${running?.id ?? "The model's builder, or a function that it passed,"} ${what}`, cure);
    this.thread = running?.id;
    this.site = running?.callSite ?? running?.owner.site;
  }

  asProblem(): Problem {
    const { problem: message, cure, site, thread } = this;
    const threads = thread === undefined ? [] : [thread];
    const sites = site ? [{ ...site, thread }] : [];
    return { kind: 'endless-loop', threads, objects: [], sites, message, cure };
  }
}

/** It had used all of its CPU time. */
export class Stalled extends Overrun {
  constructor(running: Thread | undefined, limitMs: number) {
    super(running, `ran for ${limitMs / 1000} s of real time without yielding.`, NEVER_YIELDS);
  }
}

/** It had not been given its CPU time, so nothing is known against it. */
class Descheduled extends Overrun {
  constructor(
    running: Thread | undefined,
    realMs: number,
    readonly cpuMs: number,
  ) {
    super(
      running,
      `was stopped after ${Math.round(realMs / 1000)} s, in which it had only ${(cpuMs / 1000).toFixed(1)} s of CPU time. That is no verdict on the model.`,
      'Run it again when the machine is less busy, and make no blocking system call in a model.',
    );
  }
}

/** The CPU time of this process. */
export function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Calls `attempt` again, with more slack, if a busy machine kept it from its CPU time. */
export function untilScheduled<Result>(attempt: (slack: number) => Result): Result {
  for (let slack = FIRST_SLACK; ;) {
    try {
      return attempt(slack);
    } catch (error) {
      if (!(error instanceof Descheduled) || slack >= LAST_SLACK) throw error;
      slack *= Math.min(2 * SLACK, (1.5 * LIMIT_MS) / error.cpuMs);
    }
  }
}

let guard: { script: Script; context: { job?: () => unknown } } | undefined;

/**
 * Calls `move` with growing batch sizes for one slice of real time, or until it gives a result.
 * It throws an `Overrun` if a call does not come back.
 */
export function guardedSlice<Result>(
  move: (count: number) => Result | undefined,
  limits?: Limits,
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
  }, limits);
}

export function guarded<Result>(
  job: () => Result,
  { limitMs = LIMIT_MS, slack = SLACK }: Limits = {},
): Result {
  if (isDebugged()) return job();
  guard ??= { script: new Script('job()'), context: createContext({}) };
  const outer = ambient.thread;
  const timeout = Math.min(Math.ceil(limitMs * slack), LONGEST_TIMEOUT_MS);
  const before = cpuMs();
  guard.context.job = job;
  try {
    return guard.script.runInContext(guard.context, {
      timeout,
      displayErrors: false,
    }) as Result;
  } catch (error) {
    const isTimeout =
      (error as { code?: string } | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    if (!isTimeout) throw error;
    const used = cpuMs() - before;
    throw used >= limitMs
      ? new Stalled(ambient.thread, limitMs)
      : new Descheduled(ambient.thread, timeout, used);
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
