import assert from 'node:assert';
import { choose, defineSystem, sleep, work } from 'procsync';
import { replay } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { increment, kindsOf, searchCpu, searched, searchSystem } from './support.js';

const beat = (cpu, every = '10ms') => cpu.hwi('beat', { every, offset: '1us' }, function* () {});
const racy = { name: 'test', findings: { 'data-race': 'allow' } } as const;

/** Expects a failure of this kind, whose token gives it again. */
async function expectFailure(build, kind, options = {}) {
  const system = defineSystem(racy, build);
  const result = await searched(system, options);
  expect([result.verdict, kindsOf(result)[0]]).toEqual(['failed', kind]);
  expect(replay(system, result.replay).findings).toEqual(result.findings);
}

describe('past the horizon', () => {
  test('a counter that overflows after seconds is found', { tags: 'slow' }, () =>
    expectFailure((system) => {
      const count = system.shared('count', 0);
      system.invariant('a byte', () => count.value < 256);
      system.processor('cpu').hwi('tick', { every: '30ms' }, function* () {
        yield* count.write((yield* count.read()) + 1);
      });
    }, 'broken-invariant'),
  );

  test('a model that ends after a minute is searched to its end', { tags: 'slow' }, () =>
    expectFailure((system) => {
      const cpu = system.processor('cpu');
      cpu.task('main', function* () {
        for (let i = 0; i < 12; i++) yield* sleep(5000);
        assert(!(yield* seldom()));
      });
    }, 'exception'),
  );

  /** True in one schedule of 512, which no seed is likely to pick. */
  function* seldom() {
    let tosses = '';
    while (tosses.length < 9) tosses += yield* choose([0, 1]);
    return tosses === '011010011';
  }

  test(
    'a span that one schedule in hundreds leaves open is followed to its deadline',
    { tags: 'slow' },
    () =>
      expectFailure(
        (system) => {
          const cpu = system.processor('cpu');
          const span = system.span('job', { deadline: '40ms' });
          beat(cpu);
          cpu.task('main', function* () {
            yield* span.begin();
            if (!(yield* seldom())) yield* span.end();
          });
        },
        'missed-deadline',
        { time: 'exact' },
      ),
  );

  test('so is work that outlasts the horizon', () =>
    expectFailure(
      (system) => {
        system.processor('cpu').task('main', function* () {
          if (!(yield* seldom())) return;
          yield* work('30s');
          assert.fail('too late');
        });
      },
      'exception',
      { time: 'exact' },
    ));

  test(
    'an option that fails only after seconds is followed, however long the others run',
    { tags: 'slow' },
    () =>
      expectFailure((system) => {
        const cpu = system.processor('cpu');
        cpu.clock('beat', { period: 1, start: true }, () => work('1us'));
        cpu.task('main', function* () {
          const gain = yield* choose([1, 2, 3, 4, 5, 6, 7, 8]);
          for (let sum = 0, i = 0; i < 900; i++) {
            yield* sleep(5);
            assert((sum += gain) <= 7 * 900);
          }
        });
      }, 'exception'),
  );

  /** A task that never ends, and whose level overflows after 7 s if `isLeaky` held at its start. */
  function pump(system, isLeaky) {
    const level = system.shared('level', 0);
    system.processor('pump').task('main', function* () {
      for (const leak = Number(yield* isLeaky()); ;) {
        yield* sleep(10);
        const next = (yield* level.read()) + leak;
        assert(next < 700);
        yield* level.write(next);
      }
    });
  }

  test(
    'a read before the first write, which does harm only after seconds, is followed',
    { tags: 'slow' },
    () =>
      expectFailure((system) => {
        const ready = system.shared('ready', false);
        system.processor('host').task('main', () => ready.write(true));
        pump(system, function* () {
          return !(yield* ready.read());
        });
      }, 'exception'),
  );

  test(
    'so is a lost update, though an earlier sample went on to the step limit',
    { tags: 'slow' },
    () =>
      expectFailure((system) => {
        const users = system.shared('users', 0);
        for (const name of ['a', 'b'])
          system.processor(name).task('main', function* () {
            // This makes it rare for the two to meet, so that no plain run finds it.
            if (name === 'b') for (let i = 0; i < 12; i++) yield* users.read();
            yield* increment(users);
          });
        pump(system, function* () {
          yield* sleep(5);
          return (yield* users.read()) < 2;
        });
      }, 'exception'),
  );

  test(
    'tries that outlast the default cut of a run are inconclusive, and pass with an until',
    { tags: 'slow' },
    async () => {
      const build = (system) => {
        const [host, dsp] = [system.processor('host'), system.processor('dsp', { boot: 'never' })];
        beat(host, '500ms');
        host.task('main', function* () {
          yield* host.ipc.start();
          for (let i = 0; i < 30 && (yield* host.ipc.attach(dsp)) === 'E_NOTREADY'; i++)
            yield* sleep(1000);
        });
      };
      expect(await searchSystem(build, { time: 'exact' })).toMatchObject({
        verdict: 'inconclusive',
        findings: [{ kind: 'open-poll', cure: expect.stringContaining('--until') }],
      });
      expect((await searchSystem(build, { time: 'exact', until: '40s' })).verdict).toBe('passed');
    },
  );

  test.each([
    [30, 'passed'],
    [Infinity, 'failed'],
  ])(
    '%d tries to attach to a core that never boots: %s',
    { tags: 'slow' },
    async (tries, verdict) => {
      const result = await searchSystem(
        (system) => {
          const [host, dsp] = [
            system.processor('host'),
            system.processor('dsp', { boot: 'never' }),
          ];
          beat(host, '20ms');
          host.task('main', function* () {
            yield* host.ipc.start();
            for (let i = 0; i < tries && (yield* host.ipc.attach(dsp)) === 'E_NOTREADY'; i++)
              yield* sleep(7);
          });
        },
        { time: 'exact' },
      );
      expect(result.verdict).toBe(verdict);
    },
  );
});

