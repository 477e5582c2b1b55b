// The full-size trials of procsync/workers: npm run -s test:stress [-- <seed>]
import assert from 'node:assert/strict';
import { runCrowd, start } from './start.js';

const MILLION = 1_000_000;
const KILL_ROUNDS = 20;
const UNTIL = '1800s';

let state = Number(process.argv[2] ?? 1);
const below = (bound) => (state = (state * 48_271) % 0x7fff_ffff) % bound;
const verdictOf = ({ end, errors, isWhole }) => ({ end, errors, isWhole });
const WHOLE = { end: 'finished', errors: [], isWhole: 1 };

const began = performance.now();
const all = await runCrowd(MILLION / 4, [], { until: UNTIL });
assert.deepEqual(verdictOf(all), WHOLE);
assert.deepEqual([all.increments, all.received], [MILLION, MILLION]);
const seconds = ((performance.now() - began) / 1000).toFixed(1);
console.log(
  `Four workers made a million increments and passed a million messages in ${seconds} s.`,
);

const sums = { killed: 0, told: 0, reclaimed: 0 };
for (let round = 0; round < KILL_ROUNDS; round++) {
  const living = ['w1', 'w2', 'w3'];
  const victims = Array.from({ length: 1 + below(3) }, () => ({
    name: living.splice(below(living.length), 1)[0],
    after: below(150),
  }));
  const outcome = await runCrowd(1000, victims, { until: UNTIL });
  assert.deepEqual(verdictOf(outcome), WHOLE, JSON.stringify({ victims, outcome }));
  sums.killed += victims.length;
  sums.told += outcome.told;
  sums.reclaimed += outcome.reclaimed;
}
console.log(
  `${sums.killed} workers were killed at random. Waiters were told ${sums.told} times, ${sums.reclaimed} blocks were reclaimed, and the heaps ended whole.`,
);

for (let writes = 1; ; writes++) {
  const { end, findings } = await start('diesAtWrite', { writes }, { main: 'a' }).result;
  assert.deepEqual([end, findings.map(({ kind }) => kind)], ['finished', ['worker-died']]);
  if (findings[0].message.includes('status 7')) continue;
  console.log(
    `A worker died before each of ${writes - 1} writes in turn, and the heap ended whole.`,
  );
  break;
}
