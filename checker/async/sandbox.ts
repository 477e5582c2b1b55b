import type { Clock, Timer } from '@sinonjs/fake-timers';
import type { Site } from '../../base/site.js';

/** What a search waits for: the end of all microtasks, or a moment of real time. */
export type Pause = 'microtasks' | 'real time';

/** Code that a sandbox drives. */
export type Driven<Result> = Generator<Pause, Result>;

/** What a sandbox tells the run that is under way. */
export interface SandboxListener {
  timerSet(timer: Timer): void;
  /** An exception or a rejection that nothing handled. */
  escaped(error: unknown, how: 'exception' | 'rejection'): void;
  /** `what` completes "The scenario …". */
  usedRealIo(what: string, site: Site | undefined): void;
  /** Microtasks went on for so long that the sandbox stopped them. */
  spun(promises: number, site: Site | undefined): void;
  /** Gives the value of `Math.random()`. */
  random(): number;
  /** The running code makes a promise or a callback. `isAwait`: it is that of an `await` or a `then`. */
  resourceMade(resource: object, isAwait: boolean): void;
}

/** The process as a scenario finds it: with virtual timers, and with nothing else going on. */
export interface Sandbox {
  readonly clock: Clock;
  /** False while the rest of the process has its turn. */
  readonly isActive: boolean;
  /** Stands for the code that is running, up to its next `await`. */
  readonly resource: object;
  isPending(promise: object): boolean;
  /** Forgets every timer, and sets the clock back. */
  reset(listener: SandboxListener): void;
}
