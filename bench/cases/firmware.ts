import assert from 'node:assert/strict';
import { appendFileSync, copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { simulate } from 'procsync';
import { loadModel } from 'procsync/testing';
import type * as Parameters from '../../actors/timing/parameters.js';
import { built } from '../built.js';
import { inProject, inScratchFolder, PROCSYNC, wallSeconds } from '../commands.js';
import { cpuSeconds, medians, printTable, target, whole } from '../measure.js';
import { searchStates } from '../state-search.js';
import { pingPong } from '../workloads/pingpong.js';

const { withLearned, withParameters } = await built<typeof Parameters>(
  'actors/timing/parameters.js',
);

const TRIPS = 200_000;

/** From a saved file to its verdict, and C against the same design as a model. */
export default async function run(): Promise<boolean> {
  const { saved, cached } = inScratchFolder(secondsToVerdict);
  const [trips, states] = [await tripsPerSecond(), await statesPerSecond()];
  printTable([
    ['', 'C', 'model', 'C is'],
    ...Object.entries({ 'round trips/s': trips, 'states/s': states }).map(
      ([name, { c, model }]) => [name, whole(c), whole(model), `${(c / model).toFixed(2)}×`],
    ),
  ]);
  return [
    target(saved < 3, `a saved file has its verdict in under 3 s: ${saved.toFixed(2)} s`),
    target(cached < 1, `and in under 1 s from the cache: ${cached.toFixed(2)} s`),
    target(trips.c >= 0.5 * trips.model, "half a model's round trips"),
    target(states.c >= 0.25 * states.model, "a quarter of a model's states"),
  ].every(Boolean);
}

function secondsToVerdict(folder: string): Record<'saved' | 'cached', number> {
  const file = join(folder, 'lost-update.c');
  copyFileSync(inProject('../shared/cases/firmware/lost-update.c'), file);
  const check = (): number => wallSeconds([...PROCSYNC, 'check', file], /failed after/);
  return medians({ saved: () => (appendFileSync(file, '\n'), check()), cached: check });
}

async function tripsPerSecond(): Promise<Record<'c' | 'model', number>> {
  const program = await loadModel(inProject('bench/firmware/pingpong.c'), {
    define: [`TRIPS=${TRIPS}`],
  });
  return medians({
    c: () => TRIPS / cpuSeconds(() => assert.equal(simulate(program).end, 'finished')),
    model: () => TRIPS / cpuSeconds(() => pingPong(TRIPS)),
  });
}

async function statesPerSecond(): Promise<Record<'c' | 'model', number>> {
  const program = await loadModel(inProject('bench/firmware/periodic.c'));
  const model = await loadModel(inProject('bench/firmware/periodic.ts'));
  // A run shows which memory is shared, as the first schedule of a check does.
  simulate(program, { until: 30 });
  const told = withParameters(program, withLearned(undefined, program.compiled!.learned));
  const rateOf = (system: typeof model): number => {
    const { outcome, count, seconds } = searchStates(system);
    assert.equal(outcome, 'closed');
    return count / seconds;
  };
  return medians({ c: () => rateOf(told), model: () => rateOf(model) });
}
