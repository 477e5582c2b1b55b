import { parentPort, workerData } from 'node:worker_threads';
import { Simulation } from '../actors/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import { ParameterError, parameterValuesOf, withParameters } from '../actors/timing/parameters.js';
import { trialOf, type Trial } from '../streams/timing/sweep.js';
import { importModel, modelFailure, throwLateErrors } from './load-model.js';
import { muteConsole } from './mute.js';
import { runGuarded } from './simulate.js';
import type { SweepJob, SweepNews } from './sweep.js';

const { model, plan, next } = workerData as SweepJob;
const { parameter, values, seeds } = plan;
const tell = (news: SweepNews): void => parentPort!.postMessage(news);

muteConsole();
try {
  const system = await importModel(model);
  for (let run; (run = Atomics.add(next, 0, 1)) < values.length * seeds.length;) {
    const trial = attempt(
      system,
      values[Math.floor(run / seeds.length)]!,
      seeds[run % seeds.length]!,
    );
    await throwLateErrors();
    tell({ run, system: system.options.name, trial });
  }
} catch (error) {
  const { problem, cure, site } = modelFailure(error, 'outside any thread');
  tell({ failure: { problem, cure, site } });
}

/** A value that the builder refuses, such as a capacity of 0, is a row that fails. */
function attempt(system: SystemDefinition, text: string, seed: number): Trial {
  const bound = withParameters(system, { [parameter]: { text } });
  const simulation = new Simulation(bound, { ...plan.options, seed });
  const { runtime } = simulation.execution;
  try {
    return trialOf(runGuarded(simulation), parameter);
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
