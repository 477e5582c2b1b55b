import assert from 'node:assert';
import { defineSystem, simulate, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { increment, kindsOf, searchCpu, searchSystem } from './support.js';

const twoCores = (system, first, second) => {
  system.processor('a').task('main', first);
  system.processor('b').task('main', second);
};

describe('invariants', () => {
  const flags = (holdsOf) => (system) => {
    const [x, y] = [system.shared('x', false), system.shared('y', false)];
    system.invariant('not both', holdsOf(x, y));
    const blink = (flag) =>
      function* () {
        yield* flag.write(true);
        yield* flag.write(false);
      };
    twoCores(system, blink(x), blink(y));
  };

  test('writes to different variables conflict if one invariant reads both', async () => {
    const result = await searchSystem(flags((x, y) => () => !(x.value && y.value)));
    expect(kindsOf(result)).toEqual(['broken-invariant']);
    expect(result.findings[0].message).toMatch(
      /^The invariant 'not both' does not hold after a step of [ab]\.main/,
    );
  });

  test('an invariant may assert instead of answering', async () => {
    const result = await searchSystem(
      flags((x, y) => () => assert(!(x.value && y.value), 'both are up')),
    );
    expect(result.findings[0]).toMatchObject({
      kind: 'broken-invariant',
      message: "'not both' threw: both are up",
    });
  });

  test('it can look at a kernel object, and run reports it too', () => {
    const { findings } = simulate(
      defineSystem({ name: 'backlog' }, (system) => {
        const cpu = system.processor('cpu');
        const jobs = cpu.semaphore('jobs');
        system.invariant('short backlog', () => jobs.getSnapshot().count < 3);
        cpu.hwi('irq', { at: [1, 2, 3, 4] }, () => jobs.post());
      }),
    );
    expect(findings).toMatchObject([
      { kind: 'broken-invariant', time: 3e6, threads: ['cpu.irq'], count: 1 },
    ]);
  });

  test('a call in an invariant, or a snapshot in a thread, is explained', async () => {
    const called = await searchCpu((_, system) => {
      const x = system.shared('x', 0);
      system.invariant('calls', () => x.read());
    });
    expect(called.findings[0]).toMatchObject({
      kind: 'model-error',
      cure: expect.stringContaining('only looks'),
    });
    const peeked = await searchCpu((cpu, system) => {
      const x = system.shared('x', 0);
      cpu.task('peeker', () => x.write(x.value + 1));
    });
    expect(peeked.findings[0].message).toBe(
      'cpu.peeker looked at x directly, which the checker cannot see.',
    );
  });
});

describe('goals', () => {
  const served = (within, answer) => (cpu, system) => {
    const asked = system.shared('asked', false);
    system.goal('served', { whenever: () => asked.value, eventually: () => !asked.value, within });
    cpu.task('server', function* () {
      yield* asked.write(true);
      yield* answer(asked);
    });
  };
  const after = (length) =>
    function* (asked) {
      yield* work(length);
      yield* asked.write(false);
    };

  test('a goal reached at its limit is met, and one nanosecond later is missed', async () => {
    expect((await searchCpu(served('2ms', after('2ms')))).verdict).toBe('passed');
    const late = await searchCpu(served('2ms', after('2000001ns')));
    expect(late.findings).toMatchObject([{ kind: 'missed-goal', time: 2e6 }]);
  });

  test('a goal that nothing is left to reach is missed', async () => {
    expect(kindsOf(await searchCpu(served(undefined, () => sleep(1))))).toEqual(['missed-goal']);
  });

  test('a goal still open at the horizon is undecided, not failed', async () => {
    const result = await searchCpu(served('50ms', after('20ms')), { until: '10ms' });
    expect([result.verdict, kindsOf(result)]).toEqual(['passed', ['undecided-goal']]);
  });
});

describe('data races', () => {
  test('a race is a warning with both lines, and the search still passes', async () => {
    const result = await searchSystem((system) => {
      const x = system.shared('x', 0);
      twoCores(
        system,
        () => x.write(1),
        () => x.read(),
      );
    });
    expect(result.verdict).toBe('passed');
    expect(result.findings).toMatchObject([
      { kind: 'data-race', severity: 'warning', threads: ['a.main', 'b.main'] },
    ]);
    expect(result.findings[0].sites).toHaveLength(2);
  });

  test.each([
    ['gateHwi', []],
    ['gateTask', ['data-race']],
  ])('a task that holds a %s against an interrupt: %j', async (kind, kinds) => {
    const result = await searchCpu((cpu, system) => {
      const [x, gate] = [system.shared('x', 0), cpu[kind]('gate')];
      cpu.hwi('irq', { at: [0] }, () => increment(x));
      cpu.task('main', () => gate.hold(() => increment(x)));
    });
    expect(kindsOf(result)).toEqual(kinds);
  });

  test('a mutex or a semaphore orders the accesses of a host', async () => {
    const result = await searchCpu(
      (cpu, system) => {
        const [x, y] = [system.shared('x', 0), system.shared('y', 0)];
        const [gate, written] = [cpu.gateMutex('gate'), cpu.semaphore('written')];
        cpu.task('writer', function* () {
          yield* gate.hold(() => increment(x));
          yield* y.write(1);
          yield* written.post();
        });
        cpu.task('reader', function* () {
          yield* gate.hold(() => increment(x));
          yield* written.pend();
          yield* y.read();
        });
      },
      { cpu: { kernel: 'Linux' } },
    );
    expect([result.verdict, result.findings]).toEqual(['passed', []]);
  });
});

describe('polls', () => {
  const system = { findings: { 'data-race': 'allow' } };

  /** One core polls a flag, which `writer` is given on the other. */
  const searchPollOf = (writer) =>
    searchSystem(
      (system) => {
        const go = system.shared('go', false);
        function* poller() {
          while (!(yield* go.read()));
        }
        twoCores(system, poller, () => writer(go));
      },
      { system },
    );

  test('a poll that another core ends does not swamp the search', { tags: 'slow' }, async () => {
    const result = await searchPollOf(function* (go) {
      yield* sleep(3);
      yield* go.write(true);
    });
    expect([result.verdict, result.findings]).toEqual(['passed', []]);
    expect(result.schedules).toBeLessThan(300);
    expect(result.bounds).toContainEqual(expect.stringContaining('A poll of a.main'));
  });

  test('a poll inside a gate lets the writer in', { tags: 'slow' }, async () => {
    const result = await searchCpu(
      (cpu, system) => {
        const [go, gate] = [system.shared('go', false), cpu.gateMutex('gate')];
        cpu.task('poller', function* () {
          while (!(yield* gate.hold(() => go.read())));
        });
        cpu.task('writer', () => gate.hold(() => go.write(true)));
      },
      { cpu: { kernel: 'Linux' } },
    );
    expect([result.verdict, result.findings]).toEqual(['passed', []]);
  });

  test('a poll that keeps its own writer off the core is a hang', async () => {
    const result = await searchCpu((cpu, system) => {
      const go = system.shared('go', false);
      cpu.task('poller', { priority: 2 }, function* () {
        while (!(yield* go.read()));
      });
      cpu.task('writer', () => go.write(true));
    });
    expect(result.findings[0]).toMatchObject({ kind: 'hang', threads: ['cpu.poller'] });
  });

  test('a bounded retry may give up, and may succeed at any of its tries', async () => {
    const tries = new Set();
    await searchSystem(
      (system) => {
        const go = system.shared('go', false);
        twoCores(
          system,
          function* () {
            let count = 0;
            while (count < 12 && !(yield* go.read())) count++;
            tries.add(count);
          },
          () => go.write(true),
        );
      },
      { system },
    );
    expect(tries.size).toBe(13);
  });

  test.each([2, 4, 10, 60])('a retry that throws after %d tries is a failure', async (tries) => {
    const result = await searchSystem(
      (system) => {
        const go = system.shared('go', false);
        twoCores(
          system,
          function* () {
            for (let i = 0; i < tries; i++) if (yield* go.read()) return;
            assert.fail('gave up');
          },
          () => go.write(true),
        );
      },
      { system },
    );
    expect(kindsOf(result)).toEqual(['exception']);
  });

  test.each([
    ['a pulse that it can miss', [true, false], {}, ['open-poll']],
    ['a pulse, if it is a daemon', [true, false], { daemon: true }, []],
    ['a flag that stays', [true], {}, []],
  ])(
    'a task that polls between sleeps for %s',
    { tags: 'slow' },
    async (_, values, options, kinds) => {
      const result = await searchSystem(
        (system) => {
          const go = system.shared('go', false);
          system.processor('a').task('poller', options, function* () {
            while (!(yield* go.read())) yield* sleep(1);
          });
          system.processor('b').task('writer', function* () {
            for (const value of values) yield* go.write(value);
          });
        },
        { system },
      );
      expect([result.verdict, kindsOf(result)]).toEqual(['passed', kinds]);
    },
  );

  test('the schedule of a hang shows its cause, and not the rounds that prove it', async () => {
    const { schedule } = await searchPollOf(function* (go) {
      yield* go.write(true);
      yield* go.write(false);
    });
    const texts = schedule.map(({ text }) => text);
    expect(texts).toEqual(expect.arrayContaining(['go.write(false)', 'keeps polling go']));
    expect(texts.length).toBeLessThan(15);
  });

  test('a long loop of reads lets no time pass', { tags: 'slow' }, async () => {
    const result = await searchCpu((cpu, system) => {
      const [x, done] = [system.shared('x', 0), cpu.semaphore('done')];
      cpu.task('waiter', { priority: 2 }, function* () {
        assert(yield* done.pend(1000));
      });
      cpu.task('reader', function* () {
        for (let i = 0; i < 500; i++) yield* x.read();
        yield* done.post();
      });
    });
    expect(result.verdict).toBe('passed');
  });
});
