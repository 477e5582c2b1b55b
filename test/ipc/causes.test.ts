import assert from 'node:assert';
import { ModelError, orThrow, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { linesOf, onlyFinding, runSystem } from '../support/model.js';
import { findingOf, opened, pool, runCores, send } from './cores.js';

describe('a refused event', () => {
  /** `b` registers for event 10 at 2 ms, and waits for it. */
  function signal(a, { before, ...options }: any = {}) {
    return runCores(
      {
        a,
        *b(cpu, _, { go }) {
          yield* sleep(2);
          yield* cpu.notify.registerEvent('a', 10, () => go.post());
          if (before) yield* before(cpu, go);
          yield* go.pend();
        },
      },
      { declare: ({ b }) => ({ go: b.semaphore('go') }), ...options },
    );
  }
  function* sendAt(cpu, tick: number, event = 10) {
    yield* sleep(tick);
    return yield* cpu.notify.sendEvent('b', event);
  }

  test('is named, with its line, in the hang of the task that it would have woken', () => {
    const finding = onlyFinding(signal((cpu) => sendAt(cpu, 1)));
    expect(finding.message).toContain(
      'a.main sent event 10 to b at 1ms, but sendEvent gave E_EVTNOTREGISTERED, and it did not try again. b had not registered for it yet.',
    );
    expect(linesOf({ sites: [...finding.sites, ...(finding.causeSites ?? [])] })).toContain(
      "return yield* cpu.notify.sendEvent('b', event);",
    );
    expect(finding.cure).not.toContain('daemon');
  });

  test('is named if it was disabled, or has the wrong id', () => {
    const before = (cpu) => cpu.notify.disableEvent('a', 10);
    const disabled = signal((cpu) => sendAt(cpu, 3), { before });
    expect(onlyFinding(disabled).message).toContain('E_EVTDISABLED');
    const wrong = signal((cpu) => sendAt(cpu, 3, 11));
    expect(onlyFinding(wrong).message).toContain(
      'never registered for that event from a, only for 10',
    );
  });

  test('does not bring advice to test a status that a bounded retry tests', () => {
    const { message, cure } = onlyFinding(
      signal(function* (cpu) {
        for (let i = 0; i < 3 && (yield* sendAt(cpu, 0)) !== 'S_SUCCESS'; i++) yield* work('1us');
      }),
    );
    expect(message).toContain('none of its 3 tries succeeded');
    expect(cure).toMatch(/^Keep trying/);
  });

  test('is a warning at a cut, but not while its sender still tries', () => {
    const declare = ({ a, b }) => {
      a.clock('beat', { period: 1, start: true }, () => work('1us'));
      return { go: b.semaphore('go') };
    };
    const causesOf = ({ findings }) => findings.filter(({ kind }) => kind !== 'possibly-stuck');
    const [lost, ...others] = causesOf(signal((cpu) => sendAt(cpu, 1), { declare, until: '9ms' }));
    expect(others).toEqual([]);
    expect(lost).toMatchObject({ kind: 'ignored-status', threads: ['a.main', 'b.main'] });
    function* persist(cpu) {
      for (let tick = 1; (yield* sendAt(cpu, tick)) !== 'S_SUCCESS'; tick = 5);
    }
    for (const until of ['1ms', '4ms', '9ms'])
      expect(causesOf(signal(persist, { declare, until }))).toEqual([]);
  });

  test('is not blamed once it was sent again, or if its listener posts something else', () => {
    const again = signal(
      function* (cpu) {
        while ((yield* sendAt(cpu, 1)) !== 'S_SUCCESS');
      },
      { before: (_, go) => go.pend() },
    );
    expect(onlyFinding(again).message).not.toContain('E_EVT');

    const other = signal(
      function* (cpu) {
        yield* sendAt(cpu, 3, 12);
        yield* sendAt(cpu, 3, 12);
      },
      {
        *before(cpu) {
          const log = yield* cpu.create(() => cpu.semaphore('log'));
          yield* cpu.notify.registerEvent('a', 12, () => log.post());
          yield* log.pend();
          yield* cpu.notify.disableEvent('a', 12);
        },
      },
    );
    expect(onlyFinding(other).message).not.toContain('E_EVT');
  });

  test('is not what a crashed sender is blamed for: the crash is', () => {
    const declare = ({ a, b }) => {
      a.fault({ kind: 'crash', at: '3ms' });
      return { go: b.semaphore('go') };
    };
    expect(onlyFinding(signal((cpu) => sendAt(cpu, 5), { declare })).message).toContain(
      'a crashed at 3ms. b.main waits for its event 10.',
    );
  });
});

describe('another failed call', () => {
  function* read(cpu) {
    yield* pool(cpu, 1);
    const inbox = orThrow(yield* cpu.messageQ.create('inbox'));
    for (;;) yield* inbox.get();
  }

  test('is named if it is the allocation of the message that a reader waits for', () => {
    const outcome = runCores({
      *a(cpu) {
        yield* pool(cpu, 1);
        yield* send(cpu, yield* opened(cpu.messageQ, 'inbox'));
        yield* cpu.messageQ.alloc(0, 64);
      },
      b: read,
    });
    const { message } = findingOf(outcome, 'left-blocked');
    expect(message).toContain('a.main called MessageQ.alloc(64)');
    expect(message).not.toContain('MessageQ.open');
  });

  test("is named if it is the open of the reader's queue, and not of another", () => {
    const opening = (name: string) =>
      runCores({
        *a(cpu) {
          yield* cpu.messageQ.open(name);
          yield* pool(cpu, 1);
        },
        b: read,
      });
    expect(findingOf(opening('inbox'), 'left-blocked').message).toContain('gave E_NOTFOUND');
    expect(findingOf(opening('other'), 'left-blocked').message).not.toContain('E_NOTFOUND');
  });

  test('is named if it is the one attach that a peer waits for', () => {
    const outcome = runSystem(
      (system) => {
        const [a, b] = [system.processor('a'), system.processor('b')];
        a.task('main', function* () {
          yield* a.ipc.start();
          yield* a.ipc.attach(b);
        });
        b.task('main', function* () {
          yield* sleep(1);
          yield* b.ipc.start();
          while ((yield* b.ipc.attach(a)) !== 'S_SUCCESS') yield* sleep(1);
        });
      },
      { until: '50ms' },
    );
    const { message, cure } = onlyFinding(outcome);
    expect(message).toContain("a.main called Ipc.attach('b') at 0, which gave E_NOTREADY");
    expect(cure).not.toMatch(/use PAIR|Ipc_start/);
  });
});

describe("a check of the model's own", () => {
  const racing = (check) =>
    runCores({
      *a(cpu) {
        yield* cpu.messageQ.create('worker1');
        check(yield* cpu.messageQ.open('worker2'));
      },
      *b(cpu) {
        yield* sleep(1);
        yield* cpu.messageQ.create('worker2');
      },
    });

  test('is an exception that names the call, and takes no like name for a misspelling', () => {
    const finding = onlyFinding(racing(orThrow));
    expect(finding).toMatchObject({ kind: 'exception', id: 'E_NOTFOUND', threads: ['a.main'] });
    expect(finding.message).toContain("MessageQ.open('worker2') gave E_NOTFOUND");
    expect(finding.message + finding.cure).not.toContain('worker1');
  });

  test('is so for an assertion on a status too', () => {
    const finding = onlyFinding(racing((status) => assert.notEqual(status, 'E_NOTFOUND')));
    expect(finding.kind).toBe('exception');
    expect(finding.message).toContain("Its last call, MessageQ.open('worker2'), gave E_NOTFOUND");
  });

  test('can be caught as a ModelError', () => {
    expect(() => orThrow('E_FAIL')).toThrow(ModelError);
  });
});

test('a loop that retries an open is not told to retry, and hears of the core that never boots', () => {
  const outcome = runSystem(
    (system) => {
      const [a, b] = [system.processor('a'), system.processor('b', { boot: 'never' })];
      a.task('main', function* () {
        yield* a.ipc.start();
        yield* opened(a.messageQ, 'inbox');
      });
      b.task('main', () => b.messageQ.create('inbox'));
    },
    { until: '50ms' },
  );
  const { message, cure } = onlyFinding(outcome);
  expect(message).toContain('b never boots.');
  expect(cure).not.toContain('try again');
});
