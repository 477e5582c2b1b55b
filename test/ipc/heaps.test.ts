import fc from 'fast-check';
import { orThrow, sleep } from 'procsync';
import { describe, expect, test } from 'vitest';
import { linesOf, onlyFinding } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { findingOf, opened, runCores } from './cores.js';

const BUF = { name: 'h', blockSize: 256, numBlocks: 2 };
const MEM = { name: 'h', sharedBufSize: 1024 };
const KINDS = [
  ['heapBufMP', BUF],
  ['heapMemMP', MEM],
] as const;

/** Runs `body` with a new heap on a lone processor. */
function withHeap(module, params, body, options?) {
  const a = function* (cpu, log) {
    yield* body(orThrow(yield* cpu[module].create(params)), log, cpu);
  };
  return runCores({ a }, options);
}

describe('against a reference model', () => {
  const op = fc.record({
    isAlloc: fc.boolean(),
    size: fc.integer({ min: 1, max: 500 }),
    align: fc.constantFrom(1, 8, 64, 256),
    which: fc.nat(),
  });
  const ops = fc.array(op, { minLength: 20, maxLength: 80 });
  const quiet = { findings: { 'allocation-failed': 'allow' } };

  test(
    'HeapMemMP fits first, never overlaps, loses nothing and merges free ranges',
    { tags: 'slow' },
    () => {
      const property = fc.property(fc.constantFrom(8, 32, 128), ops, (line, plan) => {
        const system = { ...quiet, ipc: { regions: [{ id: 0, cacheLineSize: line }] } };
        const body = function* (heap) {
          const { buf, size: total } = yield* heap.getExtendedStats();
          // A character for each line: a space while it is free.
          const lines = Array(total / line).fill(' ');
          const live = [];
          const mark = ({ address, size }, as) =>
            lines.fill(as, (address - buf) / line, Math.ceil((address - buf + size) / line));
          for (const { isAlloc, size, align, which } of plan) {
            if (isAlloc || live.length === 0) {
              const gap = ' '.repeat(Math.ceil(size / line));
              const fits = (_, i) =>
                (buf + i * line) % align === 0 && lines.join('').startsWith(gap, i);
              const first = lines.findIndex(fits);
              const block = yield* heap.alloc(size, align);
              expect(block.address ?? block).toBe(first < 0 ? 'E_memory' : buf + first * line);
              if (first >= 0) mark(live[live.push(block) - 1], '#');
            } else {
              const [block] = live.splice(which % live.length, 1);
              yield* heap.free(block);
              mark(block, ' ');
            }
            const gaps = lines
              .join('')
              .split('#')
              .map(({ length }) => length * line);
            expect(yield* heap.getStats()).toEqual({
              totalSize: total,
              totalFreeSize: gaps.reduce((a, b) => a + b),
              largestFreeSize: Math.max(...gaps),
            });
            expect(yield* heap.getBlocks()).toHaveLength(live.length);
          }
          for (const block of live) yield* heap.free(block);
          expect((yield* heap.getStats()).largestFreeSize).toBe(total);
        };
        expect(withHeap('heapMemMP', { sharedBufSize: 2048 }, body, { system }).findings).toEqual(
          [],
        );
      });
      fc.assert(property, { seed: 1, numRuns: 60 });
    },
  );

  test('HeapBufMP is a first-in, first-out queue of its blocks', { tags: 'slow' }, () => {
    const property = fc.property(fc.integer({ min: 1, max: 6 }), ops, (numBlocks, plan) => {
      const body = function* (heap) {
        const live = [orThrow(yield* heap.alloc(1))];
        const queue = Array.from(
          { length: numBlocks - 1 },
          (_, i) => live[0].address + 512 * (i + 1),
        );
        let peak = 1;
        for (const { isAlloc, size, which } of plan) {
          if (isAlloc || live.length === 0) {
            const block = yield* heap.alloc(size);
            expect(block.address ?? block).toBe(queue.shift() ?? 'E_noBlocksLeft');
            if (block.address) peak = Math.max(peak, live.push(block));
          } else {
            const [block] = live.splice(which % live.length, 1);
            yield* heap.free(block);
            queue.push(block.address);
          }
          expect(yield* heap.getExtendedStats()).toEqual({
            maxAllocatedBlocks: peak,
            numAllocatedBlocks: live.length,
          });
        }
        for (const block of live) yield* heap.free(block);
      };
      const system = { ...quiet, ipc: { trackAllocs: true } };
      const outcome = withHeap('heapBufMP', { blockSize: 500, numBlocks }, body, { system });
      expect(outcome.findings).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe.each(KINDS)('%s', (module, params) => {
  test.each(['default', 'SYSTEM', 'CUSTOM1'])(
    'two cores share it under a %s gate',
    (remoteProtect) => {
      const user = function* (cpu, log) {
        if (cpu.name === 'a') {
          const gate =
            remoteProtect === 'default' ? undefined : yield* cpu.gateMP.create({ remoteProtect });
          yield* cpu[module].create({ ...params, gate });
        }
        const heap = yield* opened(cpu[module], 'h');
        yield* sleep(cpu.name === 'a' ? 2 : 1);
        for (let n = 0; n < 20; n++) {
          const block = orThrow(yield* heap.alloc(200));
          yield* block.write(0, cpu.multiProc.self());
          expect(yield* block.read(0)).toBe(cpu.multiProc.self());
          yield* heap.free(block);
        }
        log([heap.isBlocking(), yield* heap.close()]);
      };
      for (let seed = 0; seed < 5; seed++) {
        const { log, findings } = runCores({ a: user, b: user }, { seed });
        const expected = [false, 'S_SUCCESS'];
        expect([log, findings]).toEqual([[expected, expected], []]);
      }
    },
  );

  test('a delete frees its name and its memory, and a duplicate name takes none', () => {
    const { log } = runCores({
      *a(cpu, log) {
        const stats = () => cpu.sharedRegion.getHeap(0).getStats();
        const before = (yield* stats()).totalFreeSize;
        const heap = orThrow(yield* cpu[module].create(params));
        log(yield* cpu[module].create(params));
        log(before - (yield* stats()).totalFreeSize === cpu[module].sharedMemReq(params));
        yield* heap.delete();
        log([(yield* stats()).totalFreeSize === before, yield* refusal(() => heap.alloc(8))]);
        log((yield* cpu[module].create(params)).id === heap.id);
      },
    });
    expect(log).toEqual(['E_nameFailed', true, [true, 'A_unchecked'], true]);
  });

  test('a second free, after the block was handed out again, is reported and ignored', () => {
    const outcome = withHeap(
      module,
      { ...params, ...(params === BUF && { numBlocks: 1 }) },
      function* (heap, log) {
        const first = yield* heap.alloc(256);
        yield* heap.free(first);
        const second = yield* heap.alloc(256);
        yield* heap.free(first);
        log((yield* heap.getBlocks()).length);
        yield* heap.free(second);
      },
    );
    expect(onlyFinding(outcome).message).toContain('after the block had been handed out again');
    expect(outcome.log).toEqual([1]);
  });

  test('a free of the middle of a block is reported and ignored', () => {
    const outcome = withHeap(module, params, function* (heap) {
      const block = yield* heap.alloc(256);
      yield* heap.free(block.address + 128, 128);
      yield* heap.free(block);
    });
    expect(onlyFinding(outcome).kind).toBe('foreign-free');
  });

  test('a write after free is reported, and one through a stale view harms nothing', () => {
    const outcome = withHeap(module, params, function* (heap, log) {
      const block = yield* heap.alloc(256);
      const view = yield* block.bytes();
      yield* heap.free(block);
      view.fill(0xff);
      yield* block.write(0, 1);
      const blocks = [yield* heap.alloc(256), yield* heap.alloc(256)];
      log(Math.abs(blocks[0].address - blocks[1].address));
      for (const each of blocks) yield* heap.free(each);
    });
    expect(onlyFinding(outcome).kind).toBe('use-after-free');
    expect([linesOf(outcome.findings[0]), outcome.log]).toEqual([
      ['yield* block.write(0, 1);'],
      [256],
    ]);
  });

  test('a leak names who allocated the block, and where', () => {
    const finding = onlyFinding(withHeap(module, params, (heap) => heap.alloc(256)));
    expect(finding.message).toContain('1 block (256 bytes) out at the end: 1 allocated by a.main');
    expect(linesOf(finding)[0]).toContain('heap.alloc(256)');
  });

  test("a dead core's blocks can be listed and reclaimed", () => {
    const { log, findings } = runCores(
      {
        *a(cpu, log) {
          const heap = orThrow(yield* cpu[module].create(params));
          const own = yield* heap.alloc(256);
          yield* sleep(5);
          log((yield* heap.getBlocks()).map(({ offset, holder }) => [offset, holder]));
          log(yield* heap.reclaim('b'));
          yield* heap.free(own);
        },
        *b(cpu) {
          yield* sleep(1);
          yield* (yield* opened(cpu[module], 'h')).alloc(256);
        },
      },
      { declare: ({ b }) => b.fault({ kind: 'crash', at: 3 }) },
    );
    expect([log, findings]).toEqual([
      [
        [
          [0, 'a'],
          [256, 'b'],
        ],
        1,
      ],
      [],
    ]);
  });
});

test('a free with the wrong size is reported, and frees the block as it was allocated', () => {
  const outcome = withHeap('heapMemMP', MEM, function* (heap, log) {
    yield* heap.free(yield* heap.alloc(512), 128);
    log((yield* heap.getStats()).totalFreeSize);
  });
  expect(onlyFinding(outcome).message).toContain('freed 128 bytes');
  expect(outcome.log).toEqual([1024]);
});

test("the library's own blocks cannot be freed by a model", () => {
  const a = function* (cpu) {
    const heap = cpu.sharedRegion.getHeap(0);
    const [{ offset, size }] = yield* heap.getBlocks();
    yield* heap.free((yield* heap.getExtendedStats()).buf + offset, size);
  };
  expect(onlyFinding(runCores({ a, b: null })).kind).toBe('foreign-free');
});

test('a failed allocation says where every block is', () => {
  const outcome = withHeap('heapBufMP', BUF, function* (heap) {
    for (let i = 0; i < 4; i++) yield* heap.alloc(8);
  });
  expect(findingOf(outcome, 'allocation-failed')).toMatchObject({
    count: 2,
    message:
      'a.HeapBufMP:h refused a.main 8 bytes with E_noBlocksLeft: 2 blocks are held by a.main.',
  });
});

test('restore frees everything, so an earlier block is stale', () => {
  const outcome = withHeap('heapMemMP', MEM, function* (heap, log) {
    const block = yield* heap.alloc(300);
    yield* heap.restore();
    log((yield* heap.getStats()).largestFreeSize);
    yield* block.read(0);
  });
  expect([outcome.log, outcome.kinds]).toEqual([[1024], ['use-after-free']]);
});

test('a word outside a block is refused', () => {
  const { log } = withHeap('heapBufMP', BUF, function* (heap, log) {
    const block = yield* heap.alloc(8);
    for (const offset of [4, 8, 2, -4]) log(yield* refusal(() => block.read(offset)));
  });
  expect(log).toEqual([0, 'A_unchecked', 'A_unchecked', 'A_unchecked']);
});

test('a Hwi may not use a heap that has the default gate', () => {
  const outcome = withHeap('heapBufMP', BUF, function* (heap, _, cpu) {
    yield* (yield* cpu.create(() => cpu.hwi('isr', () => heap.alloc(8)))).post();
  });
  expect(onlyFinding(outcome)).toMatchObject({ kind: 'wrong-context', id: 'A_badContext' });
});

test('a retried allocation is a poll, which ends when a block comes back', () => {
  const { timeline, kinds } = runCores({
    *a(cpu) {
      const heap = orThrow(yield* cpu.heapBufMP.create({ ...BUF, numBlocks: 1 }));
      const block = yield* heap.alloc(8);
      yield* sleep(5);
      yield* heap.free(block);
    },
    *b(cpu, log) {
      yield* sleep(1);
      const heap = yield* opened(cpu.heapBufMP, 'h');
      let block;
      while ((block = yield* heap.alloc(8)) === 'E_noBlocksLeft');
      log('got one');
      yield* heap.free(block);
    },
  });
  expect([timeline, kinds]).toEqual([['5 got one'], ['allocation-failed']]);
});
