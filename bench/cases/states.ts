import { loadModel } from 'procsync/testing';
import type * as Parameters from '../../actors/timing/parameters.js';
import { built } from '../built.js';
import { inProject } from '../commands.js';
import { printTable, target, whole } from '../measure.js';
import { searchStates } from '../state-search.js';

const { withParameters } = await built<typeof Parameters>('actors/timing/parameters.js');

const MODELS = [
  ['../shared/cases/for-all-time/sensor-node.ts'],
  ['../shared/cases/for-all-time/dsplink-notify.ts'],
  ['../shared/cases/for-all-time/messageq-ring.ts', { cores: 2 }],
  ['../shared/cases/for-all-time/tape-transport.ts'],
  ['examples/audio.ts'],
] as const;

/** The search of the states alone. Each model is searched twice, and the second time counts. */
export default async function run(): Promise<boolean> {
  const rows = [];
  for (const [path, parameters] of MODELS) {
    const system = withParameters(await loadModel(inProject(path)), parameters);
    searchStates(system);
    rows.push({ name: path.replace(/.*\//, ''), ...searchStates(system) });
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
