import { MILLISECOND, toTime } from '../../base/time.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { Execution } from '../simulation/execution.js';
import { connectListeners } from '../simulation/listeners.js';
import type { SystemDefinition } from '../../actors/system.js';
import { withParameters } from '../../actors/timing/parameters.js';
import { LiveDriver } from './driver.js';
import {
  handleOf,
  LIVE_OPTIONS,
  readLiveOptions,
  realTimeSettings,
  type LiveOptions,
  type LiveRun,
} from './live-run.js';

/**
 * Runs a system in real time. Its first step comes after the calling code has returned.
 *
 * @example
 * const run = runLive(system);
 * const { findings } = await run.result;
 */
export function runLive(system: SystemDefinition, options: LiveOptions = {}): LiveRun {
  const { until, parameters, signal } = checkOptions(options, LIVE_OPTIONS, 'runLive');
  const { seed, debug } = readLiveOptions(options);
  const execution = new Execution(
    withParameters(system, parameters),
    realTimeSettings(seed, debug),
  );
  const { bus, cores } = execution.runtime;
  const driver = new LiveDriver(execution, seed);
  connectListeners(options, { system: system.options.name, seed }, execution.runtime);
  execution.build();
  if (until !== undefined) {
    driver.until = toTime(until, cores[0]?.settings.tick ?? MILLISECOND, 'until');
  }
  driver.start();
  return handleOf(driver, bus.events$, signal);
}
