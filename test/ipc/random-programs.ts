import fc from 'fast-check';
import { defineSystem, ModelError, sleep, work } from 'procsync';

const NAMES = ['a', 'b', 'c'];
const PRIORITIES = ['NORMAL', 'HIGH', 'URGENT'];
const EVENT = 10;

const pick = (list, n) => list[n % list.length];
const isMade = (outcome) => typeof outcome === 'object';

function* orNothing(call) {
  const outcome = yield* call;
  return typeof outcome === 'string' ? undefined : outcome;
}

/** `o` holds a processor, its peers, and what it has made or opened so far. */
const RELEASED_CALLS = [
  (_, n) => work(`${(n % 4) * 100}us`),
  (_, n) => sleep(n % 2),
  (o, n) => o.cpu.ipc.attach(pick(o.peers, n)),
  (o, n) => (n < 12 ? o.cpu.ipc.detach(pick(o.peers, n)) : o.cpu.ipc.isAttached(o.peers[0])),
  (o, n) => o.gate?.hold(() => work(`${(n % 3) * 200}us`)),
  (o) => o.gate?.hold(() => o.gate.hold(() => o.cpu.yield())),
  function* (o, n) {
    const block = o.heap && (yield* o.heap.alloc(64 * (1 + (n % 3))));
    if (!isMade(block)) return;
    o.blocks.push(block);
    yield* block.write(0, n);
  },
  (o) => o.blocks.length > 0 && o.heap.free(o.blocks.shift()),
  (o, n) => o.cpu.notify.sendEvent(pick(o.peers, n), EVENT, n, n % 4 === 0),
  (o, n) => o.table?.add(`name${n % 3}`, n),
  (o, n) => o.table?.get(`name${n % 3}`),
  ...Array.from(
    { length: 3 },
    () =>
      function* ({ cpu: { messageQ } }, n) {
        const queueId = yield* orNothing(messageQ.open(pick(NAMES, n)));
        const message = queueId !== undefined && (yield* messageQ.alloc(0, 64));
        if (!isMade(message)) return;
        Object.assign(message, { msgId: n, priority: pick(PRIORITIES, n >> 2) });
        yield* messageQ.put(queueId, message);
      },
  ),
  ...Array.from(
    { length: 2 },
    () =>
      function* (o, n) {
        const message = o.queue && (yield* o.queue.get(n % 3));
        if (isMade(message)) yield* o.cpu.messageQ.free(message);
      },
  ),
];

function* allocate(o, heap, n) {
  const block = heap && (yield* o.cpu.memory.alloc(heap, 16 * (1 + (n % 3))));
  if (!isMade(block)) return;
  yield* block.write(8, n);
  if (n % 4 > 0) yield* heap.free(block);
}

const NEWER_CALLS = [
  (o, n) => allocate(o, pick(o.localHeaps, n), n >> 2),
  (o, n) => allocate(o, o.buckets, n),
  (o, n) =>
    o.list && o.blocks.length > 0 && o.list[pick(['putHead', 'putTail'], n)](o.blocks.shift()),
  (o, n) => o.list?.[pick(['getHead', 'getTail', 'empty', 'next'], n)](),
  (o, n) => o.blocks.length > 0 && o.cpu.cache[pick(['wb', 'inv', 'wbInv'], n)](o.blocks[0]),
  (o, n) => o.cpu.ipc.writeConfig(pick(o.peers, n), n % 2, Uint8Array.of(n)),
  (o, n) => o.cpu.ipc.readConfig(pick(o.peers, n), n % 2, 1),
  function* (o, n) {
    const message = o.signalled && (yield* o.cpu.messageQ.alloc(0, 64));
    if (!isMade(message)) return;
    yield* o.cpu.messageQ.put(o.signalled.queueId, message);
    if (n % 2 > 0) yield* o.signalled.get(1);
  },
];
const CALLS = [...RELEASED_CALLS, ...NEWER_CALLS];

