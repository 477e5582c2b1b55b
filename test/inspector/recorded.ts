import fc from 'fast-check';
import type { SimulateOptions, SystemDefinition } from 'procsync';
import { expect } from 'vitest';
import { stateEventOf } from '../../actors/runtime/actor.js';
import { TextRecorder, type RunText } from '../../host/inspector-text.js';
import { Loader } from '../../inspector/recording/loader.js';
import type { Recording } from '../../inspector/recording/recording.js';
import { Simulation } from '../../platforms/simulation/simulation.js';
import { toPlain } from '../../streams/trace/plain.js';
import unpluggedServer from '../../examples/unplugged-server.js';
import door from '../../examples/door.js';
import motor from '../../examples/motor.js';
import * as ipc from '../ipc/random-programs.js';
import * as kernel from '../kernel/random-programs.js';

export type Model = [name: string, system: SystemDefinition, options: SimulateOptions];

/** So many random systems of each family, and examples with what no generator makes. */
export function generatedModels(count: number, seed: number = 20): Model[] {
  const family = (name: string, { designs, modelOf }, options: SimulateOptions): Model[] =>
    fc
      .sample(designs, { seed, numRuns: count })
      .map((design, i) => [`${name} ${i}`, modelOf(design), { ...options, seed: i }]);
  return [
    ...family('kernel', kernel, { until: 30, stepLimit: 2000 }),
    ...family('ipc', ipc, { until: '20ms' }),
    ['network', unpluggedServer, { until: '42s' }],
    ['kernel costs', motor, { until: '2.2ms' }],
    ['a machine', door, {}],
  ];
}

export function simulationFor(recorder: TextRecorder, system, options = {}): Simulation {
  const simulation = new Simulation(system, options);
  recorder.listen(simulation.execution.runtime, simulation.header);
  return simulation;
}

export function record(system: SystemDefinition, until?: string): RunText {
  const recorder = new TextRecorder();
  simulationFor(recorder, system, { until }).run(Infinity);
  return recorder.text;
}

/** What the page makes of a run's text. */
export function opened({ trace, messages = [] }: RunText): Recording {
  const loader = new Loader();
  for (const chunk of trace) loader.write(chunk);
  for (const chunk of messages) loader.writeMessages(chunk);
  loader.close();
  expect(loader.fault).toBeUndefined();
  return loader.recording;
}

/** The store between two moves of a run. */
export interface Sample {
  /** The last event by then. */
  readonly index: number;
  readonly objects: Record<string, { state: unknown; data: any }>;
  readonly running: Record<string, string | undefined>;
}

/** Runs a model for a page, and reads the store after about one move in `every`. */
export function recordWithSamples([name, system, options]: Model, every: number) {
  const recorder = new TextRecorder();
  const simulation = simulationFor(recorder, system, options);
  const { runtime } = simulation.execution;
  let index = -1;
  runtime.bus.onAny(() => index++);
  const dice = fc.sample(fc.noBias(fc.nat(every - 1)), { seed: name.length, numRuns: 211 });
  const samples: Sample[] = [];
  const moveEnds = new Set<number>();
  for (let moves = 0; !simulation.run(1); moves++) {
    moveEnds.add(index);
    if (dice[moves % dice.length] > 0) continue;
    const objects = [...runtime.announced.values()]
      .filter((each) => !each.isDeleted)
      .map(stateEventOf);
    samples.push({
      index,
      objects: asJson(
        Object.fromEntries(
          objects.map(({ object, state, data }) => [object, { state, data: toPlain(data) }]),
        ),
      ),
      running: Object.fromEntries(runtime.cores.map(({ id, running }) => [id, running?.id])),
    });
  }
  return { text: recorder.text, samples, moveEnds };
}

export function asJson(value: unknown): any {
  return JSON.parse(JSON.stringify(value));
}
