import { sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { linesOf, onlyFinding, runClean, runCpu, US } from '../support/model.js';

describe('deadlock', () => {
  function ring(cpu, size, warmUp = 0) {
    const forks = Array.from({ length: size }, (_, i) => cpu.gateMutex(`fork${i}`));
    forks.forEach((left, i) => {
      cpu.task(`diner${i}`, function* () {
        for (let round = 0; round < warmUp; round++) yield* work(0);
        yield* left.enter();
        yield* sleep(1);
        yield* forks[(i + 1) % size].enter();
      });
    });
  }

  test('a cycle is reported when it closes, whatever else still runs', () => {
    const finding = onlyFinding(
      runCpu(
        (cpu) => {
          ring(cpu, 3);
          cpu.hwi('heartbeat', { every: 1 }, () => work('1us'));
        },
        { until: 5 },
      ),
    );
    expect(finding).toMatchObject({
      kind: 'deadlock',
      severity: 'error',
      time: 1001 * US,
      threads: ['cpu.diner0', 'cpu.diner1', 'cpu.diner2'],
      objects: ['cpu.fork1', 'cpu.fork2', 'cpu.fork0'],
    });
    expect(finding.message).toContain('cpu.diner2 waits for cpu.fork0, which cpu.diner0 holds');
  });

  test.each([0, 3000])('it has the line of each wait, after %i other calls', (warmUp) => {
    expect(linesOf(onlyFinding(runCpu((cpu) => ring(cpu, 2, warmUp))))).toEqual(
      Array(2).fill('yield* forks[(i + 1) % size].enter();'),
    );
  });

  const crossed = (timeout) => (cpu) => {
    const locks = ['a', 'b'].map((name) => cpu.semaphore(name, { count: 1 }));
    for (const [first, second] of [locks, locks.toReversed()]) {
      cpu.task(`takes ${first.name}`, function* () {
        yield* first.pend();
        yield* sleep(1);
        if (yield* second.pend(timeout)) yield* second.post();
        yield* first.post();
      });
    }
  };

  test('semaphores used as locks deadlock too, unless a wait has a timeout', () => {
    expect(runCpu(crossed(undefined)).kinds).toEqual(['deadlock']);
    expect(runCpu(crossed(5)).kinds).toEqual([]);
  });

  test('a task that waits for an interrupt to give back its own permit is in no cycle', () => {
    runClean((cpu) => {
      const idle = cpu.semaphore('idle', { count: 1 });
      cpu.hwi('done', { at: [3] }, () => idle.post());
      cpu.task('t', function* () {
        yield* idle.pend();
        yield* idle.pend();
      });
    });
  });
});

describe('a task left blocked', () => {
  const waiter = (options) => (cpu) => {
    const never = cpu.semaphore('never');
    cpu.task('t', options, function* () {
      yield* never.pend();
    });
  };

  test('is an error at the line of its wait', () => {
    const finding = onlyFinding(runCpu(waiter({})));
    expect(finding).toMatchObject({ kind: 'left-blocked', objects: ['cpu.never'] });
    expect(linesOf(finding)).toEqual(['yield* never.pend();']);
  });

  test('unless it is a daemon', () => {
    expect(runCpu(waiter({ daemon: true })).findings).toEqual([]);
  });
});

describe('a poll', () => {
  const poller = (more) => (cpu, log, system) => {
    const flag = system.shared('flag', false);
    cpu.task('poller', { priority: 2 }, function* () {
      while (!(yield* flag.read()));
      log('seen');
    });
    more(cpu, flag);
  };

  test('keeps its core while time goes on', () => {
    const { timeline, processors } = runClean(
      poller((cpu, flag) => cpu.hwi('isr', { at: ['1s'] }, () => flag.write(true))),
    );
    expect([timeline, processors[0].load]).toEqual([['1000 seen'], 1]);
  });

  test('is a hang if only a lower task could end it', () => {
    const finding = onlyFinding(
      runCpu(poller((cpu, flag) => cpu.task('setter', () => flag.write(true)))),
    );
    expect(finding.kind).toBe('hang');
    expect(linesOf(finding)).toEqual(['while (!(yield* flag.read()));']);
  });

  test('is a warning if it is still open at the cut', () => {
    const outcome = runCpu(
      poller((cpu) => cpu.hwi('isr', { every: 1 }, () => work(0))),
      { until: 5 },
    );
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'open-poll', severity: 'warning' });
  });

  test('of the tick count ends on its tick, and a bounded retry ends by itself', () => {
    const { timeline } = runClean((cpu, log) => {
      const never = cpu.semaphore('never');
      cpu.task('t', function* () {
        for (let tries = 0; tries < 5000; tries++) yield* never.pend(0);
        log('gave up');
        while ((yield* cpu.getTicks()) < 3);
        log('waited');
      });
    });
    expect(timeline).toEqual(['0 gave up', '3 waited']);
  });
});

test('threads that never let time pass are stopped at the step limit, and named', () => {
  const outcome = runCpu(
    (cpu) => {
      const [ping, pong] = [cpu.semaphore('ping'), cpu.semaphore('pong')];
      cpu.task('a', function* () {
        do yield* ping.post();
        while (yield* pong.pend());
      });
      cpu.task('b', function* () {
        while (yield* ping.pend()) yield* pong.post();
      });
    },
    { stepLimit: 5000 },
  );
  expect(onlyFinding(outcome)).toMatchObject({
    kind: 'endless-loop',
    message: 'cpu.a and cpu.b took 5,000 steps without letting time pass.',
  });
});

test('a writer stuck at a full mailbox is left blocked, and holds nothing', () => {
  const writer = (options) => (cpu) => {
    const box = cpu.mailbox('box');
    cpu.task('writer', options, function* () {
      for (;;) yield* box.post(1);
    });
  };
  expect(runCpu(writer({})).kinds).toEqual(['left-blocked']);
  expect(runCpu(writer({ daemon: true })).kinds).toEqual([]);
});

test('a poll waits for ticks only if it reads the clock inside its loop', () => {
  const poller = (givesUp) => (cpu, _, system) => {
    const flag = system.shared('flag', false);
    cpu.task('t', function* () {
      const start = yield* cpu.getTicks();
      while (!(yield* flag.read()) && (!givesUp || (yield* cpu.getTicks()) - start < 4));
    });
  };
  expect(runCpu(poller(false), { until: 9 })).toMatchObject({ time: 0, kinds: ['hang'] });
  expect(runCpu(poller(true), { until: 9 })).toMatchObject({ time: 4000 * US, kinds: [] });
});
