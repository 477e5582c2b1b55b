import { orThrow, sleep } from 'procsync';
import { describe, expect, test } from 'vitest';
import { runSystem } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { opened, pool, runCores, send } from './cores.js';

const BASE = 0xa000_0000;
/** A region with no heap, which b sees at another address. */
const BARE = {
  system: { ipc: { regions: [{ id: 1, base: BASE, len: 0x4000, createHeap: false }] } },
  processors: { b: { ipc: { regions: [{ id: 1, base: 2 * BASE - 0x9000_0000 }] } } },
};
const baseOf = (cpu) => cpu.sharedRegion.getEntry(1).base;

test(
  'a ListMP carries blocks between cores that see them at different addresses',
  { tags: 'slow' },
  () => {
    const processors = { b: { ipc: { regions: [{ id: 0, base: BASE }] } } };
    for (let seed = 0; seed < 5; seed++) {
      const { log, findings } = runCores(
        {
          *a(cpu) {
            const list = orThrow(yield* cpu.listMP.create({ name: 'work' }));
            for (let n = 0; n < 4; n++) {
              const block = orThrow(yield* cpu.sharedRegion.getHeap(0).alloc(12));
              yield* block.write(8, n);
              yield* list.putTail(block);
              yield* sleep(1);
            }
          },
          *b(cpu, log) {
            const list = yield* opened(cpu.listMP, 'work');
            for (let n = 0; n < 4; n++) {
              let address;
              while ((address = yield* list.getHead()) === undefined);
              const block = yield* cpu.sharedRegion.blockAt(address, 12);
              log(yield* block.read(8));
              yield* cpu.sharedRegion.getHeap(0).free(block);
            }
            yield* list.getGate().hold(() => list.next());
            yield* list.close();
          },
        },
        { processors, seed },
      );
      expect([log, findings]).toEqual([[0, 1, 2, 3], []]);
    }
  },
);

test.each([
  ['gateMP', {}],
  ['listMP', {}],
  ['heapBufMP', { blockSize: 128, numBlocks: 1 }],
  ['heapMemMP', { sharedBufSize: 256 }],
  ['heapMultiBufMP', { bucketEntries: [{ blockSize: 128, numBlocks: 1 }] }],
])('a %s is opened by its address, once it is there and until it is deleted', (module, params) => {
  const { log, findings } = runCores(
    {
      *a(cpu) {
        yield* sleep(1);
        const made = orThrow(yield* cpu[module].create({ ...params, sharedAddr: baseOf(cpu) }));
        yield* sleep(2);
        yield* made.delete();
      },
      *b(cpu, log) {
        for (let i = 0; i < 3; i++) {
          const found = yield* cpu[module].openByAddr(baseOf(cpu));
          log(typeof found === 'string' ? found : yield* found.close());
          yield* sleep(2);
        }
      },
    },
    BARE,
  );
  expect([log, findings]).toEqual([['E_NOTFOUND', 'S_SUCCESS', 'E_NOTFOUND'], []]);
});

test("one module does not open another's object", () => {
  const a = function* (cpu, log) {
    yield* cpu.listMP.create({ sharedAddr: BASE });
    log(yield* cpu.heapMemMP.openByAddr(BASE));
  };
  expect(runCores({ a, b: null }, BARE).log).toEqual(['E_NOTFOUND']);
});

describe('MessageQ', () => {
  const system = { ipc: { numReservedEntries: 2 } };

  test('a queue with a reserved index is reached without a name', () => {
    const { log } = runCores(
      {
        *a(cpu, log) {
          const { messageQ } = cpu;
          yield* pool(cpu);
          const queue = orThrow(yield* messageQ.create(undefined, { queueIndex: 1 }));
          log([
            yield* messageQ.create(undefined, { queueIndex: 1 }),
            yield* messageQ.create(undefined, { queueIndex: 2 }),
          ]);
          log(messageQ.getQueueIndex((yield* messageQ.create()).queueId));
          log((yield* queue.get()).msgId);
        },
        *b(cpu, log) {
          const { messageQ } = cpu;
          yield* pool(cpu);
          yield* sleep(2);
          const queueId = messageQ.openQueueId(1, 'a');
          log([
            messageQ.getProcId(queueId),
            messageQ.getQueueIndex(queueId),
            yield* messageQ.close(queueId),
          ]);
          yield* send(cpu, queueId, { msgId: 9 });
        },
      },
      { system },
    );
    expect(log).toEqual([
      ['E_indexNotAvailable', 'E_indexNotAvailable'],
      2,
      [0, 1, 'S_SUCCESS'],
      9,
    ]);
  });

  test.each(['setPutHookFxn', 'setFreeHookFxn', 'registerTransport', 'setTransportId'])(
    '%s says that it is not modelled',
    (name) => {
      const { findings } = runCores({ a: ({ messageQ }) => messageQ[name]() });
      expect(findings[0].message).toMatch(`MessageQ_${name} has no counterpart`);
    },
  );
});

