import { loadModel } from 'procsync/testing';
import type * as Parameters from '../../actors/timing/parameters.js';
import type * as ControlledRuns from '../../checker/search/controlled-run.js';
import type * as StateSearches from '../../checker/states/state-search.js';
import { built } from '../built.js';
import { inProject } from '../commands.js';
import { cpuSeconds, printTable, target, whole } from '../measure.js';

const { withParameters } = await built<typeof Parameters>('actors/timing/parameters.js');
const { contextOf } = await built<typeof ControlledRuns>('checker/search/controlled-run.js');
const { StateSearch } = await built<typeof StateSearches>('checker/states/state-search.js');

const MODELS = [
  ['../shared/cases/for-all-time/sensor-node.ts'],
  ['../shared/cases/for-all-time/dsplink-notify.ts'],
  ['../shared/cases/for-all-time/messageq-ring.ts', { cores: 2 }],
  ['../shared/cases/for-all-time/tape-transport.ts'],
  ['examples/audio.ts'],
] as const;
const RULES = {
  time: 'near',
  horizon: 0,
  slowToGiveUp: [],
  instants: [],
  observed: [],
  isOpaque: false,
} as const;

/** The search of the states alone. Each model is searched twice, and the second time counts. */
export default async function run(): Promise<boolean> {
  const rows = [];
  for (const [path, parameters] of MODELS) {
    const context = contextOf(withParameters(await loadModel(inProject(path)), parameters), RULES);
    const ignore = (): void => {};
    const judge = { consider: ignore, trapped: ignore, learn: ignore, tap: ignore, *settle() {} };
    const [, row] = [0, 1].map(() => {
      const options = { hasHorizon: false, isNarrow: true };
      const search = new StateSearch({ ...judge, context: () => context }, options);
      const seconds = cpuSeconds(() => void [...search.run()]);
      return { name: path.replace(/.*\//, ''), seconds, ...search.summary() };
    });
    rows.push(row!);
  }
  printTable([
    ['model', 'outcome', 'stored states', 'steps', 'CPU s', 'states/s', 'steps/s', 'bytes a state'],
    ...rows.map(({ name, outcome, count, steps, seconds, bytes }) => [
      name,
      outcome,
      whole(count),
      whole(steps),
      seconds.toFixed(1),
      ...[count / seconds, steps / seconds, bytes / count].map(whole),
    ]),
  ]);
  return [
    target(
      rows.every(({ count, seconds }) => count / seconds >= 50_000),
      '50,000 states a second',
    ),
    target(
      rows.every(({ count, bytes }) => bytes / count < 200),
      'under 200 bytes a state',
    ),
  ].every(Boolean);
}
