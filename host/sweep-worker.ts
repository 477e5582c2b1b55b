import { Simulation } from '../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import { ParameterError, parameterValuesOf, withParameters } from '../actors/timing/parameters.js';
import { trialOf, type Trial } from '../streams/timing/sweep.js';
import { modelFailure, throwLateErrors } from './load-model.js';
import { taskRunner } from './pool-worker.js';
import { runGuarded } from './simulate.js';
import type { SweepRun, SweepTask } from './sweep.js';

export default await taskRunner<SweepTask, SweepRun>(async (system, task) => {
  const trial = attempt(system, task);
  await throwLateErrors();
  return { system: system.options.name, trial };
});

/** A value that the builder refuses, such as a capacity of 0, is a row that fails. */
function attempt(system: SystemDefinition, task: SweepTask): Trial {
  const { parameter, value, seed, options, isMacro } = task;
  const bound = isMacro ? system : withParameters(system, { [parameter]: { text: value } });
  const start = (): Simulation => new Simulation(bound, { ...options, seed });
  const simulation = start();
  const { runtime } = simulation.execution;
  try {
    const trial = trialOf(runGuarded(simulation, undefined, start), parameter);
    return isMacro
      ? { ...trial, value: Number.isFinite(Number(value)) ? Number(value) : value }
      : trial;
  } catch (error) {
    const declared = parameterValuesOf(runtime);
    const isRefused = !runtime.isBuilt && Object.hasOwn(declared, parameter);
    if (!isRefused || error instanceof ParameterError) throw error;
    const { problem: message, cure, site } = modelFailure(error, 'in its builder');
    const finding = { message, cure, sites: site ? [site] : [], threads: [], objects: [] };
    return {
      value: declared[parameter]!,
      isBuilt: false,
      seed,
      findings: [{ kind: 'model-error', severity: 'error', time: 0, count: 1, ...finding }],
      processors: [],
      usage: [],
      lostInterrupts: 0,
      worstSpans: [],
    };
  }
}