describe('NameServer', () => {
  test('removeEntry takes one of several entries of a name', () => {
    const a = function* ({ nameServer }, log) {
      const table = yield* nameServer.create('t', { checkExisting: false });
      for (const value of [1, 2]) yield* table.add('x', value);
      log([
        yield* table.removeEntry('x', 3),
        yield* table.removeEntry('x', 1),
        yield* table.get('x'),
      ]);
    };
    expect(runCores({ a }).log).toEqual([['E_INVALIDARG', 'S_SUCCESS', 2]]);
  });

  test("getHandle finds a table, also a module's", () => {
    const a = function* ({ nameServer, messageQ }, log) {
      const { queueId } = yield* messageQ.create('q');
      const table = yield* nameServer.create('t');
      log([(yield* nameServer.getHandle('t')) === table, yield* nameServer.getHandle('u')]);
      log((yield* (yield* nameServer.getHandle('MessageQ')).getLocal('q')) === queueId);
    };
    expect(runCores({ a }).log).toEqual([[true, undefined], true]);
  });
});

describe('Notify', () => {
  test('says which events and lines there are', () => {
    const a = function* ({ notify }, log) {
      yield* notify.registerEvent('b', 7, log);
      log([2, 7, 8].map((id) => notify.eventAvailable('b', id)));
      log([notify.intLineRegistered('b'), notify.numIntLines('b')]);
    };
    expect(runCores({ a, b: null }).log).toEqual([
      [false, false, true],
      [true, 1],
    ]);
  });

  test('attach sets it up with no ipc.start', () => {
    const { log, findings } = runSystem(
      (system, log) => {
        for (const [name, remote] of ['ab', 'ba']) {
          const cpu = system.processor(name, BARE.processors[name]);
          const { notify } = cpu;
          cpu.task('main', function* () {
            const before = notify.intLineRegistered(remote);
            yield* notify.attach(remote, baseOf(cpu));
            expect([before, notify.intLineRegistered(remote)]).toEqual([false, true]);
            yield* notify.registerEvent(remote, 7, (payload) => log(payload));
            yield* sleep(1 + cpu.multiProc.self());
            yield* notify.sendEvent(remote, 7, cpu.multiProc.self());
          });
        }
      },
      { system: BARE.system },
    );
    expect([log, findings]).toEqual([[0, 1], []]);
  });
});

test('writeConfig leaves bytes for one remote, until it frees them', () => {
  const { log } = runCores({
    *a({ ipc }, log) {
      yield* ipc.writeConfig('b', 5, Uint8Array.of(1, 2, 3));
      yield* ipc.writeConfig('b', 6, Uint8Array.of(4));
      yield* sleep(2);
      log([yield* ipc.writeConfig('b', 5, null, 3), yield* ipc.writeConfig('b', 5, null, 3)]);
    },
    *b({ ipc }, log) {
      yield* sleep(1);
      log([
        [...(yield* ipc.readConfig('a', 5, 3))],
        yield* ipc.readConfig('a', 5, 2),
        yield* ipc.readConfig('c', 5, 3),
      ]);
      yield* sleep(2);
      log([yield* ipc.readConfig('a', 5, 3), [...(yield* ipc.readConfig('a', 6, 1))]]);
    },
    c: null,
  });
  expect(log).toEqual([
    [[1, 2, 3], 'E_FAIL', 'E_FAIL'],
    ['S_SUCCESS', 'E_FAIL'],
    ['E_FAIL', [4]],
  ]);
});

test('the processors are one cluster, and have their ids', () => {
  const a = function* ({ multiProc, ipc }, log) {
    log([
      multiProc.getBaseIdOfCluster(),
      multiProc.getNumProcsInCluster(),
      multiProc.getClusterProcList(),
    ]);
    log([multiProc.setLocalId(1), multiProc.setBaseIdOfCluster(1), ipc.clusterConfig()]);
    log(yield* refusal(() => multiProc.setLocalId(2)));
  };
  expect(runCores({ a, b: null }).log).toEqual([
    [0, 2, [0, 1]],
    ['E_FAIL', 'E_FAIL', 'S_SUCCESS'],
    'A_invalidMultiProcId',
  ]);
});

test('SharedRegion says how it translates and caches', () => {
  const a = function* ({ sharedRegion: table }, log) {
    log([table.translateEnabled(), table.invalidSRPtr() === table.getSRPtr(0)]);
    log(
      yield* refusal(() =>
        table.setEntry({ ...table.entryInit(), id: 1, base: BASE, len: 4096, isValid: true }),
      ),
    );
    log([table.getEntryPtr(1).len, table.getCacheLineSize(1), table.isCacheEnabled(1)]);
  };
  expect(runCores({ a, b: null }).log).toEqual([[true, true], 'S_SUCCESS', [4096, 128, true]]);
});
