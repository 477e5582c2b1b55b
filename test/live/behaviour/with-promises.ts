import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { TIMEOUTS } from './in-a-system.js';
import type { Scenario } from './scenarios.js';

/**
 * Plays a scenario in `async` code. `objectOf` gives a caller its handle, and `queued` settles once
 * that many callers wait.
 */
export async function playWithPromises(
  { spec, steps }: Scenario,
  objectOf: (caller: number) => any,
  queued: (count: number) => unknown = () => {},
) {
  const tokens = new Map(steps.map(({ caller }) => [caller, []]));
  let turn = 0;

  async function make({ caller, call, wait, args = [], priority }: Scenario['steps'][number]) {
    const [object, held] = [objectOf(caller), tokens.get(caller)];
    const options = { timeout: TIMEOUTS[wait], priority };
    if (call === 'leave') return object.leave(held.pop());
    if (call !== 'enter') return object[call](...args, options);
    const token = await object.enter({ ...options, owner: held.at(-1) });
    if (token) held.push(token);
    return token !== undefined;
  }

  const answers: Promise<unknown>[] = [];
  for (const [i, step] of steps.entries()) {
    turn = i;
    answers.push(make(step).then((result) => ({ result: result ?? null, doneAt: turn })));
    await Promise.all(answers.filter((_, j) => steps[j].doneAt === i));
    await queued(answers.filter((_, j) => steps[j].doneAt > i).length);
    await nextTurn();
  }
  const expected = steps.map(({ result, doneAt }) => ({ result, doneAt }));
  assert.deepEqual(await Promise.all(answers), expected, `${spec.kind} answered otherwise`);
}
