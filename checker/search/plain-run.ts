import { Simulation, type SimulateOptions } from '../../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../../actors/system.js';
import type { Finding } from '../../streams/finding.js';
import type { RunResult } from '../../streams/result.js';
import { LoadChooser, type Load } from './long-run.js';
import type { UnscheduledFailure } from './summary.js';

export interface PlainRun extends Pick<RunResult, 'end' | 'time'> {
  /** The first, at which the run was stopped. */
  readonly error: Finding | undefined;
  /** How to tell of that error, if the search finds no schedule of its own for it. */
  readonly unscheduled: UnscheduledFailure;
  /** A task has waited for most of it, and may be stuck. */
  readonly hasSuspect: boolean;
  /** In steps. */
  readonly cost: number;
}

export const MOVES_PER_SLICE = 2000;
/** A run captures the source lines of its first steps, which then take about ten times as long. */
const SLOW_STEPS = 2000;
const SLOWNESS = 10;

/** Runs a model as `run` does. It keeps no steps, so it may be of any length, and it yields often. */
export function* plainRun(
  system: SystemDefinition,
  options: SimulateOptions & { readonly seed: number },
  load: Load,
): Generator<void, PlainRun> {
  const simulation = new Simulation(system, options, {
    chooser: new LoadChooser(options.seed, load),
  });
  let error: Finding | undefined;
  simulation.execution.runtime.bus.on('finding', ({ finding }) => {
    if (finding.severity === 'error') error ??= finding;
  });
  let result = simulation.run(MOVES_PER_SLICE);
  for (; !result; result = error ? simulation.finish('failed') : simulation.run(MOVES_PER_SLICE))
    yield;
  const { end, time, steps, findings } = result;
  const need = {
    drawn: `The schedule of \`procsync run --seed ${options.seed}\`, with the same --until and --set.`,
    heaviest: 'All work takes its longest, and each interrupt comes as early as it may.',
    lightest: 'All work takes its shortest, and each interrupt comes as late as it may.',
  }[load];
  const cost = steps + SLOWNESS * Math.min(steps, SLOW_STEPS);
  const hasSuspect = findings.some(({ kind }) => kind === 'possibly-stuck');
  return { end, time, error, cost, hasSuspect, unscheduled: { findings, needs: [need] } };
}
