import { sleep } from 'procsync';
import { describe, expect, test } from 'vitest';
import { onlyFinding, runClean, runCpu } from '../support/model.js';

describe('Semaphore', () => {
  test.each([
    [undefined, [1, 3, 2], 2],
    ['binary', [1, 3, 2], 1],
    ['countingPriority', [3, 2, 1], 2],
    ['binaryPriority', [3, 2, 1], 1],
  ] as const)('in the mode %s it wakes %j, and two more posts leave %i', (mode, order, count) => {
    const { log } = runCpu((cpu, log) => {
      const ready = cpu.semaphore('ready', { mode });
      for (const [delay, priority] of [1, 3, 2].entries()) {
        cpu.task(`t${priority}`, { priority }, function* () {
          yield* sleep(delay);
          yield* ready.pend();
          log(priority);
        });
      }
      cpu.hwi('isr', { at: [5, 6, 7, 8, 9] }, () => ready.post());
      cpu.task('reader', function* () {
        yield* sleep(10);
        log(yield* ready.getCount());
      });
    });
    expect(log).toEqual([...order, count]);
  });

  test('a binary one created with 3 leaves 2 after a pend', () => {
    const { log } = runClean((cpu, log) => {
      const three = cpu.semaphore('three', { mode: 'binary', count: 3 });
      cpu.task('t', function* () {
        yield* three.pend();
        log(yield* three.getCount());
      });
    });
    expect(log).toEqual([2]);
  });

  test('the count is 16 bits', () => {
    const outcome = runCpu((cpu) => {
      const full = cpu.semaphore('full', { count: 65_535 });
      cpu.task('t', () => full.post());
    });
    expect(onlyFinding(outcome).id).toBe('A_overflow');
    for (const count of [-1, 65_536]) {
      expect(() => runCpu((cpu) => cpu.semaphore('s', { count }))).toThrow(/A_overflow/);
    }
  });

  test('binding to an Event needs supportsEvents', () => {
    const build = (cpu) => cpu.semaphore('s', { event: cpu.event('e') });
    expect(() => runCpu(build, { cpu: { supportsEvents: false } })).toThrow(/A_noEvents/);
  });
});

describe('Event', () => {
  test('a pend takes all of its andMask or any of its orMask, and bit 31 is a bit like any', () => {
    const { timeline } = runClean((cpu, log) => {
      const event = cpu.event('event');
      cpu.task('waiter', { priority: 2 }, function* () {
        log(yield* event.pend(0b11, 0));
        log(yield* event.pend(0, 1 << 31));
        log(yield* event.pend(0b1100, 0, 2));
        log(yield* event.getPostedEvents());
      });
      cpu.task('poster', function* () {
        for (const bits of [0b101, 0b10, 1 << 31]) {
          yield* sleep(1);
          yield* event.post(bits);
        }
      });
    });
    expect(timeline).toEqual(['2 3', `3 ${2 ** 31}`, '5 0', '5 4']);
  });
});

describe('Mailbox', () => {
  test('a message is copied when it is posted', () => {
    const { log } = runClean((cpu, log) => {
      const box = cpu.mailbox('box');
      cpu.task('t', function* () {
        const message = { samples: [1] };
        yield* box.post(message);
        message.samples.push(2);
        log([yield* box.post(message, 0), yield* box.pend(), yield* box.pend(1)]);
      });
    });
    expect(log).toEqual([[false, { samples: [1] }, undefined]]);
  });

  test('its reader and writer events follow its messages and its room', () => {
    const { log } = runClean((cpu, log) => {
      const event = cpu.event('event');
      const box = cpu.mailbox('box', {
        capacity: 2,
        readerEvent: event,
        readerEventId: 1,
        writerEvent: event,
        writerEventId: 2,
      });
      cpu.task('t', function* () {
        for (const call of ['post', 'post', 'pend', 'pend']) {
          log(yield* event.getPostedEvents());
          yield* box[call](1);
        }
        log(yield* event.getPostedEvents());
      });
    });
    expect(log).toEqual([2, 3, 1, 3, 2]);
  });

  test('it needs room for a message', () => {
    expect(() => runCpu((cpu) => cpu.mailbox('box', { capacity: 0 }))).toThrow(/A_invalidBufSize/);
  });
});
