import type { Observable } from 'rxjs';
import type { SystemEvent } from '../../streams/events.js';
import type { RunResult } from '../../streams/result.js';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { flag, wholeNumber } from '../../actors/runtime/options.js';
import { POLL_ROUNDS } from '../../actors/runtime/poll-watch.js';
import type { ExecutionSettings } from '../simulation/execution.js';
import { checkListeners } from '../simulation/listeners.js';
import type { SimulateOptions } from '../simulation/simulation.js';
import { checkSignal } from './abort.js';
import type { LiveDriver } from './driver.js';

export interface LiveOptions extends Omit<SimulateOptions, 'stepLimit'> {
  /** Stops the run, as `stop` does. */
  readonly signal?: AbortSignal | undefined;
  /** Captures the source line of each call, for findings and traces. It makes a call much slower. */
  readonly debug?: boolean;
}

/** A system that is running in real time. */
export interface LiveRun extends AsyncDisposable {
  /** What happens from now on. To hear the declarations too, use the `observe` option. */
  readonly events$: Observable<SystemEvent>;
  /**
   * Settles when nothing more can happen, or the run is stopped or fails. If a run fails and nobody
   * has asked for this, the failure is an unhandled rejection.
   */
  readonly result: Promise<RunResult>;
  /** Cuts the run before its next step, and lets go of its timers, sources and promises. */
  stop(): Promise<RunResult>;
}

export const LIVE_OPTIONS = [
  'seed',
  'until',
  'parameters',
  'observe',
  'inspect',
  'trace',
  'signal',
  'debug',
] as const;

/** Checks the options that can be checked without the system, and gives those that have defaults. */
export function readLiveOptions(options: LiveOptions): {
  seed: number;
  debug: boolean;
} {
  const { seed = 1, debug = false, signal } = options;
  checkSignal(signal);
  checkListeners(options);
  return {
    seed: wholeNumber(seed, 0, Number.MAX_SAFE_INTEGER, 'a seed'),
    debug: flag(debug, 'debug'),
  };
}

export function realTimeSettings(seed: number, debug: boolean): ExecutionSettings {
  return {
    chooser: new SeededChooser(seed),
    sites: debug ? Infinity : 0,
    pollRounds: POLL_ROUNDS,
    stepLimit: Infinity,
  };
}

export function handleOf(
  driver: Pick<LiveDriver, 'result' | 'stop'>,
  events$: Observable<SystemEvent>,
  signal: AbortSignal | undefined,
): LiveRun {
  const stop = (): void => driver.stop();
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  let isAwaited = false;
  const result = driver.result
    .finally(() => signal?.removeEventListener('abort', stop))
    .then((outcome) => {
      if (outcome.end !== 'failed' || isAwaited) return outcome;
      const cause = outcome.findings.findLast(({ severity }) => severity === 'error');
      throw new Error(`The system ${outcome.system} stopped. ${cause?.message ?? ''}`, { cause });
    });
  const run: LiveRun = {
    events$,
    get result() {
      isAwaited = true;
      return driver.result;
    },
    stop() {
      stop();
      return run.result;
    },
    async [Symbol.asyncDispose]() {
      stop();
      await result;
    },
  };
  result.catch((error: unknown) => {
    if (!isAwaited) throw error;
  });
  return run;
}
