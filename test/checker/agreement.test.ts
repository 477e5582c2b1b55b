import assert from 'node:assert';
import fc from 'fast-check';
import { choose, defineSystem, simulate, sleep, work } from 'procsync';
import { expect, test } from 'vitest';
import { cpuMs } from '../../host/watchdog.js';
import { searched } from './support.js';

/** `SYSTEMS=500 SEED=2 npx vitest run test/checker/agreement` is the long form. */
const SYSTEMS = Number(process.env.SYSTEMS ?? 12);
const RUN_SEEDS = [1, 2, 1001, 1002];

/** Some of these searches never end. A budget in real time would give a busy machine less of each. */
function searchedForCpuTime(system, options) {
  const [spent, end] = [new AbortController(), cpuMs() + 25_000];
  const watch = setInterval(() => cpuMs() > end && spent.abort(), 100);
  return searched(system, { ...options, signal: spent.signal }).finally(() => clearInterval(watch));
}

const among = (min, max) => fc.integer({ min, max });
const ms = (length) => `${length}ms`;

/** Each part is sound for some of its numbers, and otherwise fails late or seldom. */
const PARTS = {
  counter: {
    numbers: { period: among(20, 90), limit: among(20, 400), isSporadic: fc.boolean() },
    build(system, cpu, { period, limit, isSporadic }) {
      const count = system.shared('count', 0);
      const arrival = isSporadic ? { minGap: ms(period) } : { every: ms(period), offset: '1ms' };
      system.invariant('fits', () => count.value < limit);
      cpu.hwi('sample', arrival, function* () {
        yield* count.write((yield* count.read()) + 1);
      });
    },
  },
  copy: {
    numbers: { items: fc.constantFrom(5, 40, 2500), surplus: among(0, 1) },
    build(_, cpu, { items, surplus }) {
      const box = cpu.mailbox('box', { capacity: 2 });
      cpu.task('reader', { priority: 2 }, function* () {
        for (let i = 0; i < items + surplus; i++) yield* box.pend();
      });
      cpu.task('writer', function* () {
        for (let i = 0; i < items; i++) {
          yield* work('7ms');
          yield* box.post(i);
        }
      });
    },
  },
  range: {
    numbers: { most: among(200, 900), deadline: among(200, 900) },
    build(_, cpu, { most, deadline }) {
      cpu.task('job', { deadline: ms(deadline) }, () => work({ min: '3ms', max: ms(most) }));
    },
  },
  span: {
    numbers: { deadline: among(100, 4000), mayLeak: fc.boolean() },
    build(system, cpu, { deadline, mayLeak }) {
      const ready = system.shared('ready', !mayLeak);
      const span = system.span('start', { deadline: ms(deadline) });
      cpu.hwi('beat', { every: '31ms', offset: '2ms' }, function* () {});
      cpu.task('setter', () => ready.write(true));
      system.processor('user').task('user', function* () {
        yield* span.begin();
        if (yield* ready.read()) yield* span.end();
      });
    },
  },
  mode: {
    numbers: { rounds: among(30, 400), step: among(1, 2) },
    build(_, cpu, { rounds, step }) {
      cpu.hwi('beat', { every: '47ms', offset: '3ms' }, function* () {});
      cpu.task('adder', function* () {
        const stride = yield* choose([1, 1, step]);
        for (let sum = 0, i = 0; i < rounds; i++) {
          assert((sum += stride) <= rounds);
          yield* sleep(20);
        }
      });
    },
  },
};

const designs = fc.record({
  parts: fc.uniqueArray(
    fc.oneof(
      ...Object.entries(PARTS).map(([name, { numbers }]) =>
        fc.tuple(fc.constant(name), fc.record<object>(numbers)),
      ),
    ),
    { minLength: 1, maxLength: 2, selector: ([name]) => name },
  ),
  until: fc.constantFrom(undefined, undefined, undefined, '700ms', '14s'),
});

test(
  'check passes no generated system that a run with the same options fails',
  { tags: 'slow' },
  async () => {
    const seen = { failing: 0, caught: 0 };
    await fc.assert(
      fc.asyncProperty(designs, async ({ parts, until }) => {
        const system = defineSystem({ name: 'generated' }, (system) => {
          for (const [name, numbers] of parts)
            PARTS[name].build(system, system.processor(`${name}Cpu`), numbers);
        });
        const fails = (seed) =>
          simulate(system, { seed, until }).findings.some(({ severity }) => severity === 'error');
        fc.pre(RUN_SEEDS.some(fails));
        const { verdict } = await searchedForCpuTime(system, { until, time: 'exact' });
        expect(verdict).not.toBe('passed');
        seen.failing++;
        seen.caught += Number(verdict === 'failed');
      }),
      { seed: Number(process.env.SEED ?? 1), numRuns: SYSTEMS, endOnFailure: true },
    );
    // A search that is always inconclusive would keep the promise too.
    expect(seen.caught).toBeGreaterThan(0.9 * seen.failing);
  },
);
