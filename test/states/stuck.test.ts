import { choose, defineSystem, simulate, sleep, work } from 'procsync';
import { replay, search } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { Suspects } from '../../checker/states/suspects.js';

/** One processor, with a light that blinks for ever. */
const blinking = (build, options = {}) =>
  defineSystem({ name: 'test' }, (system) => {
    const cpu = system.processor('cpu', options);
    cpu.hwi('led', { every: '100ms', offset: '100ms' }, () => work('1us'));
    build(cpu, system);
  });
const checked = (system, options = {}) => search(system, { budget: '10min', ...options });
const about = ({ findings }) =>
  findings.map(({ severity, kind, threads }) => [severity, kind, ...threads].join(' '));

describe('beside a heartbeat, check fails a task that', () => {
  const errors = {
    'was never woken': [
      (cpu) => {
        const go = cpu.semaphore('go');
        cpu.task('a', () => go.pend());
      },
      'left-blocked cpu.a',
    ],
    'was woken from one wait on an object, but never from the next': [
      (cpu) => {
        const go = cpu.semaphore('go');
        cpu.hwi('once', { at: ['1ms'] }, () => go.post());
        cpu.task('a', function* () {
          yield* go.pend();
          yield* go.pend();
        });
      },
      'left-blocked cpu.a',
    ],
    'is in the middle of a later round': [
      (cpu) => {
        const [request, answer] = [cpu.semaphore('request'), cpu.semaphore('answer')];
        cpu.hwi('asks', { at: ['1ms', '5ms'] }, () => request.post());
        cpu.hwi('answers', { at: ['2ms'] }, () => answer.post());
        cpu.task('a', function* () {
          while (yield* request.pend()) yield* answer.pend();
        });
      },
      'left-blocked cpu.a',
    ],
    'holds what a daemon waits for, and tells both in one finding': [
      (cpu) => {
        const [gate, go] = [cpu.gateMutex('gate'), cpu.semaphore('go')];
        cpu.task('a', { daemon: true, priority: 2 }, () => gate.hold(() => go.pend()));
        cpu.task('b', { daemon: true }, () => gate.hold(() => go.post()));
      },
      'left-blocked cpu.a cpu.b',
    ],
    'waits for a lock whose holder has ended': [
      (cpu) => {
        const lock = cpu.semaphore('lock', { count: 1 });
        cpu.task('a', { priority: 2 }, () => lock.pend());
        cpu.task('b', { daemon: true }, () => lock.pend());
      },
      'left-blocked cpu.b',
    ],
    'leaves work unread, however much piles up': [
      (cpu) => {
        const [jobs, done] = [cpu.semaphore('jobs'), cpu.semaphore('done')];
        cpu.hwi('source', { every: '10ms', offset: 0 }, () => jobs.post());
        cpu.task('a', { daemon: true }, function* () {
          while (yield* jobs.pend()) if (yield* choose([false, true])) yield* done.pend();
        });
      },
      'left-blocked cpu.a',
    ],
    'is ready behind a lock on the scheduler': [
      (cpu) => {
        const go = cpu.semaphore('go', { mode: 'binary', findings: { 'absorbed-post': 'allow' } });
        cpu.hwi('source', { every: '10ms', offset: '10ms' }, () => go.post());
        cpu.task('a', { priority: 2, findings: { starvation: 'allow' } }, function* () {
          while (yield* go.pend());
        });
        cpu.task('b', function* () {
          yield* cpu.disable('task');
          for (;;) yield* work('99999us');
        });
      },
      'hang cpu.b cpu.a',
    ],
    'sleeps behind Swis that stay disabled': [
      (cpu) => {
        cpu.task('a', { priority: 2, daemon: true }, function* () {
          for (;;) yield* sleep(10);
        });
        cpu.task('b', function* () {
          yield* cpu.disable('swi');
          for (;;) yield* work('99999us');
        });
      },
      'hang cpu.b cpu.a',
    ],
    'leaves a goal open for ever': [
      (cpu, system) => {
        const busy = system.shared('busy', false);
        system.goal('done', { whenever: () => busy.value, eventually: () => !busy.value });
        cpu.task('a', () => busy.write(true));
      },
      'missed-goal',
    ],
  };

  async function expectError(build, expected) {
    const system = blinking(build);
    const result = await checked(system, { time: 'exact' });
    expect(about(result)[0]).toBe(`error ${expected}`);
    expect(result.schedule.filter(({ startsRound }) => startsRound)).toHaveLength(1);
    expect(about(replay(system, result.replay))[0]).toBe(`error ${expected}`);
  }

  test.each(Object.entries(errors))('%s', { tags: 'slow' }, (_, [build, expected]) =>
    expectError(build, expected),
  );

  test('is stuck only after sixty good rounds and a rare choice', { tags: 'slow' }, () =>
    expectError((cpu) => {
      const never = cpu.semaphore('never');
      cpu.task('a', function* () {
        for (let streak = 0; streak < 60; yield* sleep(100))
          streak = (yield* choose([false, true])) ? streak + 1 : 0;
        yield* never.pend();
      });
    }, 'left-blocked cpu.a'),
  );
});