describe('a bounded retry', () => {
  /** The host waits for status 1, sends a command, and then does `retry`, for status 2. */
  const handshake = (retry) => (system) => {
    const [status, command] = [system.shared('status', 0), system.shared('command', 0)];
    function* waitFor(value, tries) {
      for (let i = 0; i < tries; i++) if ((yield* status.read()) === value) return true;
      return false;
    }
    system.processor('host').task('main', function* () {
      yield* waitFor(1, Infinity);
      yield* command.write(1);
      yield* retry(waitFor, status);
    });
    system.processor('dsp').task('main', function* () {
      yield* sleep(1);
      yield* status.write(1);
      while ((yield* command.read()) === 0);
      yield* status.write(2);
    });
  };

  test.each([5, 100, 5000])(
    'of %d tries gives up in a helper that has polled',
    { tags: 'slow' },
    (tries) =>
      expectFailure(
        handshake(function* (waitFor) {
          assert(yield* waitFor(2, tries));
        }),
        'exception',
      ),
  );

  test.each([30, 500])(
    'of %d tries gives up into a poll that asks the same',
    { tags: 'slow' },
    (tries) =>
      expectFailure(
        handshake(function* (waitFor, status) {
          const isPrompt = yield* waitFor(2, tries);
          while ((yield* status.read()) !== 2);
          assert(isPrompt);
        }),
        'exception',
      ),
  );

  test(
    'that is long and may give up is searched both ways, and passes',
    { tags: 'slow' },
    async () => {
      const outcomes = new Set();
      const build = (system) => {
        const ready = system.shared('ready', false);
        system.processor('dsp').task('main', () => ready.write(true));
        system.processor('host').task('main', function* () {
          let left = 1000;
          while (left > 0 && !(yield* ready.read())) left--;
          outcomes.add(left > 0);
        });
      };
      const { verdict } = await searched(defineSystem(racy, build), { time: 'exact' });
      expect([verdict, outcomes]).toEqual(['passed', new Set([true, false])]);
    },
  );

  test('of 65,535 tries that nobody answers is no hang', { tags: 'slow' }, async () => {
    const { verdict } = await searchCpu((cpu, system) => {
      const ready = system.shared('ready', false);
      cpu.task('main', function* () {
        for (let left = 0xffff; left > 0 && !(yield* ready.read()); left--);
      });
    });
    expect(verdict).toBe('passed');
  });
});

