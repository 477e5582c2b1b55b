import { currentThread, type Call } from '../../../actors/runtime/call.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { aborted, atExit, exit } from '../start.js';
import { allocate, free, heapAt, bufferOf, addressInC } from '../xdc/heap.js';
import type { LocalHeap } from '../../../actors/memory/heaps.js';

const MOST_BYTES = 0xffff_ffff;

export const STDLIB_CALLS: Bindings = {
  // libc's own would end the program when it cannot reach the host.
  getenv: () => 0,
  malloc: (program, size) => malloc(program, size),
  memalign: (program, align, size) => malloc(program, size, align),
  aligned_alloc: (program, align, size) => malloc(program, size, align),
  *calloc(program, count, each) {
    const size = (count >>> 0) * (each >>> 0);
    const block = size > MOST_BYTES ? 0 : yield* malloc(program, size);
    if (block !== 0) yield* program.write(block, new Uint8Array(size));
    return block;
  },
  *realloc(program, old, size) {
    const kept = old === 0 ? 0 : Math.min(sizeOf(program, old), size >>> 0);
    const block = yield* malloc(program, size);
    if (block !== 0 && kept > 0) yield* program.write(block, yield* program.read(old, kept));
    if (block !== 0 || size === 0) yield* release(program, old);
    return block;
  },
  *strdup(program, address) {
    const bytes = Uint8Array.of(...(yield* program.readString(address)), 0);
    const block = yield* malloc(program, bytes.length);
    if (block !== 0) yield* program.write(block, bytes);
    return block;
  },
  free: release,
  exit,
  atexit: (program, pointer) => !atExit(program, pointer),
  abort() {
    throw aborted('abort');
  },
};

/** On the default heap, as SYS/BIOS has it. */
function* malloc(program: Program, size: number, align: number = 0): Call<number> {
  const block = size === 0 ? 0 : yield* allocate(program, 0, size, align);
  if (block !== 0) program.set(keyOf(block), size >>> 0);
  return block;
}

function* release(program: Program, block: number): Call {
  if (block === 0) return;
  const size = sizeOf(program, block);
  program.set(keyOf(block), undefined);
  yield* free(program, 0, block, size);
}

function sizeOf(program: Program, block: number): number {
  const size = program.get<number>(keyOf(block));
  if (size !== undefined) return size;
  const { start, length } = bufferOf(heapAt(program, 0).object as LocalHeap<string>);
  const offset = (block >>> 0) - addressInC(program, 0, start);
  const deed = `${currentThread('free').id} freed ${hex(block >>> 0)}`;
  if (offset < 0 || offset >= length)
    throw new MisuseError(
      UNCHECKED,
      `${deed}, which malloc did not give.`,
      'Free only what it gave.',
      'foreign-free',
    );
  throw new MisuseError(
    UNCHECKED,
    `${deed}, which is free already, or is not the start of a block that malloc gave.`,
    'Free each block once, by the pointer that malloc gave.',
    'double-free',
  );
}

function keyOf(block: number): string {
  return `size of ${block >>> 0}`;
}
