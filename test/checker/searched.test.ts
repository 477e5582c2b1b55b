import assert from 'node:assert';
import { choose, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { increment, kindsOf, searchCpu, searchSystem } from './support.js';

/** Two threads add 1 each, and a third checks the sum later. */
const twoIncrements = (declare) => (system) => {
  const sum = system.shared('sum', 0);
  const cpu = declare(system, () => increment(sum));
  cpu.task('judge', function* () {
    yield* sleep(5);
    assert.equal(yield* sum.read(), 2);
  });
};

describe('who may run when', () => {
  test('steps of different cores interleave', async () => {
    const result = await searchSystem(
      twoIncrements((system, body) => {
        const [a, b] = [system.processor('a'), system.processor('b')];
        a.task('adder', body);
        b.task('adder', body);
        return a;
      }),
    );
    expect(result.verdict).toBe('failed');
    expect(kindsOf(result)).toEqual(['exception', 'data-race']);
  });

  test.each([
    ['SYS/BIOS', 'passed', []],
    ['Linux', 'failed', ['exception', 'data-race']],
  ])('two tasks of one %s core: %s', async (kernel, verdict, kinds) => {
    const result = await searchSystem(
      twoIncrements((system, body) => {
        const cpu = system.processor('cpu', { kernel });
        cpu.task('high', { priority: 3 }, body);
        cpu.task('low', { priority: 2 }, body);
        return cpu;
      }),
    );
    expect([result.verdict, kindsOf(result)]).toEqual([verdict, kinds]);
  });

  test('a host may let one task work while another is ready', async () => {
    const { verdict } = await searchCpu(
      (cpu, system) => {
        const done = system.shared('done', false);
        cpu.task('quick', { priority: 9 }, function* () {
          assert(!(yield* done.read()));
        });
        cpu.task('long', function* () {
          yield* work('50ms');
          yield* done.write(true);
        });
      },
      { cpu: { kernel: 'Linux' }, time: 'exact' },
    );
    expect(verdict).toBe('failed');
  });

  test.each([
    [undefined, 'failed'],
    ['5ms', 'passed'],
  ])('a core with the boot time %s may come first: %s', async (boot, verdict) => {
    const result = await searchSystem((system) => {
      const ready = system.shared('ready', false);
      system.processor('first').main(() => ready.write(true));
      system.processor('second', { boot }).main(function* () {
        assert(yield* ready.read());
      });
    });
    expect(result.verdict).toBe(verdict);
  });
});

describe('time', () => {
  const slowPoster = (timeout) => (cpu) => {
    const ready = cpu.semaphore('ready');
    cpu.task('waiter', { priority: 2 }, function* () {
      assert(yield* ready.pend(timeout));
    });
    cpu.task('poster', () => ready.post());
  };

  test.each([
    ['exact', 1, 'passed'],
    ['near', 1, 'failed'],
    ['near', 1000, 'passed'],
    ['any', 1000, 'failed'],
  ])('under %s time, pend(%i) against a slow poster: %s', async (time, timeout, verdict) => {
    const result = await searchCpu(slowPoster(timeout), { time });
    expect(result.verdict).toBe(verdict);
    if (verdict === 'failed')
      expect(result.needs).toEqual([expect.stringContaining('Code is slow')]);
  });

  test('a post and a timeout of one instant come in either order', async () => {
    const outcomes = new Set();
    await searchCpu(
      (cpu) => {
        const ready = cpu.semaphore('ready');
        cpu.hwi('irq', { at: [2] }, () => ready.post());
        cpu.task('waiter', function* () {
          outcomes.add(yield* ready.pend(2));
        });
      },
      { time: 'exact' },
    );
    expect(outcomes).toEqual(new Set([true, false]));
  });

  const lostPulse = (arrival) => (cpu, system) => {
    const inside = system.shared('inside', false, { findings: { 'data-race': 'allow' } });
    cpu.hwi('pulse', arrival, function* () {
      assert(!(yield* inside.read()));
    });
    cpu.task('meter', function* () {
      yield* sleep(27);
      yield* inside.write(true);
      yield* inside.write(false);
    });
  };

  test(
    'an interrupt with no offset is tried in the phase that lands it among other steps',
    { tags: 'slow' },
    async () => {
      const { verdict, needs } = await searchCpu(lostPulse({ every: '10ms' }));
      expect(verdict).toBe('failed');
      expect(needs).toEqual(['cpu.pulse, which declares no offset, first comes 7ms after boot.']);
    },
  );

  test('a declared offset, or exact time, fixes the phase', { tags: 'slow' }, async () => {
    expect((await searchCpu(lostPulse({ every: '10ms', offset: '4ms' }))).verdict).toBe('passed');
    expect((await searchCpu(lostPulse({ every: '10ms' }), { time: 'exact' })).verdict).toBe(
      'passed',
    );
  });

  test.each([
    [{ minGap: '20ms', maxGap: '40ms' }],
    [{ every: '100ms', offset: '20ms', jitter: '15ms' }],
  ])('an interrupt %o is aimed at other steps', async (arrival) => {
    expect((await searchCpu(lostPulse(arrival), { time: 'exact' })).verdict).toBe('failed');
  });

  test('a range of work is sampled, and the verdict says so', async () => {
    const ranged = (deadline) => (cpu) =>
      cpu.task('job', { deadline }, () => work({ min: '1ms', max: '3ms' }));
    const late = await searchCpu(ranged('2.999ms'));
    expect(kindsOf(late)).toEqual(['missed-deadline']);
    expect(late.needs).toEqual(['Work of cpu.job takes 3ms, in its range of 1ms to 3ms.']);
    const inTime = await searchCpu(ranged('3ms'));
    expect(inTime.verdict).toBe('passed');
    expect(inTime.bounds).toContainEqual(expect.stringContaining('Ranges were sampled'));
  });

  test('a range is aimed so that the fixed work after it ends on an interrupt', async () => {
    const { verdict, needs } = await searchCpu((cpu, system) => {
      const sum = system.shared('sum', 0);
      cpu.hwi('pulse', { at: ['5ms'] }, () => increment(sum));
      cpu.task('adder', function* () {
        yield* work({ min: '1ms', max: '9ms' });
        yield* work('1234us');
        yield* increment(sum);
        yield* sleep(10);
        assert.equal(yield* sum.read(), 2);
      });
    });
    expect(verdict).toBe('failed');
    expect(needs).toEqual(['Work of cpu.adder takes 3.766ms, in its range of 1ms to 9ms.']);
  });

  test.each([
    ['2ms', 'failed'],
    ['900us', 'passed'],
  ])(
    'a backlog that builds up past the horizon, with work of up to %s: %s',
    { tags: 'slow' },
    async (max, verdict) => {
      const result = await searchCpu(
        (cpu) => {
          const frames = cpu.mailbox('frames', { capacity: 4 });
          cpu.hwi('rx', { every: '1ms' }, function* () {
            assert(yield* frames.post(1, 0));
          });
          cpu.task('decoder', function* () {
            while (yield* frames.pend()) yield* work({ min: '100us', max });
          });
        },
        { time: 'exact' },
      );
      expect(result.verdict).toBe(verdict);
    },
  );

  test('slow code never misses a deadline', async () => {
    const { verdict } = await searchCpu(
      (cpu) => {
        cpu.hwi('noise', { at: [1] }, function* () {});
        cpu.task('job', { deadline: '100us' }, () => work('100us'));
      },
      { time: 'any' },
    );
    expect(verdict).toBe('passed');
  });

  test(
    'the horizon covers the longest timeout and two periods, and is stated',
    { tags: 'slow' },
    async () => {
      const timeoutUnderInterrupts = (isFatal) => (cpu) => {
        const never = cpu.semaphore('never');
        cpu.hwi('beat', { every: '100ms', offset: '1ms' }, function* () {});
        cpu.task('waiter', function* () {
          assert((yield* never.pend(500)) || !isFatal);
        });
      };
      expect((await searchCpu(timeoutUnderInterrupts(true))).verdict).toBe('failed');
      const { verdict, bounds } = await searchCpu(timeoutUnderInterrupts(false), { time: 'exact' });
      expect(verdict).toBe('passed');
      expect(bounds).toContain('Each schedule was cut at 1.2s; --until moves that.');
    },
  );

  test('a timeout that only some schedules begin moves the horizon out', async () => {
    const { verdict } = await searchCpu((cpu) => {
      const never = cpu.semaphore('never');
      cpu.task('waiter', function* () {
        if (yield* choose([false, true])) assert(yield* never.pend(60_000));
      });
    });
    expect(verdict).toBe('failed');
  });
});

test('every option of choose is tried', async () => {
  const seen = new Set();
  const { verdict } = await searchCpu((cpu) =>
    cpu.task('chooser', function* () {
      seen.add(
        `${yield* choose([1, 2, 3, 4, 5, 6, 7])}${yield* choose([...'abcdefghijklmnopqrstuvwxyz'])}`,
      );
    }),
  );
  expect([verdict, seen.size]).toEqual(['passed', 7 * 26]);
});

test('a fault declared at any moment is tried before every step', async () => {
  const reached = new Set();
  await searchSystem((system) => {
    const progress = system.shared('progress', 0);
    const dsp = system.processor('dsp');
    dsp.fault({ kind: 'crash', at: 'any' });
    dsp.task('climber', function* () {
      for (let step = 1; step <= 4; step++) yield* progress.write(step);
    });
    system.processor('host').task('watcher', function* () {
      yield* sleep(5);
      reached.add(yield* progress.read());
    });
  });
  expect(reached).toEqual(new Set([0, 1, 2, 3, 4]));
});