describe('the step limit', () => {
  test(
    'is named when a long retry is taken for a hang, and lets it give up',
    { tags: 'slow' },
    async () => {
      const build = (cpu, system) => {
        const ready = system.shared('ready', false);
        cpu.task('main', function* () {
          for (let left = 200_000; left > 0 && !(yield* ready.read()); left--);
        });
      };
      expect((await searchCpu(build)).findings).toMatchObject([
        { kind: 'hang', cure: expect.stringContaining('--step-limit') },
      ]);
      expect((await searchCpu(build, { stepLimit: 1_000_000 })).verdict).toBe('passed');
    },
  );

  const fill = (count) => (cpu, system) => {
    const cell = system.shared('cell', 0);
    cpu.task('fill', function* () {
      for (let i = 0; i < count; i++) yield* cell.write(i);
    });
  };

  test('lets a loop of over 100,000 steps at one instant pass', { tags: 'slow' }, async () => {
    expect((await searchCpu(fill(101_000))).verdict).toBe('passed');
  });

  test(
    'makes the verdict inconclusive, names its flag, and can be raised',
    { tags: 'slow' },
    async () => {
      const { verdict, bounds, findings } = await searchCpu(fill(600), { stepLimit: 500 });
      expect(verdict).toBe('inconclusive');
      expect(bounds).toContainEqual(expect.stringMatching(/cut after 500 steps.*--step-limit/));
      expect(findings).toMatchObject([
        { kind: 'endless-loop', severity: 'warning', threads: ['cpu.fill'] },
      ]);
      expect((await searchCpu(fill(600), { stepLimit: 700 })).verdict).toBe('passed');
    },
  );

  test(
    'keeps a search from passing if time passes between the steps, too',
    { tags: 'slow' },
    async () => {
      const result = await searchCpu((cpu) => beat(cpu), {
        until: '5s',
        stepLimit: 200,
        time: 'exact',
      });
      expect([result.verdict, result.findings]).toEqual(['inconclusive', []]);
    },
  );

  test('does not hide what a run fails beyond it', async () => {
    const result = await searchCpu(
      (cpu) =>
        cpu.task('main', function* () {
          for (let i = 0; i < 300; i++) yield* sleep(1);
          assert.fail('at the end');
        }),
      { stepLimit: 100, seed: 7 },
    );
    expect(result).toMatchObject({
      verdict: 'failed',
      findings: [{ kind: 'exception' }],
      needs: [expect.stringContaining('run --seed 7')],
    });
  });
});

test('a failure is not shrunk once the budget is spent', async () => {
  const buildsOf = async (isSpentAtFailure) => {
    const interrupt = new AbortController();
    let builds = 0;
    const { verdict } = await searchCpu(
      (cpu) => {
        builds++;
        cpu.task('main', function* () {
          for (let i = 0; i < 20; i++) yield* choose([0, 1]);
          if ((yield* choose([0, 1])) === 0) return;
          if (isSpentAtFailure) interrupt.abort();
          assert.fail('heads');
        });
      },
      { signal: interrupt.signal },
    );
    expect(verdict).toBe('failed');
    return builds;
  };
  expect(await buildsOf(true)).toBeLessThan((await buildsOf(false)) - 10);
});

test(
  'three shards each do under half of a search, and between them all of it',
  { tags: 'slow' },
  async () => {
    const searchedOrders = async (shard) => {
      const orders = new Set();
      const { verdict, schedules } = await searchSystem(
        (system) => {
          const cell = system.shared('cell', '');
          let order = '';
          for (const name of 'ab')
            system.processor(name).task('writer', function* () {
              for (let i = 0; i < 8; i++) {
                if ((order += name).length === 16) orders.add(order);
                yield* cell.write(name);
              }
            });
        },
        { shard, system: racy },
      );
      return { verdict, schedules, orders };
    };
    const ORDERS = 12_870;
    const all = new Set();
    for (const shard of ['1/3', '2/3', '3/3']) {
      const { verdict, schedules, orders } = await searchedOrders(shard);
      expect(verdict).toBe('passed');
      expect(schedules).toBeLessThan(ORDERS / 2);
      for (const order of orders) all.add(order);
    }
    expect(all.size).toBe(ORDERS);
  },
);
