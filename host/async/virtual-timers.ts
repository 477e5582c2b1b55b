import timers from 'node:timers';
import promisedTimers from 'node:timers/promises';
import { install, type Clock, type Timer } from '@sinonjs/fake-timers';

/** A property, and the value that it has on the other side of the sandbox. */
export type Replacement = [owner: object, key: string, value: unknown];

export interface VirtualTimers {
  readonly clock: Clock;
  /** What makes Node's timers and clocks virtual. */
  readonly replacements: readonly Replacement[];
  onSet: ((timer: Timer) => void) | undefined;
}

const SETTERS = ['setTimeout', 'setInterval', 'setImmediate'] as const;
const FUNCTIONS = [...SETTERS, 'clearTimeout', 'clearInterval', 'clearImmediate'] as const;
/** Every run begins on the same day, so that a token replays on any other. */
const EPOCH = Date.UTC(2025, 0, 1);
const RealDate = Date;

let shared: VirtualTimers | undefined;

/** One clock serves the process, so that code which keeps a `setTimeout` works in a later search too. */
export function virtualTimers(): VirtualTimers {
  return (shared ??= create());
}

function create(): VirtualTimers {
  const { Date: outerDate } = globalThis;
  // The library refuses to go over a test's own fake timers, which it knows by their Date.
  globalThis.Date = 'isFake' in RealDate ? Object.getPrototypeOf(RealDate) : RealDate;
  const toFake = [...FUNCTIONS, 'Date' as const];
  const clock = install({ now: EPOCH, toFake, shouldClearNativeTimers: true });
  const installed = (owner: object, keys: readonly string[]): Replacement[] =>
    keys.map((key) => [owner, key, Reflect.get(owner, key)]);
  const replacements: Replacement[] = [
    ...installed(globalThis, toFake),
    ...installed(timers, FUNCTIONS),
    ...installed(promisedTimers, SETTERS),
    [promisedTimers.scheduler, 'wait', waitWith(promisedTimers.setTimeout)],
    [promisedTimers.scheduler, 'yield', promisedTimers.setImmediate],
    [performance, 'now', clock.performance.now],
    [process, 'hrtime', clock.hrtime],
    [AbortSignal, 'timeout', (milliseconds: number) => timeoutSignal(clock, milliseconds)],
  ];
  clock.uninstall();
  globalThis.Date = outerDate;
  const result: VirtualTimers = { clock, replacements, onSet: undefined };
  for (const name of SETTERS) {
    const set = clock[name] as (...args: unknown[]) => unknown;
    Reflect.set(clock, name, (...args: unknown[]) => {
      const handle = set(...args);
      result.onSet?.(clock.timers!.get(Number(handle))!);
      return handle;
    });
  }
  return result;
}

function waitWith(sleep: typeof promisedTimers.setTimeout): unknown {
  return (milliseconds: number, options?: object) => sleep(milliseconds, undefined, options);
}

function timeoutSignal(clock: Clock, milliseconds: number): AbortSignal {
  const controller = new AbortController();
  const message = 'The operation was aborted due to timeout';
  clock.setTimeout(() => controller.abort(new DOMException(message, 'TimeoutError')), milliseconds);
  return controller.signal;
}
