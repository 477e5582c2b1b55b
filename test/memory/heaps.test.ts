import fc from 'fast-check';
import { now, orThrow, sleep, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import {
  heapBufMachine,
  heapMemMachine,
  heapMultiBufMachine,
} from '../../machines/memory/index.js';
import { kindsOf, searchCpu } from '../checker/support.js';
import { runCores } from '../ipc/cores.js';
import { CONTEXTS, inContext, linesOf, MS, runClean, runCpu } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { TakenTransitions } from '../support/transitions.js';

const taken = new TakenTransitions();

const BUCKETS = [
  { blockSize: 64, numBlocks: 1 },
  { blockSize: 16, numBlocks: 2 },
];
const KINDS = [
  ['heapMem', { size: 256 }],
  ['heapBuf', { blockSize: 32, numBlocks: 3 }],
  ['heapMultiBuf', { bufParams: BUCKETS }],
] as const;

/** Runs one task on a heap. */
function withHeap(kind, params, body, options = {}) {
  return runCpu((cpu, log) => {
    taken.tap(cpu);
    const heap = cpu[kind]('heap', params);
    cpu.task('user', () => body(heap, log, cpu));
  }, options);
}

function* tryEach(log, attempts) {
  for (const attempt of attempts) log(yield* refusal(attempt));
}

describe.each(KINDS)('%s', (kind, params) => {
  test('gives blocks that hold words, and takes them back', () => {
    const { log, findings } = withHeap(kind, params, function* (heap, log, { memory }) {
      const before = yield* heap.getStats();
      const [first, second] = [yield* heap.alloc(16), yield* memory.alloc(heap, 16)];
      yield* first.write(0, 1);
      yield* second.write(0, 2);
      log([yield* first.read(0), yield* second.read(0), first.address % 8]);
      yield* memory.free(heap, first);
      yield* heap.free(second.address, 16);
      expect(yield* memory.getStats(heap)).toEqual(before);
    });
    expect([log, findings]).toEqual([[[1, 2, 0]], []]);
  });

  test('notices a second free, a use after free and a leak', () => {
    const outcome = withHeap(kind, params, function* (heap) {
      const block = yield* heap.alloc(16);
      yield* heap.free(block);
      yield* heap.alloc(16);
      yield* heap.free(block);
      yield* block.write(0, 1);
    });
    expect(outcome.kinds.toSorted()).toEqual(['double-free', 'leak', 'use-after-free']);
    expect(linesOf(outcome.findings.find((each) => each.kind === 'leak'))).toEqual([
      'yield* heap.alloc(16);',
    ]);
  });

  test('notices a free of what it never gave', () => {
    const { kinds } = withHeap(kind, params, function* (heap) {
      const block = yield* heap.alloc(16);
      const step = { heapMem: 8, heapBuf: 32, heapMultiBuf: 16 }[kind];
      yield* heap.free(block.address + step, 8);
      yield* heap.free(block);
    });
    expect(kinds).toEqual(['foreign-free']);
  });

  test('can be made and deleted while the system runs', () => {
    const { log } = runClean((cpu, log) => {
      cpu.task('user', function* () {
        const heap: any = yield* cpu.create(() => cpu[kind]('late', params as any));
        yield* heap.free(yield* heap.alloc(8));
        yield* heap.delete();
        log(yield* refusal(() => heap.alloc(8)));
      });
    });
    expect(log).toEqual(['A_unchecked']);
  });

  test('is whole again after a reset', () => {
    const { log } = runCpu((cpu, log) => {
      const heap: any = cpu[kind]('heap', params as any);
      cpu.fault({ kind: 'reset', at: '1ms' });
      cpu.task('user', function* () {
        log((yield* heap.alloc(16)).address);
        yield* sleep(5);
      });
    });
    expect(log).toEqual([log[0], log[0]]);
  });

  test.each(CONTEXTS)('in a %s', (context) => {
    const { findings } = runCpu((cpu) => {
      const heap: any = cpu[kind]('heap', params as any);
      inContext(cpu, context, function* () {
        yield* heap.free(yield* heap.alloc(8));
      });
    });
    const isRefused = kind === 'heapMem' && (context === 'hwi' || context === 'swi');
    expect(findings.map(({ id }) => id)).toEqual(isRefused ? ['A_badContext'] : []);
  });
});

describe('HeapMem', () => {
  test('fits first, never overlaps and merges what is freed', () => {
    const op = fc.tuple(
      fc.boolean(),
      fc.integer({ min: 1, max: 90 }),
      fc.constantFrom(0, 8, 16, 64),
    );
    const property = fc.property(fc.array(op, { minLength: 20, maxLength: 40 }), (ops) => {
      const { findings } = withHeap('heapMem', { size: 512 }, function* (heap, _, { memory }) {
        const { buf } = yield* heap.getExtendedStats();
        const [live, used] = [[], Array(512 / 8).fill(false)];
        const mark = ({ address, size }, isUsed) =>
          used.fill(isUsed, (address - buf) / 8, (address - buf) / 8 + Math.ceil(size / 8));
        for (const [isFree, size, align] of ops) {
          if (isFree && live.length > 0) {
            const [block] = live.splice(size % live.length, 1);
            mark(block, false);
            yield* heap.free(block);
            continue;
          }
          const units = Math.ceil(size / 8);
          const first = used.findIndex(
            (_, i) =>
              (8 * i) % (align || 8) === 0 &&
              i + units <= used.length &&
              !used.slice(i, i + units).includes(true),
          );
          const block = yield* memory.alloc(heap, size, align);
          expect(block.address ?? block).toBe(first < 0 ? 'E_memory' : buf + 8 * first);
          if (first >= 0) mark(live[live.push(block) - 1], true);
        }
        for (const block of live) yield* heap.free(block);
        expect(yield* heap.getStats()).toEqual({
          totalSize: 512,
          totalFreeSize: 512,
          largestFreeSize: 512,
        });
      });
      expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  test("has TI's assertions, and reports a wrong size", () => {
    const { log, kinds } = withHeap('heapMem', { size: 64 }, function* (heap, log) {
      const block = yield* heap.alloc(16);
      yield* tryEach(log, [
        () => heap.alloc(8, 24),
        () => heap.alloc(0),
        () => heap.free(block.address + 4, 8),
        () => heap.free(block.address + 64, 8),
        () => heap.free(block.address + 32, 8),
      ]);
      yield* heap.free(block, 8);
    });
    expect(log).toEqual([
      'A_align',
      'A_zeroBlock',
      'A_invalidFree',
      'A_invalidFree',
      'A_invalidFree',
    ]);
    expect(kinds).toEqual(['wrong-size-free']);
  });

  test('restore frees everything, and minBlockAlign is the least block', () => {
    const { log } = withHeap('heapMem', { size: 200, minBlockAlign: 64 }, function* (heap, log) {
      yield* heap.alloc(1);
      log((yield* heap.getStats()).totalFreeSize);
      yield* heap.restore();
      log((yield* heap.getStats()).totalFreeSize);
    });
    expect(log).toEqual([128, 192]);
  });

  test('a task waits while another is inside the gate of any HeapMem', () => {
    const { timeline } = runClean((cpu, log) => {
      const gate = cpu.memory.getHeapMemGate();
      const heap = cpu.heapMem('heap', { size: 64 });
      cpu.task('slow', () => gate.hold(() => work(5)));
      cpu.task('urgent', { priority: 2 }, function* () {
        yield* sleep(1);
        yield* heap.free(orThrow(yield* heap.alloc(8)));
        log(heap.isBlocking());
      });
    });
    expect(timeline).toEqual(['5 true']);
  });

  test('so does a call of the library that takes memory', () => {
    const a = function* (cpu, log) {
      yield* cpu.create(() =>
        cpu.task('urgent', { priority: 2 }, function* () {
          yield* sleep(1);
          yield* cpu.messageQ.create();
          log((yield* now()) / MS);
        }),
      );
      yield* cpu.memory.getHeapMemGate().hold(() => work(5));
    };
    expect(runCores({ a }).log).toEqual([5]);
  });

  test.each([
    ['gateSwi', 'swi', []],
    ['gateSwi', 'hwi', ['A_badContext']],
    ['gateHwi', 'hwi', []],
  ] as const)('under a %s, in a %s', (heapGate, context, ids) => {
    const { findings } = runCpu(
      (cpu) =>
        inContext(cpu, context, function* () {
          yield* cpu.memory.free(null, orThrow(yield* cpu.memory.alloc(null, 8)));
        }),
      { cpu: { heapGate } },
    );
    expect(findings.map(({ id }) => id)).toEqual(ids);
  });

  test.each([
    ['alloc', 'free', []],
    ['allocUnprotected', 'freeUnprotected', ['torn-heap']],
  ])('a Hwi and a task that %s and %s give %j', async (alloc, free, kinds) => {
    const result = await searchCpu(
      (cpu) => {
        taken.tap(cpu);
        const heap = cpu.heapMem('heap', { size: 64 });
        const use = function* () {
          yield* heap[free](yield* heap[alloc](8));
        };
        cpu.hwi('interrupt', { at: [1] }, use);
        cpu.task('user', function* () {
          yield* work(1);
          yield* use();
        });
      },
      { cpu: { heapGate: 'gateHwi' } },
    );
    expect(kindsOf(result)).toEqual(kinds);
  });
});

describe('HeapBuf', () => {
  test('is first in, first out, and keeps its high-water mark', () => {
    const { log } = withHeap(
      'heapBuf',
      { blockSize: 20, numBlocks: 2, trackMaxAllocs: true },
      function* (heap, log) {
        const [first, second] = [yield* heap.alloc(24), yield* heap.alloc(1)];
        log([second.address - first.address, yield* heap.alloc(25), yield* heap.alloc(1)]);
        for (const block of [second, first]) yield* heap.free(block);
        log([(yield* heap.alloc(1)).address === second.address, yield* heap.getExtendedStats()]);
      },
    );
    expect(log).toEqual([
      [24, 'E_size', 'E_noBlocksLeft'],
      [true, { maxAllocatedBlocks: 2, numAllocatedBlocks: 1 }],
    ]);
  });

  test("has TI's assertions", () => {
    const { log } = withHeap('heapBuf', { blockSize: 32, numBlocks: 2 }, function* (heap, log) {
      const block = yield* heap.alloc(8);
      yield* heap.free(block);
      yield* tryEach(log, [
        () => heap.alloc(8, 16),
        () => heap.free(block.address + 8, 8),
        () => heap.free(block.address, 8),
      ]);
    });
    expect(log).toEqual(['A_invalidRequestedAlign', 'A_invalidFree', 'A_noBlocksToFree']);
  });
});

describe('HeapMultiBuf', () => {
  test.each([
    [false, 'E_noBlocksLeft'],
    [true, 8],
  ])('with blockBorrow %s, a full bucket gives %s', (blockBorrow, third) => {
    const { log } = withHeap(
      'heapMultiBuf',
      { bufParams: BUCKETS, blockBorrow },
      function* (heap, log) {
        yield* heap.free(yield* heap.alloc(8));
        for (let i = 0; i < 2; i++) yield* heap.alloc(8);
        const block = yield* heap.alloc(8);
        log([block.size ?? block, yield* heap.alloc(65)]);
      },
    );
    expect(log).toEqual([[third, 'E_size']]);
  });

  test("has TI's assertions", () => {
    const bufParams = [{ blockSize: 32, numBlocks: 2, align: 32 }];
    const { log } = withHeap('heapMultiBuf', { bufParams }, function* (heap, log) {
      const block = yield* heap.alloc(8);
      yield* heap.free(block);
      yield* tryEach(log, [
        () => heap.alloc(8, 24),
        () => heap.free(block.address + 64, 8),
        () => heap.free(block.address + 8, 8),
        () => heap.free(block.address, 8),
      ]);
    });
    expect(log).toEqual([
      'A_invalidRequestedAlign',
      'A_blockNotFreed',
      'A_invalidFree',
      'A_noBlocksToFree',
    ]);
  });
});

describe('the default heap', () => {
  test('is a HeapMem of heapSize', () => {
    const { log } = runClean(
      (cpu, log) =>
        cpu.task('user', function* () {
          const heap: any = cpu.memory.getDefaultHeap();
          log([
            heap.id,
            (yield* cpu.memory.getStats(null)).totalSize,
            yield* refusal(() => heap.delete()),
          ]);
        }),
      { cpu: { heapSize: 1024 } },
    );
    expect(log).toEqual([['cpu.BIOS.heap', 1024, 'A_unchecked']]);
  });

  test('may be a HeapBuf, which a Swi may use for the library too', () => {
    const { findings } = runCpu((cpu) => {
      cpu.heapBuf('pool', { blockSize: 64, numBlocks: 2, isDefault: true });
      inContext(cpu, 'swi', function* () {
        yield* cpu.memory.free(null, orThrow(yield* cpu.memory.alloc(null, 64)));
        yield* cpu.nameServer.create('table');
      });
    });
    expect(findings).toEqual([]);
  });
});

test('a message from a local heap reaches a local queue, and no remote one', () => {
  const { log, findings } = runCores(
    {
      *a({ messageQ }, log, heap) {
        yield* messageQ.registerHeap(heap, 1);
        const queue = yield* messageQ.create();
        yield* messageQ.put(queue.queueId, yield* messageQ.alloc(1, 64));
        const message = yield* queue.get();
        log(yield* refusal(() => messageQ.put(0x1_0080, message)));
        yield* messageQ.free(message);
      },
      b: null,
    },
    { declare: ({ a }) => a.heapBuf('heap', { blockSize: 64, numBlocks: 1 }) },
  );
  expect([log, findings]).toEqual([['A_regionInvalid'], []]);
});

test.each([
  ['heap', ({ heap }) => heap.alloc(8)],
  ['block', ({ block }) => block.read(0)],
])('another processor cannot use the %s', (_, use) => {
  const { findings } = runCores(
    {
      *a(_, __, made) {
        made.block = yield* made.heap.alloc(8);
      },
      *b(_, __, made) {
        yield* sleep(1);
        yield* use(made);
      },
    },
    { declare: ({ a }) => ({ heap: a.heapMem('heap', { size: 64 }) }) },
  );
  expect(findings[0]).toMatchObject({ severity: 'error', threads: ['b.main'] });
});

test.each([
  ['heapMem', { size: 4 }, 'A_heapSize'],
  ['heapMem', { size: 64, minBlockAlign: 12 }, 'A_align'],
  ['heapBuf', { blockSize: 8, numBlocks: 0 }, 'A_zeroBlocks'],
  ['heapBuf', { blockSize: 4, numBlocks: 1 }, 'A_invalidBlockSize'],
  ['heapBuf', { blockSize: 8, numBlocks: 1, align: 4 }, 'A_invalidAlign'],
])('a %s of %j is %s', (kind, params, id) => {
  expect(() => withHeap(kind, params, () => sleep(1))).toThrow(expect.objectContaining({ id }));
});

test('the tests above take every transition', () => {
  expect(taken.missed(heapMemMachine)).toEqual([]);
  expect(taken.missed(heapBufMachine)).toEqual([]);
  expect(taken.missed(heapMultiBufMachine)).toEqual([]);
});
