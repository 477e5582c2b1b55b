import { orThrow, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { linesOf, MS, onlyFinding, runSystem } from '../support/model.js';
import { attach, findingOf, opened, pool, runCores, send, spawn } from './cores.js';

const PAIR = { procSync: 'PAIR' };
const heartbeat = (cpus) => {
  for (const cpu of Object.values<any>(cpus)) cpu.hwi('heartbeat', { every: 1 }, () => work('1us'));
};
const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error');

describe('a boot', () => {
  const inOrder = (...remotes) =>
    function* (cpu) {
      for (const remote of remotes) yield* attach(cpu, remote);
    };

  test('under ALL, one core that never boots is one finding for all who wait', () => {
    const processors = { c: { boot: 'never' } };
    const finding = onlyFinding(runCores({ a: null, b: null, c: null, d: null }, { processors }));
    expect(finding.message.split('\n')).toEqual([
      'a.main spins in Ipc_start, attaching to c, at step 2 of 4 of the handshake: it has asked, and c has not answered.',
      'b.main spins in Ipc_start, attaching to c, at step 2 of 4 of the handshake: it has asked, and c has not answered.',
      'd.main spins in Ipc_start, attaching to a, at step 1 of 4 of the handshake: a, the lower id, has not asked to attach.',
      'c never boots.',
    ]);
    expect(linesOf(finding)).toEqual(Array(3).fill('yield* cpus[name].ipc.start();'));
  });

  test.each([
    ['never boots', { boot: 'never' }, null, 'b never boots.'],
    ['has ended', {}, null, 'b is not calling Ipc_attach(a), and has no task left.'],
    ['uses NONE', { procSync: 'NONE' }, () => sleep(999), 'b uses procSync NONE'],
  ])('a loop that sleeps between tries is a hang if its peer %s', (_, options, b, why) => {
    const outcome = runCores(
      { a: (cpu) => attach(cpu, 'b'), b },
      { system: PAIR, processors: { b: options }, declare: heartbeat, until: 10 },
    );
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'hang', threads: ['a.main'] });
    expect(outcome.findings[0].message).toContain(why);
  });

  test('so is a loop that does not sleep', () => {
    const a = function* (cpu) {
      while ((yield* cpu.ipc.attach('b')) === 'E_NOTREADY');
    };
    const outcome = runCores({ a, b: null }, { system: PAIR, declare: heartbeat, until: 5 });
    expect(onlyFinding(outcome).message).toContain('a.main keeps calling Ipc_attach(b), at step 2');
  });

  test('a wait that would still end is no error, wherever the run is cut', { tags: 'slow' }, () => {
    const late = function* (cpu) {
      for (let i = 0; i < 6; i++) yield* sleep(1);
      yield* attach(cpu, 'a');
      yield* attach(cpu, 'c');
    };
    const bodies = { a: inOrder('b', 'c'), b: late, c: inOrder('a', 'b') };
    for (let until = 0; until < 25; until++) {
      for (let seed = 0; seed < 4; seed++) {
        const options = { system: PAIR, processors: { b: { boot: 4 } }, until, seed };
        expect(runCores(bodies, options).findings).toEqual([]);
      }
    }
  });

  test('a loop that gave up is no hang', () => {
    const a = function* (cpu) {
      for (let i = 0; i < 3; i++, yield* sleep(1)) yield* cpu.ipc.attach('b');
      for (;;) yield* sleep(1);
    };
    expect(runCores({ a, b: null }, { system: PAIR, until: 50 }).findings).toEqual([]);
  });

  test('a long wait for a peer that is busy with something else is a warning', () => {
    const b = function* () {
      for (;;) yield* sleep(7);
    };
    const finding = onlyFinding(
      runCores({ a: (cpu) => attach(cpu, 'b'), b }, { system: PAIR, until: 200 }),
    );
    expect(finding).toMatchObject({ kind: 'open-poll', severity: 'warning' });
    expect(finding.message).toContain('b.main is busy with something else');
  });

  test('cores that attach in orders that do not match are a deadlock', () => {
    const bodies = {
      a: inOrder('b', 'c', 'd'),
      b: inOrder('a', 'c', 'd'),
      c: inOrder('a', 'd', 'b'),
      d: inOrder('a', 'b', 'c'),
    };
    expect(onlyFinding(runCores(bodies, { system: PAIR, until: 50 }))).toMatchObject({
      kind: 'deadlock',
      threads: ['b.main', 'c.main', 'd.main'],
    });
  });

  test('a peer that waits for something before it starts is named with what it waits for', () => {
    const outcome = runSystem(
      (system) => {
        const [a, b] = [system.processor('a'), system.processor('b')];
        const ready = b.semaphore('ready');
        a.main(() => a.ipc.start());
        b.task('main', () => ready.pend());
      },
      { system: { procSync: 'ALL' } },
    );
    expect(findingOf(outcome, 'hang').message).toContain(
      'b has not called Ipc_start, and b.main is blocked on b.ready.',
    );
  });
});

