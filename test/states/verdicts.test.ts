import assert from 'node:assert';
import { choose, defineSystem, sleep, work } from 'procsync';
import { replay, search } from 'procsync/testing';
import { expect, test } from 'vitest';
import { createMachine } from 'xstate';
import { visitStates } from './harness.js';

const systemOf = (build) =>
  defineSystem({ name: 'test' }, (system) => build(system.processor('cpu'), system));
const checked = (system, options = {}) =>
  search(system, { budget: '10min', time: 'exact', ...options });

const streakOf = (length) =>
  systemOf((cpu) =>
    cpu.task('a', function* () {
      for (let streak = 0; ; yield* sleep(1)) {
        streak = (yield* choose([false, true])) ? streak + 1 : 0;
        assert(streak < length);
      }
    }),
  );

test(
  'it finds a failure that no sample and no horizon reaches, and that replays',
  { tags: 'slow' },
  async () => {
    const result = await checked(streakOf(60));
    expect(result).toMatchObject({ verdict: 'failed', forAllTime: false });
    expect(replay(streakOf(60), result.replay).findings[0].kind).toBe('exception');
  },
);

test(
  'starvation that is an error is found, though only a run of rare choices leads to it',
  { tags: 'slow' },
  async () => {
    const options = { name: 'test', starvation: '40ms', findings: { starvation: 'error' } };
    const system = defineSystem(options, (system) => {
      const cpu = system.processor('cpu');
      cpu.task('greedy', { priority: 2 }, function* () {
        for (;;) yield* (yield* choose([false, true])) ? work('1ms') : sleep(1);
      });
      cpu.task('meek', function* () {
        for (;;) yield* work('1ms');
      });
    });
    expect((await checked(system)).findings[0].kind).toBe('starvation');
  },
);

test(
  "what the actions of a user's machine capture is part of the state",
  { tags: 'slow' },
  async () => {
    const system = systemOf((cpu) => {
      let sent = 0;
      const send = () => assert(++sent < 100);
      cpu.actor(
        'a',
        createMachine({
          initial: 'on',
          states: { on: { after: { 1000: { target: 'on', reenter: true, actions: send } } } },
        }),
      );
    });
    expect((await checked(system)).findings[0].kind).toBe('exception');
  },
);

test('a count that only the message of an assertion has stays out of the state', () => {
  const system = systemOf((cpu) =>
    cpu.task('a', function* () {
      for (let round = 0; ; round++, yield* sleep(1)) assert(cpu, `in round ${round}`);
    }),
  );
  expect(visitStates(system, { most: 100 }).outcome).toBe('closed');
});

test('with until, it holds only up to that time', { tags: 'slow' }, async () => {
  const result = await checked(streakOf(60), { until: '30ms' });
  expect(result).toMatchObject({ verdict: 'passed', forAllTime: false });
  expect(result.states).toBeGreaterThan(400);
});

test(
  'what keeps growing is named with its line, and the pass holds up to a horizon',
  { tags: 'slow' },
  async () => {
    const result = await checked(
      systemOf((cpu) => {
        const log = [];
        let total = 0;
        cpu.hwi('tick', { every: '1ms' }, () => choose([(total += log.length + 1) < 0]));
      }),
    );
    expect(result).toMatchObject({ verdict: 'passed', forAllTime: false });
    expect(result.bounds[0]).toMatch(/the variable total \(verdicts\.test\.ts:\d+\) keeps growing/);
  },
);

test(
  'a search that the budget ends says what multiplies its states',
  { tags: 'slow' },
  async () => {
    const system = systemOf((cpu) =>
      cpu.task('a', function* () {
        for (let mixed = 0; ; yield* sleep(1)) {
          mixed = (mixed * 31 + (yield* choose([1, 2, 3, 4, 5]))) % 1_000_003;
          if (mixed % 50_000 !== 0) assert(mixed >= 0);
          else mixed = 0;
        }
      }),
    );
    const { factors, outcome } = visitStates(system, { most: 5000 });
    expect([outcome, factors[0].what]).toEqual(['unfinished', 'the variable mixed']);
  },
);

test('the table of states stops at its cap, and takes under 200 bytes for each', () => {
  const system = systemOf((cpu) =>
    cpu.task('a', function* () {
      let path = '';
      while (path.length < 30) path += yield* choose(['l', 'r']);
    }),
  );
  const { outcome, count, bytes } = visitStates(system, { mostBytes: 2 ** 18 });
  expect(outcome).toBe('too many');
  expect(bytes / count).toBeLessThan(200);
});

test('two cores that share a plain variable are tried in both orders', async () => {
  const system = defineSystem({ name: 'test' }, (system) => {
    let last = '';
    for (const name of ['a', 'b'])
      system.processor(name).task('task', function* () {
        yield* choose(['begins']);
        const other = last;
        last = name;
        yield* choose([other]);
      });
  });
  expect((await checked(system)).states).toBeGreaterThan(0);
  expect([...visitStates(system).seen]).toEqual(expect.arrayContaining(['a.task b', 'b.task a']));
});

test(
  'a task that may be stuck where the states cannot be read is no pass',
  { tags: 'slow' },
  async () => {
    const system = systemOf((cpu) => {
      const [never, secrets] = [cpu.semaphore('never'), new WeakSet()];
      cpu.hwi('led', { every: '100ms' }, () => choose([secrets.has(never)]));
      cpu.task('a', () => never.pend());
    });
    const { verdict, findings, bounds } = await checked(system);
    expect([verdict, findings[0].kind]).toEqual(['inconclusive', 'possibly-stuck']);
    expect(bounds.join()).toContain('a thread holds a WeakSet');
  },
);
