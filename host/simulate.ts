import { Simulation, type SimulateOptions } from '../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import type { RunResult } from '../streams/result.js';
import { guardedSlice, Stalled, untilScheduled } from './watchdog.js';

/**
 * Runs a system in virtual time, to its end or to `until`.
 *
 * @example
 * const { findings } = simulate(system, { seed: 7, until: '2s' });
 */
export function simulate(system: SystemDefinition, options: SimulateOptions = {}): RunResult {
  const { observe, inspect, trace } = options ?? {};
  const start = (): Simulation => new Simulation(system, options);
  return runGuarded(start(), undefined, (observe ?? inspect ?? trace) ? undefined : start);
}

/**
 * Runs to the end under the watchdog. `between` is called between slices. A run that nobody hears
 * can `restart`, if a busy machine has held it up.
 */
export function runGuarded(
  first: Simulation,
  between?: () => void,
  restart?: () => Simulation,
): RunResult {
  const attempt = (simulation: Simulation, slack?: number): RunResult => {
    const { runtime } = simulation.execution;
    try {
      for (;;) {
        const result = guardedSlice((moves) => simulation.run(moves), { slack });
        if (result) return result;
        between?.();
      }
    } catch (error) {
      if (!(error instanceof Stalled) || !runtime.isBuilt) throw error;
      runtime.fail(error.asProblem());
      return simulation.finish('failed');
    }
  };
  if (!restart) return attempt(first);
  let attempts = 0;
  return untilScheduled((slack) => attempt(attempts++ === 0 ? first : restart(), slack));
}