describe('gates', () => {
  const locker = (first, second) =>
    function* (cpu) {
      if (cpu.name === 'a') for (const name of 'xy') yield* cpu.gateMP.create({ name });
      else yield* sleep(1);
      const [outer, inner] = [yield* opened(cpu.gateMP, first), yield* opened(cpu.gateMP, second)];
      yield* sleep(cpu.name === 'a' ? 2 : 1);
      yield* outer.hold(function* () {
        yield* work(1);
        yield* inner.hold(() => work(1));
      });
    };

  test('lock order across two cores is reported as the cycle closes', () => {
    let reportedAt;
    const observe = (events$) =>
      events$.subscribe(({ type, time }) => type === 'finding' && (reportedAt = time));
    const bodies = { a: locker('x', 'y'), b: locker('y', 'x') };
    const finding = onlyFinding(runCores(bodies, { declare: heartbeat, observe, until: 20 }));
    expect(finding.message.split('\n').slice(0, 2)).toEqual([
      'a.main spins on a.GateMP:y, which b.main holds.',
      'b.main spins on a.GateMP:x, which a.main holds.',
    ]);
    expect([finding.kind, reportedAt < 4 * MS]).toEqual(['deadlock', true]);
  });

  test('a heap call waits for a core that died holding the default gate', () => {
    const outcome = runCores(
      {
        *a(cpu) {
          yield* sleep(3);
          yield* cpu.sharedRegion.getHeap(0).alloc(8);
        },
        b: (cpu) => cpu.gateMP.getDefaultRemote().hold(() => work(9)),
      },
      { declare: ({ b }) => b.fault({ kind: 'crash', at: 2 }) },
    );
    expect(outcome.kinds).toEqual(['gate-mp-abandoned', 'hang']);
    expect(outcome.findings[1].message).toBe(
      'a.main spins on a.GateMP:default, whose lock b has taken.\nb crashed at 2ms.',
    );
  });

  test('a holder that waits for a message from the core that spins is a deadlock', () => {
    const outcome = runCores({
      *a(cpu) {
        const gate = yield* cpu.gateMP.create({ name: 'g' });
        const queue = yield* cpu.messageQ.create('q');
        yield* gate.hold(() => queue.get());
      },
      *b(cpu) {
        yield* sleep(1);
        yield* (yield* opened(cpu.gateMP, 'g')).enter();
      },
    });
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'deadlock', threads: ['a.main', 'b.main'] });
  });
});

