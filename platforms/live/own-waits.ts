import { callWatcher } from './live-scope.js';

// A wait inside a `hold` of the same gate is a mistake only if that `hold` awaits it. V8 can tell:
// its stack traces go on through each function that awaits the running one. A stack costs far more
// than a wait does, so only a wait that has lasted for a while is asked for one.

/** A wait that began while the body of a `hold` was running. */
export interface Suspect {
  nextSuspect: Suspect | undefined;
  readonly waitingOn: unknown;
  /** Has its caller's code run `isAwaitedBy`. */
  probe(): void;
}

interface Frame {
  isAsync?(): boolean;
  getFunctionName(): string | null;
}

/** Milliseconds before each probe of a wait. */
const DELAYS = [10, 100, 1000, 10_000];
const MARK = 'the hold of this gate';
const DEEPEST = 200;
// Taken now, so that a test's fake timers neither see nor stop the probes.
const { setTimeout: later, clearTimeout: cancel } = globalThis;

/** The suspects of one gate. */
export class Suspects {
  private fresh: Suspect | undefined = undefined;
  private timer: ReturnType<typeof setTimeout> | undefined = undefined;
  private clears = 0;

  add(suspect: Suspect): void {
    if (callWatcher.isExploring) return;
    suspect.nextSuspect = this.fresh;
    this.fresh = suspect;
    this.timer ??= later(() => this.probeFresh(), DELAYS[0]);
  }

  /** No body is running any more, so none awaits them. With `isIdle`, nobody waits either. */
  clear(isIdle: boolean): void {
    this.clears++;
    for (let next; (next = this.fresh); next.nextSuspect = undefined) this.fresh = next.nextSuspect;
    if (!isIdle || this.timer === undefined) return;
    cancel(this.timer);
    this.timer = undefined;
  }

  private probeFresh(): void {
    const suspects: Suspect[] = [];
    for (let next; (next = this.fresh); next.nextSuspect = undefined) {
      this.fresh = next.nextSuspect;
      suspects.push(next);
    }
    this.timer = undefined;
    this.probe(suspects, this.clears, 1);
  }

  /** A body may await a wait some time after it began it. Those later probes keep no process alive. */
  private probe(suspects: readonly Suspect[], clears: number, round: number): void {
    const waiting = clears === this.clears ? suspects.filter(({ waitingOn }) => waitingOn) : [];
    for (const suspect of waiting) suspect.probe();
    if (waiting.length === 0 || round === DELAYS.length) return;
    later(() => this.probe(waiting, clears, round + 1), DELAYS[round]).unref?.();
  }
}

/** Whether some call of the `async` function `scope` awaits the running code. Only V8 says yes. */
export function isAwaitedBy(scope: object): boolean {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const { name } = scope as { name: string };
  try {
    Object.defineProperty(scope, 'name', { value: MARK });
    Error.stackTraceLimit = DEEPEST;
    Error.prepareStackTrace = (_, frames) => frames;
    const frames: unknown = new Error('here').stack;
    if (!Array.isArray(frames)) return false;
    return frames.some((frame: Frame) => frame.isAsync?.() && frame.getFunctionName() === MARK);
  } catch {
    // A hardened runtime has frozen `Error`.
    return false;
  } finally {
    Object.defineProperty(scope, 'name', { value: name });
    Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
    Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  }
}
