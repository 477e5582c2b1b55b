import { orThrow, sleep } from 'procsync';
import { describe, expect, test } from 'vitest';
import { kindsOf, searchSystem } from '../checker/support.js';
import { linesOf, onlyFinding } from '../support/model.js';
import { opened, pool, runCores } from './cores.js';

const BASE = 0xa000_0000;
const REGION = { id: 1, base: BASE, len: 4096, createHeap: false };
const CACHED = { a: { cache: true }, b: { cache: true } };

/** Each body is given its processor and a block over the first two lines of a bare region. `b` begins at tick 1. */
function share(a, b, { processors = CACHED as object, region = {} } = {}) {
  const on = (body, delay) =>
    function* (cpu) {
      const block = yield* cpu.sharedRegion.blockAt(BASE, 256);
      yield* sleep(delay);
      yield* body(cpu, block);
    };
  const system = { ipc: { regions: [{ ...REGION, ...region }] } };
  return runCores({ a: on(a, 0), b: on(b, 1) }, { processors, system });
}

const writer = (...calls) =>
  function* ({ cache }, block) {
    yield* block.write(0, 1);
    for (const call of calls) yield* cache[call](block);
  };

const reader = (...calls) =>
  function* ({ cache }, block) {
    for (const call of calls) yield* cache[call](block);
    yield* block.read(0);
  };

describe("a read of another processor's write", () => {
  test.each([
    ['wb', 'inv'],
    ['wbInv', 'wbInv'],
    ['wbAll', 'wbInvAll'],
  ])('is sound after %s and %s', (first, second) => {
    expect(share(writer(first), reader(second)).findings).toEqual([]);
  });

  test.each([
    [[], ['inv'], 'a had not written it back'],
    [['wb'], [], 'b had not invalidated it since'],
    [['wb'], ['wb', 'wait'], 'b had not invalidated it since'],
    [['inv', 'wb'], ['inv'], 'a had invalidated it without writing it back'],
  ])('is stale after %j and %j', (first, second, why) => {
    const finding = onlyFinding(share(writer(...first), reader(...second)));
    expect(finding).toMatchObject({
      kind: 'stale-cache-read',
      message: expect.stringContaining(why),
    });
    expect(linesOf(finding)).toContain('yield* block.read(0);');
  });

  test('is stale if the invalidate came before the write-back', () => {
    const late = function* (cpu, block) {
      yield* sleep(2);
      yield* writer('wb')(cpu, block);
    };
    const early = function* ({ cache }, block) {
      yield* cache.inv(block);
      yield* sleep(2);
      yield* block.read(0);
    };
    expect(share(late, early).kinds).toEqual(['stale-cache-read']);
  });

  test('is stale if the range misses its line', () => {
    const other = function* ({ cache }, block) {
      yield* cache.inv(BASE + 128, 128);
      yield* block.read(0);
    };
    expect(share(writer('wb'), other).kinds).toEqual(['stale-cache-read']);
  });

  test('needs only the calls of the side that has a cache', () => {
    expect(share(writer('wb'), reader(), { processors: { a: CACHED.a } }).kinds).toEqual([]);
    expect(share(writer(), reader('inv'), { processors: { b: CACHED.b } }).kinds).toEqual([]);
    expect(share(writer(), reader(), { processors: { b: CACHED.b } }).kinds).toEqual([
      'stale-cache-read',
    ]);
  });

  test('needs none without the option, or in a region that is not cached', () => {
    expect(share(writer(), reader(), { processors: {} }).kinds).toEqual([]);
    expect(share(writer(), reader(), { region: { cacheEnable: false } }).kinds).toEqual([]);
  });

  test.each([
    [['wb'], []],
    [[], ['stale-cache-read']],
  ])('through views, after %j, gives %j', (calls, kinds) => {
    const fill = function* ({ cache }, block) {
      (yield* block.bytes()).fill(7);
      for (const call of calls) yield* cache[call](block);
    };
    const look = function* ({ cache }, block) {
      yield* cache.inv(block);
      yield* block.bytes();
    };
    expect([...new Set(share(fill, look).kinds)]).toEqual(kinds);
  });
});

