import { checkHeapBufMP, checkHeapMemMP } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { errorOf } from './error-of.js';
import { heapWith, poolWith, type HeapFlaw, type PoolFlaw } from './heaps.js';

describe('a pool', () => {
  test.each([
    { guarded: true },
    { blockSize: 24, numBlocks: 1 },
    { blockSize: 4096, numBlocks: 5, walks: 3 },
  ])('that is correct passes with %o', { tags: 'slow' }, async (options) => {
    const { coverage } = await checkHeapBufMP(poolWith(), options);
    expect(coverage.map(({ machine, states }) => [machine, states.missed])).toEqual([
      ['heapBufMP', []],
    ]);
  });

  test('that is a stack passes if any block will do', { tags: 'slow' }, async () => {
    await expect(checkHeapBufMP(poolWith('isAStack'), { fifo: false })).resolves.toBeDefined();
  });

  test.each<[PoolFlaw, object, string, string[]]>([
    ['isAStack', {}, 'mismatch', ['ann allocates 64', 'ann frees', 'ann allocates 64']],
    [
      'keepsTheLastBlock',
      { numBlocks: 1 },
      'lost-memory',
      ['ann allocates 64', 'ann frees', 'ann allocates 64'],
    ],
    ['ignoresSize', {}, 'mismatch', ['ann allocates 65']],
    [
      'trustsFree',
      { guarded: true },
      'mismatch',
      ['ann allocates 64', 'ann frees', 'ann frees again'],
    ],
    [
      'freesTheNewest',
      { numBlocks: 2, fifo: false },
      'overlap',
      ['ann allocates 64', 'bob allocates 64', 'ann frees', 'ann allocates 64'],
    ],
  ])('that %s, under %o, fails with %s', async (flaw, options, kind, path) => {
    const { failure } = await errorOf(checkHeapBufMP(poolWith(flaw), options));
    expect({ kind: failure.kind, path: failure.path }).toEqual({ kind, path });
  });

  test.each([-1, 0.5, 3, 192, null, '0'])(
    'that gives %o as an offset fails, in any order',
    async (offset) => {
      const create = () => ({ alloc: () => offset as number, free() {} });
      const { message } = await errorOf(
        checkHeapBufMP(create, { fifo: false, path: ['ann allocates 64'] }),
      );
      expect(message).toContain('which is not the offset of a block');
    },
  );
});

describe('a first-fit heap', () => {
  test(
    'that is correct passes, on paths that split and merge in every way',
    { tags: 'slow' },
    async () => {
      const { coverage } = await checkHeapMemMP(heapWith(), { guarded: true });
      expect(
        coverage[0].transitions.missed.filter((name) =>
          /^(searching|merging)|restore|overlaps/.test(name),
        ),
      ).toEqual([]);
    },
  );

  test('passes at other sizes, and through promises', { tags: 'slow' }, async () => {
    const create = (setup) => {
      const { alloc, free } = heapWith()(setup);
      return {
        alloc: async (size, align) => alloc(size, align),
        free: async (offset, size) => free(offset, size),
      };
    };
    await expect(checkHeapMemMP(create, { minAlign: 8, sharedBufSize: 24 })).resolves.toBeDefined();
    await expect(
      checkHeapMemMP(create, { minAlign: 1024, sharedBufSize: 2048 }),
    ).resolves.toBeDefined();
  });

  test.each<[HeapFlaw, string, number]>([
    ['neverMergesBelow', 'lost-memory', 5],
    ['losesThePadding', 'lost-memory', 5],
    ['fitsBest', 'mismatch', 4],
    ['roundsDown', 'overlap', 2],
    ['trustsFree', 'mismatch', 3],
  ])('that %s fails with %s in %i steps', { tags: 'slow' }, async (flaw, kind, steps) => {
    const guarded = flaw === 'trustsFree';
    const { failure } = await errorOf(checkHeapMemMP(heapWith(flaw), { guarded }));
    expect([failure.kind, failure.path.length]).toEqual([kind, steps]);
    await checkHeapMemMP(heapWith(), { guarded, path: failure.path });
  });
});

test.each<[() => Promise<unknown>, string]>([
  [() => checkHeapMemMP(heapWith(), { minAlign: 48 }), 'Use a power of 2'],
  [() => checkHeapMemMP(heapWith(), { sharedBufSize: 100 }), 'Use a multiple of 64'],
  [() => checkHeapMemMP(heapWith(), { sharedBufSize: 2 ** 40 }), 'to 1048576'],
  [
    () => checkHeapMemMP(heapWith(), { path: ['ann allocates 64 aligned to 3'] }),
    'is not possible',
  ],
  [() => checkHeapBufMP(poolWith(), { numBlocks: 0 }), 'from 1 to 11'],
  [() => checkHeapBufMP(() => ({}) as never), 'has no alloc or free'],
])('bad input %# is refused with its cure', async (check, cure) => {
  await expect(check()).rejects.toThrow(cure);
});
