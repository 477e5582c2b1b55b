import { MisuseError, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { CONTEXTS, inContext, linesOf, onlyFinding, runClean, runCpu } from '../support/model.js';

function objectsOf(cpu) {
  return {
    cpu,
    empty: cpu.semaphore('empty'),
    full: cpu.semaphore('full', { count: 1 }),
    event: cpu.event('event'),
    box: cpu.mailbox('box'),
    queue: cpu.queue('queue'),
    mutex: cpu.gateMutex('mutex'),
    swi: cpu.swi('swi', () => work(0)),
    clock: cpu.clock('clock', { timeout: 1 }, () => work(0)),
    other: cpu.task('other', { priority: -1 }, () => work(0)),
  };
}

/** `ok`, or the id of the refusal if that knows its thread and its line. */
function attempt(context, makeCall, lock?) {
  return runClean((cpu, log) => {
    const objects = objectsOf(cpu);
    inContext(cpu, context, function* () {
      const key = lock && (yield* cpu.disable(lock));
      try {
        yield* makeCall(objects);
        log('ok');
      } catch (error) {
        log(
          error.thread === (context === 'main' ? 'cpu.main()' : 'cpu.caller') && error.site
            ? error.id
            : error,
        );
      }
      if (lock) yield* cpu.restore(lock, key);
    });
  }).log[0];
}

const [OK, CONTEXT, THREAD, MANUAL] = ['ok', 'A_badContext', 'A_badThreadType', 'A_unchecked'];
const ANYWHERE = [OK, OK, OK, OK];

describe('from a Hwi, a Swi, a task and main', () => {
  test.each([
    ['Semaphore_post', (o) => o.empty.post(), ANYWHERE],
    ['Event_post', (o) => o.event.post(1), ANYWHERE],
    ['Swi_post', (o) => o.swi.post(), ANYWHERE],
    ['Clock_start', (o) => o.clock.start(), ANYWHERE],
    ['Clock_stop', (o) => o.clock.stop(), ANYWHERE],
    ['Task_getPri', (o) => o.other.getPri(), ANYWHERE],
    ['Task_getMode', (o) => o.other.getMode(), ANYWHERE],
    ['Queue_put', (o) => o.queue.put({}), ANYWHERE],
    ['Gate_query', (o) => o.mutex.query(1), ANYWHERE],
    ['Semaphore_pend with no timeout', (o) => o.empty.pend(0), ANYWHERE],
    ['Event_pend with no timeout', (o) => o.event.pend(1, 0, 0), ANYWHERE],
    ['Mailbox_pend with no timeout', (o) => o.box.pend(0), ANYWHERE],
    ['Mailbox_post with no timeout', (o) => o.box.post(1, 0), ANYWHERE],
    ['Semaphore_pend that blocks', (o) => o.empty.pend(1), [CONTEXT, CONTEXT, OK, CONTEXT]],
    ['Semaphore_pend that need not block', (o) => o.full.pend(1), [CONTEXT, CONTEXT, OK, OK]],
    ['Event_pend that blocks', (o) => o.event.pend(1, 0, 1), [CONTEXT, CONTEXT, OK, CONTEXT]],
    ['Mailbox_pend that blocks', (o) => o.box.pend(1), [CONTEXT, CONTEXT, OK, CONTEXT]],
    ['Mailbox_post with a timeout', (o) => o.box.post(1, 1), [CONTEXT, CONTEXT, OK, OK]],
    ['Task_yield', (o) => o.cpu.yield(), [OK, OK, OK, MANUAL]],
    ['Task_setPri', (o) => o.other.setPri(1), [OK, OK, OK, MANUAL]],
    ['Clock_getTicks', (o) => o.cpu.getTicks(), [OK, OK, OK, MANUAL]],
    ['Task_sleep', () => sleep(1), [MANUAL, MANUAL, OK, MANUAL]],
    ['Task_exit', (o) => o.cpu.exit(), [MANUAL, MANUAL, undefined, MANUAL]],
    ['Swi_getTrigger', (o) => o.cpu.getTrigger(), [OK, OK, MANUAL, MANUAL]],
    ['Swi_self', (o) => o.cpu.currentSwi(), [OK, OK, MANUAL, MANUAL]],
    ['create', (o) => o.cpu.create(() => o.cpu.event('new')), [THREAD, THREAD, OK, OK]],
    ['Task_delete', (o) => o.other.delete(), [THREAD, THREAD, OK, OK]],
    ['Clock_delete', (o) => o.clock.delete(), [THREAD, THREAD, OK, OK]],
    ['Semaphore_reset', (o) => o.empty.reset(1), [MANUAL, MANUAL, OK, OK]],
  ])('%s', (_, makeCall, expected) => {
    expect(CONTEXTS.map((context) => attempt(context, makeCall))).toEqual(expected);
  });

  test.each(['hwi', 'swi', 'task'])('the %s lock can be taken and restored', (lock) => {
    expect(CONTEXTS.map((context) => attempt(context, () => work(0), lock))).toEqual(ANYWHERE);
  });
});

describe.each(['hwi', 'swi', 'task'])('a task that holds the %s lock', (lock) => {
  test.each([
    ['sleep', () => sleep(1), 'A_sleepTaskDisabled'],
    ['yield', (o) => o.cpu.yield(), MANUAL],
    ['a pend that blocks', (o) => o.empty.pend(), 'A_pendTaskDisabled'],
    ['a pend that need not block', (o) => o.full.pend(), OK],
    ['Event_pend', (o) => o.event.pend(1, 0), 'A_pendTaskDisabled'],
    ['Mailbox_pend', (o) => o.box.pend(), 'A_pendTaskDisabled'],
  ])('tries %s', (_, makeCall, expected) => {
    expect(attempt('task', makeCall, lock)).toBe(expected);
  });
});

describe("TI's other assertions", () => {
  test.each([
    ['A_badTimeout', () => sleep(Infinity)],
    ['A_badPriority', (o) => o.other.setPri(0)],
    ['A_nullEventMasks', (o) => o.event.pend(0, 0)],
    ['A_nullEventId', (o) => o.event.post(0)],
    ['A_overflow', (o) => o.empty.reset(65_536)],
    [
      'A_badTaskState',
      function* ({ cpu }) {
        yield* (yield* cpu.currentTask()).delete();
      },
    ],
  ])('%s', (id, makeCall) => {
    expect(attempt('task', makeCall)).toBe(id);
  });

  const afterWaiter = (wait, makeCall) =>
    function* (o) {
      yield* o.cpu.create(() => o.cpu.task('first', { priority: 2 }, () => wait(o)));
      yield* makeCall(o);
    };

  test('a second waiter on an Event is A_eventInUse', () => {
    const pend = (o) => o.event.pend(1, 0, 5);
    expect(attempt('task', afterWaiter(pend, pend))).toBe('A_eventInUse');
  });

  test.each([
    ['reset', (o) => o.empty.pend(5), (o) => o.empty.reset(1)],
    ['delete of a semaphore', (o) => o.empty.pend(5), (o) => o.empty.delete()],
    ['delete of a mailbox', (o) => o.box.pend(5), (o) => o.box.delete()],
    ['delete of an Event', (o) => o.event.pend(1, 0, 5), (o) => o.event.delete()],
  ])('%s is refused while a task waits', (_, wait, makeCall) => {
    expect(attempt('task', afterWaiter(wait, makeCall))).toBe(MANUAL);
  });

  test('misuse is a typed error with the id, the thread, the line and the cure', () => {
    const { log } = runClean((cpu, log) => {
      const ready = cpu.semaphore('ready');
      inContext(cpu, 'hwi', function* () {
        try {
          yield* ready.pend();
        } catch (error) {
          log(error);
        }
      });
    });
    expect(log[0]).toBeInstanceOf(MisuseError);
    expect(log[0]).toMatchObject({
      id: CONTEXT,
      thread: 'cpu.caller',
      site: { file: expect.stringMatching(/contexts\.test\.ts$/) },
      cure: expect.stringContaining('timeout of 0'),
    });
  });

  test('uncaught, it ends the run with a finding', () => {
    const outcome = runCpu((cpu) => {
      const ready = cpu.semaphore('ready');
      inContext(cpu, 'swi', function* () {
        yield* ready.pend(5);
      });
    });
    expect(outcome.end).toBe('failed');
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'wrong-context', id: CONTEXT });
    expect(linesOf(outcome.findings[0])).toEqual(['yield* ready.pend(5);']);
  });
});