/** Two or three cores that connect and then make random calls, one of which may fail on the way. */
function designsOf({ length }) {
  const program = fc.array(fc.tuple(fc.nat(length - 1), fc.nat(63)), {
    minLength: 3,
    maxLength: 8,
  });
  return fc.record({
    procSync: fc.constantFrom('ALL', 'PAIR', 'NONE'),
    gate: fc.record({ localProtect: fc.constantFrom('NONE', 'INTERRUPT', 'TASKLET', 'THREAD') }),
    fault: fc.option(fc.record({ kind: fc.constantFrom('crash', 'reset'), at: fc.nat(8) }), {
      freq: 2,
    }),
    cores: fc.array(fc.tuple(program, program), { minLength: 2, maxLength: 3 }),
  });
}

export const designs = designsOf(CALLS).map((design) => ({ ...design, isNewer: true }));
/** With only the calls that the first release has. */
export const releasedDesigns = designsOf(RELEASED_CALLS);

export const modelOf = ({ procSync, gate, fault, cores, isNewer = false }) =>
  defineSystem({ name: 'ipc', procSync }, (system) => {
    const cpus = cores.map((_, i) => system.processor(NAMES[i], isNewer ? { cache: true } : {}));
    if (fault) cpus[1].fault(fault);
    cpus.forEach((cpu, i) => {
      const peers = cpus.filter((other) => other !== cpu).map(({ name }) => name);
      cpu.task('main', function* () {
        const objects = yield* setUp(cpu, peers, gate, isNewer);
        yield* cpu.create(() =>
          cpu.task('second', { priority: 2 }, () => run(cores[i][1], { ...objects, blocks: [] })),
        );
        yield* run(cores[i][0], objects);
      });
    });
  });

/** The first processor creates what is shared, and the others wait a little and open it. */
function* setUp(cpu, peers, gate, isNewer) {
  const isOwner = cpu.name === NAMES[0];
  const share = (module, params) =>
    orNothing(isOwner ? module.create(params) : module.open(params.name));
  if (!isOwner) yield* sleep(1);
  while ((yield* cpu.ipc.start()) === 'E_NOTREADY') yield* sleep(1);
  for (const peer of peers) {
    while ((yield* cpu.ipc.attach(peer)) === 'E_NOTREADY') yield* sleep(1);
    yield* cpu.notify.registerEvent(peer, EVENT, () => work('20us'));
  }
  if (!isOwner) yield* sleep(2);
  const pool = yield* share(cpu.heapBufMP, { name: 'pool', blockSize: 128, numBlocks: 4 });
  if (pool) yield* cpu.messageQ.registerHeap(pool, 0);
  return {
    cpu,
    peers,
    gate: yield* share(cpu.gateMP, { name: 'gate', ...gate }),
    heap: yield* share(cpu.heapMemMP, { name: 'heap', sharedBufSize: 512 }),
    table: yield* orNothing(cpu.nameServer.create('table')),
    queue: yield* orNothing(cpu.messageQ.create(cpu.name)),
    blocks: [],
    ...(isNewer && (yield* setUpNewer(cpu, share))),
  };
}

function* setUpNewer(cpu, share) {
  const bucketEntries = [16, 256].map((blockSize) => ({ blockSize, numBlocks: 1 }));
  const synchronizer = yield* cpu.create(() => cpu.semaphore('arrived'));
  return {
    localHeaps: [
      cpu.memory.getDefaultHeap(),
      yield* cpu.create(() => cpu.heapBuf('pool', { blockSize: 48, numBlocks: 2 })),
      yield* cpu.create(() =>
        cpu.heapMultiBuf('pools', { bufParams: bucketEntries, blockBorrow: true }),
      ),
    ],
    buckets: yield* share(cpu.heapMultiBufMP, { name: 'buckets', bucketEntries }),
    list: yield* share(cpu.listMP, { name: 'list' }),
    signalled: yield* orNothing(cpu.messageQ.create(undefined, { synchronizer })),
  };
}

function* run(calls, objects) {
  for (const [call, n] of calls) {
    try {
      yield* CALLS[call](objects, n) || [];
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
    }
  }
}
