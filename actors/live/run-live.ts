import type { Observable } from 'rxjs';
import type { SystemEvent } from '../../streams/events.js';
import type { RunResult } from '../../streams/result.js';
import { toTime } from '../../streams/time.js';
import { TraceWriter } from '../../streams/trace/writer.js';
import { feedInspection } from '../../streams/xstate-inspection.js';
import { SeededChooser } from '../runtime/chooser.js';
import { checkOptions, flag, wholeNumber } from '../runtime/options.js';
import { POLL_ROUNDS } from '../runtime/poll-watch.js';
import { Execution } from '../simulation/execution.js';
import type { SimulateOptions } from '../simulation/simulation.js';
import type { SystemDefinition } from '../system.js';
import { withParameters } from '../timing/parameters.js';
import { checkSignal } from './abort.js';
import { LiveDriver } from './driver.js';
import { MILLISECOND } from './real-time.js';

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

const OPTIONS = [
  'seed',
  'until',
  'parameters',
  'observe',
  'inspect',
  'trace',
  'signal',
  'debug',
] as const;

/**
 * Runs a system in real time. Its first step comes after the calling code has returned.
 *
 * @example
 * const run = runLive(system);
 * const { findings } = await run.result;
 */
export function runLive(system: SystemDefinition, options: LiveOptions = {}): LiveRun {
  const {
    seed = 1,
    debug = false,
    until,
    observe,
    inspect,
    trace,
    signal,
  } = checkOptions(options, OPTIONS, 'runLive');
  checkSignal(signal);
  const execution = new Execution(withParameters(system, options.parameters), {
    chooser: new SeededChooser(wholeNumber(seed, 0, Number.MAX_SAFE_INTEGER, 'a seed')),
    sites: flag(debug, 'debug') ? Infinity : 0,
    pollRounds: POLL_ROUNDS,
    stepLimit: Infinity,
  });
  const { bus, cores } = execution.runtime;
  const driver = new LiveDriver(execution, { seed });
  if (trace) {
    const writer = new TraceWriter(trace, { system: system.options.name, seed });
    bus.onAny((event) => writer.add(event));
  }
  if (inspect !== undefined) feedInspection(bus.events$, inspect, system.options.name);
  observe?.(bus.events$);
  execution.build();
  if (until !== undefined) {
    driver.until = toTime(until, cores[0]?.settings.tick ?? MILLISECOND, 'until');
  }
  driver.start();
  return handleOf(driver, bus.events$, signal);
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