describe('it passes for all time', () => {
  test('a task that has served all that came, with a note, after a loop of its start-up', async () => {
    const result = await checked(
      blinking((cpu) => {
        const turned = cpu.semaphore('turned');
        cpu.hwi('knob', { at: ['9ms'] }, () => turned.post());
        cpu.task('a', function* () {
          for (let i = 0; i < 3; i++) yield* sleep(1);
          while (yield* turned.pend()) yield* sleep(1);
        });
      }),
    );
    expect([result.forAllTime, about(result)]).toEqual([true, ['note at-rest cpu.a']]);
  });

  test('a daemon that is never woken, and a wait of a minute', { tags: 'slow' }, async () => {
    const result = await checked(
      blinking((cpu) => {
        const [never, late] = [cpu.semaphore('never'), cpu.semaphore('late')];
        cpu.clock('timer', { timeout: '60s', start: true }, () => late.post());
        cpu.task('a', { daemon: true }, () => never.pend());
        cpu.task('b', () => late.pend());
      }),
    );
    expect([result.forAllTime, about(result)]).toEqual([true, []]);
  });
});

test('a stuck task that cannot be shown, as no state can be read, is left in doubt', () => {
  const suspects = new Suspects(undefined);
  suspects.noteTrapped({ agents: [], answers: [] }, new Set(['cpu.a']), true);
  expect(suspects.next().next()).toEqual({ done: true, value: undefined });
  expect(suspects.unshown).toBe(true);
});

describe('run', () => {
  const keeping = (after) =>
    blinking((cpu) => {
      const lock = cpu.semaphore('lock', { count: 1 });
      const done = cpu.hwi('done', () => lock.post());
      cpu.task('a', function* () {
        yield* lock.pend();
        if (after) yield* done.post({ after });
        yield* lock.pend();
      });
    });

  test('fails a task that waits for its own lock, unless an interrupt is on its way', () => {
    expect(about(simulate(keeping(), { until: '1s' }))).toEqual(['error deadlock cpu.a']);
    expect(about(simulate(keeping('2s'), { until: '1s' }))).toEqual([
      'warning possibly-stuck cpu.a',
    ]);
  });

  test('does not warn of a server at rest that used its helper at start-up, and keeps a pool', () => {
    const system = blinking((cpu) => {
      const [request, done, pool] = [
        cpu.semaphore('request'),
        cpu.semaphore('done'),
        cpu.mailbox('pool'),
      ];
      const dma = cpu.hwi('dma', () => done.post());
      cpu.hwi('button', { at: ['5ms', '15ms'] }, () => request.post());
      function* send() {
        yield* dma.post({ after: '1ms' });
        yield* done.pend();
      }
      cpu.task('a', function* () {
        yield* send();
        yield* pool.post(0);
        while (yield* request.pend()) {
          const buffer = yield* pool.pend();
          yield* send();
          yield* pool.post(buffer);
        }
      });
    });
    expect(about(simulate(system, { until: '1s' }))).toEqual([]);
  });

  test('warns of a wait only if it has lasted for most of the run', () => {
    const system = blinking((cpu) => {
      const never = cpu.semaphore('never');
      cpu.task('a', function* () {
        yield* sleep('600ms');
        yield* never.pend();
      });
    });
    expect(about(simulate(system, { until: '1s' }))).toEqual([]);
    expect(about(simulate(system, { until: '2s' }))).toEqual(['warning possibly-stuck cpu.a']);
  });
});
