// Rules of TI's code that the first release had wrong.

import { now, orThrow, sleep, statusCode, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { MS, onlyFinding, runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { attach, opened, pool, runCores, send } from './cores.js';

const EXTRA = { id: 1, base: 0xa000_0000, len: 0x1_0000 };
const BLOCKS = { blockSize: 128, numBlocks: 2 };
const HEAPS = [
  ['heapBufMP', BLOCKS],
  ['heapMemMP', { sharedBufSize: 512 }],
] as const;
const PAIR = { system: { procSync: 'PAIR' } };

function* tryEach(log, attempts) {
  for (const attempt of attempts) log(yield* refusal(attempt));
}

describe("a region's heap", () => {
  test("cannot be built at start by another owner than region 0's", () => {
    const system = { ipc: { regions: [{ ...EXTRA, owner: 'b' }] } };
    const { findings } = runCores({ a: null, b: null }, { system });
    expect(findings[0]).toMatchObject({ id: 'A_nullPointer', threads: ['b.main'] });
  });

  test.each(['PAIR', 'ALL'])(
    'fails any attach under %s until its owner has made it',
    (procSync) => {
      const { log } = runSystem(
        (system, log) => {
          const regions = [{ ...EXTRA, owner: 'c' }];
          for (const [name, remote] of ['ab', 'ba']) {
            const cpu = system.processor(name, { ipc: { regions } });
            cpu.task('main', function* () {
              const status = yield* cpu.ipc.start();
              log(procSync === 'ALL' ? status : yield* attach(cpu, remote));
            });
          }
          const c = system.processor('c', { boot: '20ms' });
          c.task('main', () => c.ipc.start());
        },
        { system: { procSync }, until: '30ms' },
      );
      expect(log[0]).toBe('E_NOTFOUND');
    },
  );

  test('is opened by an attach to any processor', () => {
    const entry = { ...EXTRA, owner: 'c' };
    const bodies = {
      *a(cpu) {
        for (const remote of 'cb') yield* attach(cpu, remote);
      },
      *b(cpu, log) {
        yield* sleep(10);
        log(yield* attach(cpu, 'a'));
        log((yield* cpu.sharedRegion.getHeap(1).alloc(64)).size);
      },
      *c(cpu) {
        yield* attach(cpu, 'a');
        cpu.sharedRegion.setEntry(entry);
      },
    };
    const processors = { b: { ipc: { regions: [entry] } } };
    expect(runCores(bodies, { ...PAIR, processors }).log).toEqual(['S_SUCCESS', 64]);
  });

  test("is not found if the owner's table lacks the region", () => {
    const bodies = {
      a: (cpu) => attach(cpu, 'b'),
      *b(cpu, log) {
        log([yield* attach(cpu, 'a'), cpu.sharedRegion.getHeap(1)]);
      },
    };
    const processors = { b: { ipc: { regions: [EXTRA] } } };
    const { log } = runCores(bodies, { ...PAIR, processors, until: '20ms' });
    expect(log).toEqual([['E_NOTFOUND', undefined]]);
  });

  test("is made by the owner's setEntry", () => {
    const a = function* ({ sharedRegion, heapBufMP }, log) {
      sharedRegion.setEntry(EXTRA);
      log(typeof (yield* heapBufMP.create({ ...BLOCKS, regionId: 1 })));
    };
    expect(runCores({ a, b: null }).log).toEqual(['object']);
  });

  test("is opened by another's setEntry, which fails until it is there", () => {
    const { log } = runCores({
      *a({ sharedRegion }) {
        yield* sleep(1);
        sharedRegion.setEntry(EXTRA);
      },
      *b({ sharedRegion }, log) {
        log([sharedRegion.setEntry(EXTRA), sharedRegion.getEntry(1)]);
        yield* sleep(2);
        log([sharedRegion.setEntry(EXTRA), (yield* sharedRegion.getHeap(1).alloc(8)).size]);
      },
    });
    expect(log).toEqual([
      ['E_FAIL', undefined],
      ['S_SUCCESS', 8],
    ]);
  });

  test.each(['a', 'b'])("goes with %s's clearEntry", (name) => {
    const body = function* ({ sharedRegion }, log) {
      const heap = sharedRegion.getHeap(1);
      yield* sleep(1);
      sharedRegion.clearEntry(1);
      log(yield* refusal(() => heap.alloc(8)));
    };
    const system = { ipc: { regions: [EXTRA] } };
    expect(runCores({ a: null, b: null, [name]: body }, { system }).log).toEqual(['A_unchecked']);
  });
});

describe('the contexts that may make a call', () => {
  const listener = () => {};
  /** Each prepares in a task, and gives the call. */
  const NOT_IN_A_HWI = {
    registerEventSingle: ({ notify }) => given(() => notify.registerEventSingle('b', 7, listener)),
    *unregisterEventSingle({ notify }) {
      yield* notify.registerEventSingle('b', 7, listener);
      return () => notify.unregisterEventSingle('b', 7);
    },
    disable: ({ notify }) => given(() => notify.disable('a')),
    *restore({ notify }) {
      const key = yield* notify.disable('a');
      return () => notify.restore('a', key);
    },
    'add to a fixed table': onTable((table) => table.add('y', 2), { maxRuntimeEntries: 4 }),
    'remove from a fixed table': onTable((table) => table.remove('x'), { maxRuntimeEntries: 4 }),
    getLocal: onTable((table) => table.getLocal('x')),
    get: onTable((table) => table.get('x')),
    match: onTable((table) => table.match('x')),
    *'MessageQ open'({ messageQ }) {
      yield* messageQ.create('q');
      return () => messageQ.open('q');
    },
    *'a later GateMP open'({ gateMP }) {
      yield* gateMP.create({ name: 'g' });
      return () => gateMP.open('g');
    },
  };
  const USING_THE_HEAP = {
    registerEvent: ({ notify }) => given(() => notify.registerEvent('b', 7, listener)),
    *unregisterEvent({ notify }) {
      yield* notify.registerEvent('b', 7, listener);
      return () => notify.unregisterEvent('b', 7, listener);
    },
    'NameServer create': ({ nameServer }) => given(() => nameServer.create('t')),
    'NameServer delete': onTable((table) => table.delete()),
    'add to a growing table': onTable((table) => table.add('y', 2)),
    'remove from a growing table': onTable((table) => table.remove('x')),
    'GateMP create': ({ gateMP }) => given(() => gateMP.create()),
    *'GateMP delete'({ gateMP }) {
      const gate = yield* gateMP.create();
      return () => gate.delete();
    },
    *"the last close of another's GateMP"({ gateMP }) {
      const gate = yield* opened(gateMP, 'remote');
      return () => gate.close();
    },
    'heap create': ({ heapBufMP }) => given(() => heapBufMP.create(BLOCKS)),
    *'heap open'({ heapBufMP }) {
      yield* heapBufMP.create({ ...BLOCKS, name: 'h' });
      return () => heapBufMP.open('h');
    },
    *'heap close'({ heapBufMP }) {
      yield* heapBufMP.create({ ...BLOCKS, name: 'h' });
      const heap = yield* heapBufMP.open('h');
      return () => heap.close();
    },
  };
  const ONLY_IN_A_TASK = {
    'MessageQ create': ({ messageQ }) => given(() => messageQ.create()),
    *'MessageQ delete'({ messageQ }) {
      const queue = yield* messageQ.create();
      return () => queue.delete();
    },
  };

  function* given(call) {
    yield* sleep(0);
    return call;
  }

  function onTable(use, params?) {
    return function* ({ nameServer }) {
      const table = yield* nameServer.create('t', params);
      yield* table.add('x', 1);
      return () => use(table);
    };
  }

  /** Those of a Swi and a Hwi that are refused. */
  function refusedIn(prepare, a = {}) {
    return ['swi', 'hwi'].filter((context) => {
      let attempt;
      const bodies = {
        *a(cpu, _, caller) {
          attempt = yield* prepare(cpu);
          yield* caller.post();
        },
        b: ({ gateMP }) => gateMP.create({ name: 'remote' }),
      };
      const declare = ({ a }, log) =>
        a[context]('caller', {}, function* () {
          log(yield* refusal(attempt));
        });
      const { log } = runCores(bodies, { declare, processors: { a } });
      expect(log).toHaveLength(1);
      return log[0] === 'A_badContext';
    });
  }

  test.each(Object.entries(NOT_IN_A_HWI))('%s enters a GateSwi', (_, prepare) => {
    expect(refusedIn(prepare)).toEqual(['hwi']);
  });

  test.each(Object.entries(USING_THE_HEAP))("%s enters the default heap's gate", (_, prepare) => {
    expect(refusedIn(prepare)).toEqual(['swi', 'hwi']);
    expect(refusedIn(prepare, { heapGate: 'gateSwi' })).toEqual(['hwi']);
  });

  test.each(Object.entries(ONLY_IN_A_TASK))('%s enters a GateMutexPri', (_, prepare) => {
    expect(refusedIn(prepare)).toEqual(['swi', 'hwi']);
    expect(refusedIn(prepare, { heapGate: 'gateHwi' })).toEqual(['swi', 'hwi']);
  });

  test.each([
    ["the owner's start", 0, ({ ipc }) => ipc.start()],
    ["the owner's stop", 1, ({ ipc }) => ipc.stop()],
    ['an attach that does the work', 1, ({ ipc }) => ipc.attach('b')],
    ['a detach that does the work', 2, ({ ipc }) => ipc.detach('b')],
  ])('%s uses the default heap', (_, stage, call) => {
    const { findings } = runSystem(
      (system) => {
        const [a, b] = ['a', 'b'].map((name) => system.processor(name));
        const caller = a.swi('caller', () => call(a));
        a.task('main', function* () {
          if (stage > 0) yield* a.ipc.start();
          if (stage > 1) yield* attach(a, 'b');
          for (let i = 0; i < 5; i++) {
            yield* caller.post();
            yield* sleep(1);
          }
        });
        b.task('main', function* () {
          yield* b.ipc.start();
          if (stage === 0) return;
          yield* attach(b, 'a');
          if (stage > 1) yield* b.ipc.detach('a');
        });
      },
      { ...PAIR, until: '20ms' },
    );
    expect(findings[0]).toMatchObject({ id: 'A_badContext', threads: ['a.caller'] });
  });

  test('a listener for a remote event is in a Hwi', () => {
    const { findings } = runCores({
      a: ({ notify }) => notify.registerEvent('b', 7, () => notify.disable('b')),
      *b({ notify }) {
        yield* sleep(1);
        yield* notify.sendEvent('a', 7);
      },
    });
    expect(findings[0]).toMatchObject({
      id: 'A_badContext',
      cure: expect.stringMatching(/listener/),
    });
  });
});

test("a name query waits for the remote's busy Swi, and a message does not", () => {
  const { log } = runCores(
    {
      *a(cpu, log) {
        yield* pool(cpu);
        const queue = yield* opened(cpu.messageQ, 'q');
        yield* sleep(6 - (yield* now()) / MS);
        yield* send(cpu, queue);
        yield* cpu.messageQ.open('q');
        log((yield* now()) / MS);
      },
      *b(cpu, log, declared) {
        declared.queue = yield* cpu.messageQ.create('q');
      },
    },
    {
      declare({ b }, log) {
        const declared: any = {};
        const busy = b.swi('busy', { priority: 5 }, function* () {
          yield* work('10ms');
          log(yield* declared.queue.count());
        });
        b.hwi('trigger', { at: ['5ms'] }, () => busy.post());
        return declared;
      },
    },
  );
  expect(log).toEqual([1, 15]);
});

describe('Notify', () => {
  test('runs the listeners of a send to oneself with interrupts off', () => {
    const a = function* ({ notify }, log) {
      yield* notify.registerEvent('a', 7, function* () {
        yield* work(2);
        log(yield* refusal(() => sleep(1)));
      });
      yield* notify.sendEvent('a', 7);
    };
    const declare = ({ a }, log) => a.hwi('tick', { at: [1] }, () => log('interrupt'));
    expect(runCores({ a }, { declare }).log).toEqual(['A_sleepTaskDisabled', 'interrupt']);
  });

  test.each([
    ['registerEvent', (notify) => notify.registerEvent('a', 9, () => {})],
    ['unregisterEventSingle', (notify) => notify.unregisterEventSingle('a', 8)],
    ['disableEvent', (notify) => notify.disableEvent('a', 8)],
  ])('lets events in after a %s inside a disable', (_, change) => {
    const { log, kinds } = runCores({
      *a({ notify }) {
        yield* sleep(2);
        yield* notify.sendEvent('b', 7);
      },
      *b({ notify }, log) {
        for (const id of [7, 8]) yield* notify.registerEventSingle('a', id, () => log('event'));
        const key = yield* notify.disable('a');
        yield* change(notify);
        yield* sleep(4);
        log('restore');
        yield* notify.restore('a', key);
      },
    });
    expect([log, kinds]).toEqual([['event', 'restore'], ['interrupts-leaked']]);
  });

  test('asserts on a registerEvent after a registerEventSingle', () => {
    const a = function* ({ notify }, log) {
      yield* notify.registerEventSingle('a', 7, log);
      log(yield* refusal(() => notify.registerEvent('a', 7, log)));
    };
    expect(runCores({ a }).log).toEqual(['A_internal']);
  });

  test('turns an event off at an unregisterEventSingle after a registerEvent', () => {
    const a = function* ({ notify }, log) {
      yield* notify.registerEvent('a', 7, log);
      log([yield* notify.unregisterEventSingle('a', 7), yield* notify.sendEvent('a', 7)]);
    };
    expect(runCores({ a }).log).toEqual([['S_SUCCESS', 'E_EVTNOTREGISTERED']]);
  });

  test('gives 1 as the first key', () => {
    const a = function* ({ notify }, log) {
      log([yield* notify.disable('a'), yield* notify.disable('a')]);
    };
    expect(runCores({ a }).log).toEqual([[1, 2]]);
  });
});

describe('GateMP', () => {
  test("the opener's last close frees its seat at a CUSTOM1 gate", () => {
    const { log } = runCores({
      a: ({ gateMP }) => gateMP.create({ name: 'g', remoteProtect: 'CUSTOM1' }),
      *b({ gateMP }) {
        const gate = yield* opened(gateMP, 'g');
        yield* sleep(4);
        yield* gate.close();
      },
      *c({ gateMP }, log) {
        yield* sleep(3);
        log(yield* gateMP.open('g'));
        yield* sleep(4);
        const gate = orThrow(yield* gateMP.open('g'));
        yield* gate.leave(yield* gate.enter());
        log('entered');
      },
    });
    expect(log).toEqual(['E_FAIL', 'entered']);
  });

  test('a gate with no remote protection needs no region and no start', () => {
    const { findings } = runSystem((system) => {
      const [a] = ['a', 'b'].map((name) => system.processor(name));
      a.task('main', function* () {
        const gate = orThrow(yield* a.gateMP.create({ remoteProtect: 'NONE' }));
        yield* gate.leave(yield* gate.enter());
        yield* gate.delete();
      });
    });
    expect(findings).toEqual([]);
  });

  test.each(HEAPS)('a %s cannot be created over such a gate', (module, params) => {
    const a = function* (cpu, log) {
      const gate = yield* cpu.gateMP.create({ remoteProtect: 'NONE' });
      log(yield* refusal(() => cpu[module].create({ ...params, gate })));
    };
    expect(runCores({ a, b: null }).log).toEqual(['A_idTooLarge']);
  });

  test.each(HEAPS)('each open of a %s opens its gate', (module, params) => {
    const a = function* (cpu, log) {
      const gate = yield* cpu.gateMP.create();
      yield* cpu[module].create({ ...params, name: 'h', gate });
      const heap = yield* cpu[module].open('h');
      yield* tryEach(log, [() => gate.delete(), () => heap.close(), () => gate.delete()]);
    };
    expect(runCores({ a, b: null }).log).toEqual(['A_invalidDelete', 'S_SUCCESS', 'S_SUCCESS']);
  });

  test('the owner cannot stop while a heap has the default gate open', () => {
    const a = function* (cpu, log) {
      yield* cpu.heapBufMP.create({ ...BLOCKS, name: 'h' });
      yield* cpu.heapBufMP.open('h');
      log(yield* refusal(() => cpu.ipc.stop()));
    };
    expect(runCores({ a }).log).toEqual(['A_invalidDelete']);
  });

  test.each(HEAPS)(
    'a %s that was only created outlives its gate, and cannot be used',
    (module, params) => {
      const a = function* (cpu, log) {
        const gate = yield* cpu.gateMP.create();
        const heap = yield* cpu[module].create({ ...params, gate });
        yield* tryEach(log, [() => gate.delete(), () => heap.alloc(8)]);
      };
      expect(runCores({ a, b: null }).log).toEqual(['S_SUCCESS', 'A_unchecked']);
    },
  );

  test('an opened heap keeps the default gate through a detach', () => {
    const { log } = runCores({
      *a(cpu) {
        yield* cpu.heapBufMP.create({ ...BLOCKS, name: 'h' });
      },
      *b(cpu, log) {
        const heap = yield* opened(cpu.heapBufMP, 'h');
        log(yield* cpu.ipc.detach('a'));
        log((yield* heap.alloc(8)).size);
      },
    });
    expect(log).toEqual(['S_SUCCESS', 8]);
  });

  test("the default gate has a name, which takes one of the owner's entries", () => {
    const { log } = runCores(
      {
        *a({ gateMP }, log) {
          log(yield* gateMP.create({ name: 'g' }));
        },
        *b({ gateMP }, log) {
          yield* sleep(1);
          log((yield* gateMP.open('_GateMP_TI_dGate')).id === gateMP.getDefaultRemote().id);
        },
      },
      { system: { ipc: { maxRuntimeEntries: 1 } } },
    );
    expect(log).toEqual(['E_nameFailed', true]);
  });

  test('a CUSTOM1 gate takes five lines', () => {
    const a = ({ gateMP }, log) => (
      log(gateMP.sharedMemReq({ remoteProtect: 'CUSTOM1' })),
      sleep(0)
    );
    expect(runCores({ a, b: null }).log).toEqual([640]);
  });

  test("the unicache's Cache module has the first GateDualCore", () => {
    const { log } = runSystem((system, log) => {
      const [a] = ['a', 'b'].map((name) => system.processor(name, { cache: 'unicache' }));
      a.task('main', function* () {
        log(yield* refusal(() => a.create(() => a.gateDualCore('g'))));
      });
    });
    expect(log).toEqual(['E_gateInUse']);
  });
});

describe('the shared heaps', () => {
  test('an alignment of 0 is the default to Memory, and never fits a HeapMemMP itself', () => {
    const a = function* ({ heapMemMP, memory }, log) {
      const heap = yield* heapMemMP.create({ sharedBufSize: 512 });
      log([(yield* memory.alloc(heap, 64, 0)).size, yield* heap.alloc(64, 0)]);
    };
    expect(runCores({ a }).log).toEqual([[64, 'E_memory']]);
  });

  test.each(HEAPS)(
    "an opener's delete closes a %s, and the creator's close deletes it",
    (module, params) => {
      const a = function* (cpu, log) {
        const made = yield* cpu[module].create({ ...params, name: 'h' });
        log(yield* (yield* cpu[module].open('h')).delete());
        yield* made.free(yield* made.alloc(8));
        log([yield* made.close(), yield* cpu[module].open('h')]);
      };
      expect(runCores({ a }).log).toEqual(['S_SUCCESS', ['S_SUCCESS', 'E_NOTFOUND']]);
    },
  );

  test.each(HEAPS)('a %s never says that it blocks', (module, params) => {
    const a = function* (cpu, log) {
      const gate = yield* cpu.gateMP.create({ localProtect: 'THREAD' });
      log((yield* cpu[module].create({ ...params, gate })).isBlocking());
    };
    expect(runCores({ a, b: null }).log).toEqual([false]);
  });
});

describe('NameServer', () => {
  test('a second create gives the same table, which then takes two deletes', () => {
    const a = function* ({ nameServer }, log) {
      const [first, second] = [yield* nameServer.create('t'), yield* nameServer.create('t')];
      yield* first.add('x', 1);
      yield* first.delete();
      yield* tryEach(log, [() => second.get('x'), () => second.delete(), () => first.get('x')]);
    };
    expect(runCores({ a }).log).toEqual([1, 'S_SUCCESS', 'A_unchecked']);
  });

  test('with other parameters it is reported, and not counted', () => {
    const outcome = runCores({
      *a({ nameServer }, log) {
        yield* nameServer.create('t');
        yield* (yield* nameServer.create('t', { maxNameLen: 20 })).delete();
        log(yield* nameServer.getHandle('t'));
      },
    });
    expect(outcome.log).toEqual([undefined]);
    expect(onlyFinding(outcome)).toMatchObject({ kind: 'param-mismatch', id: 'E_paramMismatch' });
  });

  test('a name that is too long is not found', () => {
    const a = function* ({ nameServer, messageQ, gateMP, heapBufMP }, log) {
      const table = yield* nameServer.create('t');
      const name = 'x'.repeat(40);
      log(yield* table.get(name));
      for (const module of [messageQ, gateMP, heapBufMP]) log(yield* module.open(name));
    };
    expect(runCores({ a, b: null }).log).toEqual(Array(4).fill('E_NOTFOUND'));
  });

  test('a get times out if the last processor that it asks does', () => {
    const bodies = {
      *a({ nameServer }, log) {
        const table = yield* nameServer.create('t');
        yield* sleep(1);
        for (const processors of [
          ['b', 'c'],
          ['c', 'b'],
        ])
          log(yield* table.get('x', { processors, timeout: 2 }));
      },
      *b(cpu) {
        const key = yield* cpu.notify.disable('a');
        yield* sleep(10);
        yield* cpu.notify.restore('a', key);
      },
      c: null,
    };
    expect(runCores(bodies).log).toEqual(['E_NOTFOUND', 'E_TIMEOUT']);
  });

  test('match needs values of one word', () => {
    const a = function* ({ nameServer }, log) {
      const table = yield* nameServer.create('t', { maxValueLen: 8 });
      log(yield* refusal(() => table.match('x')));
    };
    expect(runCores({ a }).log).toEqual(['A_invalidLen']);
  });
});

test('maxRuntimeEntries limits the queues, named or not', () => {
  const a = function* ({ messageQ }, log) {
    const first = yield* messageQ.create();
    log([yield* messageQ.create(), yield* messageQ.create('q')]);
    yield* first.delete();
    log(typeof (yield* messageQ.create('q')));
  };
  const system = { ipc: { maxRuntimeEntries: 1 } };
  expect(runCores({ a }, { system }).log).toEqual([['E_maxReached', 'E_maxReached'], 'object']);
});

test('the calls that have a status in C have it here', () => {
  const a = function* (cpu, log) {
    const { messageQ, nameServer, sharedRegion } = cpu;
    yield* pool(cpu);
    log(yield* messageQ.free(yield* messageQ.alloc(0, 64)));
    log(yield* (yield* messageQ.create()).delete());
    log(yield* messageQ.unregisterHeap(0));
    log(yield* (yield* nameServer.create('t')).delete());
    log(sharedRegion.setEntry(EXTRA));
    log(sharedRegion.clearEntry(1));
  };
  expect(runCores({ a }).log).toEqual(Array(6).fill('S_SUCCESS'));
  expect(statusCode('E_FAIL', 'SharedRegion')).toBe(-1);
});

describe('SharedRegion', () => {
  test('tests for an overlap before it finds that the entry is valid', () => {
    const entry = { ...EXTRA, createHeap: false };
    const a = ({ sharedRegion }, log) =>
      tryEach(
        log,
        [entry, entry, { ...entry, base: 0xb000_0000 }].map(
          (each) => () => sharedRegion.setEntry(each),
        ),
      );
    expect(runCores({ a, b: null }).log.slice(1)).toEqual(['A_overlap', 'A_alreadyExists']);
  });

  test('has no id for an address in no region', () => {
    const a = ({ sharedRegion }, log) =>
      tryEach(log, [() => sharedRegion.getSRPtr(64, sharedRegion.getId(64))]);
    expect(runCores({ a, b: null }).log).toEqual(['A_idTooLarge']);
  });
});
