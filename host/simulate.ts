import { Simulation, type SimulateOptions } from '../actors/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import type { RunResult } from '../streams/result.js';
import { guardedSlice, Stalled } from './watchdog.js';

/**
 * Runs a system in virtual time, to its end or to `until`.
 *
 * @example
 * const { findings } = simulate(system, { seed: 7, until: '2s' });
 */
export function simulate(system: SystemDefinition, options: SimulateOptions = {}): RunResult {
  return runGuarded(new Simulation(system, options));
}

/** Runs to the end under the watchdog. `between` is called between slices. */
export function runGuarded(simulation: Simulation, between?: () => void): RunResult {
  const { runtime } = simulation.execution;
  try {
    for (;;) {
      const result = guardedSlice((moves) => simulation.run(moves));
      if (result) return result;
      between?.();
    }
  } catch (error) {
    if (!(error instanceof Stalled) || !runtime.isBuilt) throw error;
    runtime.fail(error.asProblem());
    return simulation.finish('failed');
  }
}