describe('pools and messages', () => {
  /** Each sends `burst` messages to the other before it reads any. */
  const chatter = (burst) =>
    function* (cpu) {
      const { messageQ, name } = cpu;
      yield* pool(cpu, 4);
      const own = orThrow(yield* messageQ.create(name));
      const other = yield* opened(messageQ, name === 'a' ? 'b' : 'a');
      for (let n = 0; n < burst; n++) {
        let message;
        while ((message = yield* messageQ.alloc(0, 64)) === 'E_noBlocksLeft') yield* sleep(1);
        yield* messageQ.put(other, message);
        yield* sleep(3);
      }
      for (let n = 0; n < burst; n++) yield* messageQ.free(yield* own.get());
    };

  test('two cores that starve each other are a deadlock, although an interrupt keeps firing', () => {
    const bodies = { a: chatter(3), b: chatter(3) };
    const [finding, ...others] = errorsOf(runCores(bodies, { declare: heartbeat, until: 30 }));
    expect([finding.kind, others]).toEqual(['deadlock', []]);
    expect(finding.message).toMatch(
      /^a.main keeps asking a.HeapBufMP:pool for 64 bytes, but 2 blocks are queued on .* and 2 blocks are queued on/,
    );
  });

  test('a producer that waits for a slow consumer is no error, wherever the run is cut', () => {
    const a = function* (cpu) {
      const heap = yield* pool(cpu, 1);
      const box = yield* cpu.create(() => cpu.mailbox('box'));
      yield* spawn(cpu, 'consumer', {}, function* () {
        for (;;) {
          const block = yield* box.pend();
          yield* sleep(9);
          yield* heap.free(block);
        }
      });
      for (;;) {
        const block = yield* heap.alloc(8);
        yield* block === 'E_noBlocksLeft' ? sleep(1) : box.post(block);
      }
    };
    for (let until = 0; until < 25; until++)
      expect(errorsOf(runCores({ a }, { until }))).toEqual([]);
  });

  test('a reader whose writer has crashed is told so', () => {
    const outcome = runCores(
      {
        *a(cpu) {
          yield* pool(cpu);
          const queue = yield* cpu.messageQ.create('q');
          for (;;) yield* cpu.messageQ.free(yield* queue.get());
        },
        *b(cpu) {
          yield* pool(cpu);
          for (const id = yield* opened(cpu.messageQ, 'q'); ; yield* sleep(2)) yield* send(cpu, id);
        },
      },
      { declare: ({ b }) => b.fault({ kind: 'crash', at: '8500us' }) },
    );
    expect(onlyFinding(outcome)).toMatchObject({
      kind: 'left-blocked',
      message:
        'a.main waits for a message on a.MessageQ:q, to which b.main last wrote.\nb crashed at 8.5ms.',
    });
  });

  test('two readers that each wait for the other are a deadlock', () => {
    const reader = function* (cpu) {
      yield* (yield* cpu.messageQ.create()).get();
    };
    const outcome = runCores({ a: reader, b: reader }, { declare: heartbeat, until: 5 });
    expect(onlyFinding(outcome).kind).toBe('deadlock');
  });

  test.each([
    ['sleeps', () => sleep(1), 10],
    ['does not sleep', function* () {}, undefined],
  ])('a loop that opens a misspelt name and %s is a hang', (_, pause, until) => {
    const b = function* (cpu) {
      while ((yield* cpu.messageQ.open('frame')) === 'E_NOTFOUND') yield* pause();
    };
    const outcome = runCores({ a: (cpu) => cpu.messageQ.create('frames'), b }, { until });
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'hang', cure: "Did you mean 'frames'?" });
  });

  test.each([
    ['waits for b to answer a name query', (cpu) => cpu.messageQ.open('q')],
    [
      'spins in sendEvent, because b has not taken the event before',
      function* ({ notify }) {
        for (;;) yield* notify.sendEvent('b', 7);
      },
    ],
  ])('a thread that %s is stuck once b has crashed', (words, body) => {
    const a = function* (cpu) {
      yield* sleep(2);
      yield* body(cpu);
    };
    const b = ({ notify }) => notify.registerEvent('a', 7, () => {});
    const outcome = runCores({ a, b }, { declare: ({ b }) => b.fault({ kind: 'crash', at: 1 }) });
    expect(onlyFinding(outcome).message).toBe(`a.main ${words}.\nb crashed at 1ms.`);
  });
});