describe('two processors that write', () => {
  const at = (offset) => (_, block) => block.write(offset, 2);

  test('one line are in conflict, though their words differ', () => {
    expect(share(at(0), at(64)).kinds).toEqual(['cache-line-conflict']);
  });

  test('a line each are not', () => {
    expect(share(at(0), at(128)).kinds).toEqual([]);
    expect(share(at(0), at(64), { region: { cacheLineSize: 64 } }).kinds).toEqual([]);
  });

  test('one line in turns are not, if each invalidates and writes back', () => {
    const turns = function* ({ cache }, block) {
      for (let i = 0; i < 2; i++) {
        yield* cache.inv(block);
        yield* block.write(0, (yield* block.read(0)) + 1);
        yield* cache.wb(block);
        yield* sleep(2);
      }
    };
    expect(share(turns, turns).kinds).toEqual([]);
  });
});

test("MessageQ looks after a message's bytes, but not after a buffer that it points to", () => {
  const run = (isCareful) =>
    runCores(
      {
        *a(cpu) {
          const { messageQ, cache, sharedRegion } = cpu;
          yield* pool(cpu, 1);
          const queueId = yield* opened(messageQ, 'inbox');
          for (let n = 0; n < 3; n++) {
            const buffer = orThrow(yield* sharedRegion.getHeap(0).alloc(256));
            const message = orThrow(yield* messageQ.alloc(0, 64));
            yield* buffer.write(128, n);
            if (isCareful) yield* cache.wbInv(buffer);
            yield* message.write(0, sharedRegion.getSRPtr(buffer.address));
            yield* messageQ.put(queueId, message);
            yield* sleep(3);
          }
        },
        *b(cpu, log) {
          const { messageQ, cache, sharedRegion } = cpu;
          yield* pool(cpu);
          const queue = yield* messageQ.create('inbox');
          for (let n = 0; n < 3; n++) {
            const message = yield* queue.get();
            const buffer = yield* sharedRegion.blockAt(
              sharedRegion.getPtr(yield* message.read(0)),
              256,
            );
            yield* cache.inv(buffer);
            log(yield* buffer.read(128));
            yield* messageQ.free(message);
            yield* sharedRegion.getHeap(0).free(buffer);
          }
        },
      },
      { processors: CACHED },
    );
  expect(run(true)).toMatchObject({ log: [0, 1, 2], findings: [] });
  expect(linesOf(run(false).findings.find(({ kind }) => kind === 'stale-cache-read'))).toContain(
    'log(yield* buffer.read(128));',
  );
});

describe('under every schedule, a flag that is polled', () => {
  function search({ isWrittenBack = true, isDataInvalidated = true }) {
    return searchSystem(
      (system) => {
        const [a, b] = ['a', 'b'].map((name) => system.processor(name, { cache: true }));
        a.task('writer', function* () {
          const block = yield* a.sharedRegion.blockAt(BASE, 256);
          yield* block.write(128, 5);
          yield* a.cache.wb(BASE + 128, 4);
          yield* block.write(0, 1);
          if (isWrittenBack) yield* a.cache.wb(BASE, 4);
        });
        b.task('reader', function* () {
          const block = yield* b.sharedRegion.blockAt(BASE, 256);
          do yield* b.cache.inv(BASE, 4);
          while ((yield* block.read(0)) === 0);
          if (isDataInvalidated) yield* b.cache.inv(BASE + 128, 4);
          yield* block.read(128);
        });
      },
      { system: { ipc: { regions: [REGION] } } },
    );
  }

  test('is sound with all four calls', { tags: 'slow' }, async () => {
    expect(await search({})).toMatchObject({ findings: [] });
  });

  test.each([{ isWrittenBack: false }, { isDataInvalidated: false }])(
    'is stale with %j',
    async (mistake) => {
      expect(kindsOf(await search(mistake))).toEqual(['stale-cache-read']);
    },
  );
});

test('the cache cannot be turned on or off', () => {
  expect(runCores({ a: ({ cache }) => cache.disable() }).findings[0].message).toMatch(
    'Cache_disable has no counterpart',
  );
});
