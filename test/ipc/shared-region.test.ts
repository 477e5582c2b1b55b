import { orThrow, sleep } from 'procsync';
import { expect, test } from 'vitest';
import { onlyFinding } from '../support/model.js';
import { refusal } from '../support/refusal.js';
import { runCores } from './cores.js';

const regions = (...list) => ({ ipc: { regions: list } });

test('MultiProc numbers processors in the order of declaration', () => {
  const b = function* ({ multiProc }, log) {
    log([multiProc.self(), multiProc.getNumProcessors(), multiProc.getName(0)]);
    log([multiProc.getId('b'), multiProc.getId('c'), yield* refusal(() => multiProc.getName(2))]);
  };
  expect(runCores({ a: null, b }).log).toEqual([
    [1, 2, 'a'],
    [1, 0xffff, 'A_invalidMultiProcId'],
  ]);
});

test('an SRPtr names the same bytes on cores that see a region at different bases', () => {
  const { log, findings } = runCores(
    {
      *a(cpu, log, pointer) {
        const block = orThrow(yield* cpu.sharedRegion.getHeap(1).alloc(16));
        yield* block.write(4, 0xcafe_f00d);
        log(block.address);
        yield* pointer.write(cpu.sharedRegion.getSRPtr(block.address));
      },
      *b(cpu, log, pointer) {
        yield* sleep(1);
        const srPtr = yield* pointer.read();
        const block = yield* cpu.sharedRegion.blockAt(cpu.sharedRegion.getPtr(srPtr), 16);
        log([srPtr, block.address, yield* block.read(4), (yield* block.bytes())[4]]);
        yield* cpu.sharedRegion.getHeap(1).free(block);
      },
    },
    {
      system: regions({ id: 1, base: 0x9000_0000, len: 4096 }),
      processors: { b: regions({ id: 1, base: 0x0c00_0000 }) },
      declare: (_, __, system) => system.shared('pointer', 0),
    },
  );
  expect(log).toEqual([0x9000_0080, [0x4000_0080, 0x0c00_0080, 0xcafe_f00d, 0x0d]]);
  expect(findings).toEqual([]);
});

test('null has a pointer of its own, and without translation a pointer is the address', () => {
  const a = function* ({ sharedRegion }, log) {
    log([sharedRegion.getSRPtr(0), sharedRegion.getSRPtr(0x8000_0100)]);
    log(sharedRegion.getPtr(0xffff_ffff));
    yield* sleep(1);
  };
  expect(runCores({ a, b: null }).log).toEqual([[0xffff_ffff, 0x100], 0]);
  const plain = [[0, 0x8000_0100], 0xffff_ffff];
  expect(runCores({ a }).log).toEqual(plain);
  expect(runCores({ a, b: null }, { system: { ipc: { translate: false } } }).log).toEqual(plain);
});

test("the table's calls fail with TI's assertions", () => {
  const a = function* ({ sharedRegion: table, heapMemMP }, log) {
    const spare = { id: 2, name: 'spare', base: 0xa000_0000, len: 4096, createHeap: false };
    table.setEntry(spare);
    log([table.getIdByName('spare'), table.getId(0xa000_0fff), table.getId(0xa000_1000)]);
    log([table.getEntry(2).cacheLineSize, table.getEntry(3), table.getHeap(2)]);
    for (const attempt of [
      () => table.getEntry(4),
      () => table.getSRPtr(0x1234, 0),
      () => table.getPtr(0xc000_0000),
      () => table.setEntry({ ...spare, id: 3 }),
      () => table.setEntry({ ...spare, base: 0xb000_0000 }),
      () => table.setEntry({ id: 3, cacheLineSize: 0 }),
      () => table.setEntry({ id: 3, base: 0xb000_0004 }),
      () => table.clearEntry(0),
      () => heapMemMP.create({ regionId: 2, sharedBufSize: 256 }),
      () => heapMemMP.create({ sharedAddr: 0x100, sharedBufSize: 256 }),
      () => heapMemMP.create({ sharedAddr: 0xa000_0008, sharedBufSize: 256 }),
      () => heapMemMP.create({ sharedAddr: 0xa000_0000, sharedBufSize: 4096 }),
    ]) {
      log(yield* refusal(attempt));
    }
  };
  expect(runCores({ a, b: null }).log).toEqual([
    [2, 2, 0xffff],
    [128, undefined, undefined],
    'A_idTooLarge',
    'A_addrOutOfRange',
    'A_regionInvalid',
    'A_overlap',
    'A_alreadyExists',
    'A_cacheLineSizeIsZero',
    'A_addrNotCacheAligned',
    'A_region0Clear',
    'A_noHeap',
    'A_addrNotInSharedRegion',
    'A_addrNotCacheAligned',
    'A_addrNotInSharedRegion',
  ]);
});

test('a region has no heap and there is no default gate until the owner is attached', () => {
  const b = function* (cpu, log) {
    log([cpu.sharedRegion.getHeap(0), cpu.gateMP.getDefaultRemote()]);
    yield* sleep(1);
  };
  const { log } = runCores({ a: null, b }, { system: { procSync: 'PAIR' } });
  expect(log).toEqual([[undefined, undefined]]);
});

test("processors that disagree about a region's length are refused", () => {
  const outcome = runCores(
    { a: null, b: null },
    { processors: { b: regions({ id: 0, len: 8192 }) } },
  );
  expect(onlyFinding(outcome).message).toContain('disagree about the layout of SR0');
});
