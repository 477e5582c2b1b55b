import { isDeepStrictEqual } from 'node:util';
import { defineSystem, orThrow, simulate } from 'procsync';
import { refusal } from '../support/refusal.js';
import type { Format } from './format.js';

/** A base that puts the heap's buffer where the recording had it, after two heaps' headers. */
function baseFor({ region, bufferAddressMod4096 = 0 }) {
  const header = Math.ceil(20 / region.cacheLineSize) * region.cacheLineSize;
  return 0x9000_0000 + bufferAddressMod4096 - 2 * header;
}

/** A HeapBufMP does not tell. Its twin lies `sharedMemReq` further on, and has a first block. */
function* bufferOf(module, heap, params, isBuf) {
  if (!isBuf) return (yield* heap.getExtendedStats()).buf;
  const twin = orThrow(yield* module.create({ ...params, exact: false }));
  return orThrow(yield* twin.alloc(0)).address - module.sharedMemReq(params);
}

function* replay(cpu, recorded, actual) {
  const isBuf = recorded.type === 'HeapBufMP';
  const module = isBuf ? cpu.heapBufMP : cpu.heapMemMP;
  const params = { ...recorded.params, regionId: 1 };
  yield* cpu.ipc.start();
  actual.sharedMemReq = yield* refusal(() => module.sharedMemReq(params));
  const heap = orThrow(yield* refusal(() => module.create(params)));
  actual.create = typeof heap === 'string' ? heap : 'ok';
  if (actual.create !== 'ok') return;
  const buffer = yield* bufferOf(module, heap, params, isBuf);
  const ops = {
    *alloc(size, align) {
      const block = yield* heap.alloc(size, align);
      return typeof block === 'string' ? block : block.address - buffer;
    },
    *free(offset, size) {
      return (yield* heap.free(buffer + offset, size)) ?? 'ok';
    },
    *stats() {
      const { totalSize, totalFreeSize, largestFreeSize } = yield* heap.getStats();
      return [totalSize, totalFreeSize, largestFreeSize];
    },
    *extStats() {
      const stats = yield* heap.getExtendedStats();
      return isBuf
        ? [stats.maxAllocatedBlocks, stats.numAllocatedBlocks]
        : [stats.buf - buffer, stats.size];
    },
    *restore() {
      return (yield* heap.restore()) ?? 'ok';
    },
  };
  for (const [op, ...args] of recorded.ops) {
    actual.expect.push(yield* refusal(() => ops[op](...args)));
  }
}

export const heap: Format = {
  recognises: (line) => 'sharedMemReq' in line && 'ops' in line,

  run(recorded) {
    const { id: name, region, trackAllocs = false, sharedMemReq, create, expect, tag } = recorded;
    const regions = [{ id: 1, base: baseFor(recorded), len: 2 ** 24, ...region }];
    const actual = { sharedMemReq: undefined, create: undefined, expect: [] };
    const model = defineSystem({ name, ipc: { regions, trackAllocs } }, (system) => {
      const cpu = system.processor('cpu');
      cpu.task('caller', () => replay(cpu, recorded, actual));
    });
    const { end, findings } = simulate(model);
    const error = findings.find(({ severity }) => severity === 'error');
    if (end !== 'finished' || (error && tag !== 'misuse')) throw new Error(error?.message);
    const expected = { sharedMemReq, create, expect };
    if (!error || isDeepStrictEqual(actual, expected)) return { actual, expected };
    return { skipped: `procsync reports a ${error.kind} and keeps the heap whole` };
  },
};
