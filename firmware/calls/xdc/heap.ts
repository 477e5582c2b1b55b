// A heap decides where each block lies. In C's memory its buffer is at another address.
import {
  allocEvent,
  freeEvent,
  heapCall,
  heapRefOf,
  type AnyHeap,
} from '../../../actors/ipc/heap/calls.js';
import type { HeapRef } from '../../../actors/ipc/heap/heap.js';
import type { Block } from '../../../actors/ipc/memory/block.js';
import { LIBRARYS } from '../../../actors/ipc/memory/side-table.js';
import { MultiCore } from '../../../actors/ipc/multi-core.js';
import { LocalHeap } from '../../../actors/memory/heaps.js';
import type { Call } from '../../../actors/runtime/call.js';
import { recorded } from '../../../actors/runtime/history.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { HandleType, Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { storeWord, type Kept, type Module } from '../instances.js';

export interface KeptHeap extends Kept<AnyHeap> {
  /** Of a local heap, once it has a buffer in C: what turns an address of its own into C's. */
  readonly shift?: number;
  /** That buffer, unless it is the program's. */
  readonly reserved?: number;
}

/** Memory that the kernel takes, and C never sees. */
export interface SetAside {
  readonly heap: number;
  readonly address: number;
  readonly size: number;
}

/** Any heap, local or shared, since each one's handle may be cast to an IHeap's. */
export const HEAP: Module<KeptHeap> = {
  module: 'Heap',
  // oxlint-disable-next-line require-yield
  *release({ memory }, { reserved }) {
    if (reserved !== undefined) memory.release(reserved);
  },
};

/** A script's heap of a kind that is not modelled. It stands for the default heap. */
const ALIAS: HandleType<true> = { module: 'heap that is not modelled' };
const DEFAULT = 'default heap';
const SEGMENTS = 'segments';
/** A heap's own buffer starts on a page. */
const PAGE = 4096;

export const MEMORY_CALLS = {
  procsync_defaultHeap: (program) => handleFor(program, 0),
  procsync_Heap_alloc: allocate,
  procsync_Heap_free: free,
  *procsync_Heap_getStats(program, handle, size, left, largest) {
    const stats = yield* program.cpu.memory.getStats(heapAt(program, handle).object);
    yield* storeWord(program, size, stats.totalSize);
    yield* storeWord(program, left, stats.totalFreeSize);
    yield* storeWord(program, largest, stats.largestFreeSize);
  },
  procsync_Heap_isBlocking: (program, handle) => heapAt(program, handle).object.isBlocking(),
} satisfies Bindings;

/** Here and below, the handle 0 is the default heap's. */
export function heapAt(program: Program, handle: number): KeptHeap {
  return program.objects.get(HEAP, handleFor(program, handle));
}

export function heapOf<Heap>(
  program: Program,
  handle: number,
  Kind: new (...args: never[]) => Heap,
): Heap {
  const { object } = heapAt(program, handle);
  if (object instanceof Kind) return object;
  const problem = `${(object as KeptHeap['object']).id} is another kind of heap than the call is for.`;
  throw new MisuseError(
    UNCHECKED,
    problem,
    "Use its own module's call, or Memory's.",
    'bad-handle',
  );
}

/** Gives 0 if the heap refuses. */
export function* allocate(
  program: Program,
  handle: number,
  size: number,
  align: number,
): Call<number> {
  const { object } = heapAt(program, handle);
  return opened(program, handle, yield* program.cpu.memory.alloc(object, size >>> 0, align >>> 0));
}

export function free(program: Program, handle: number, block: number, size: number): Call {
  const { object } = heapAt(program, handle);
  return program.cpu.memory.free(object, toFree(program, handle, block), size >>> 0);
}

/** Makes what a heap has given valid in C, and gives its address there, or 0 for a refusal. */
export function opened(
  program: Program,
  handle: number,
  block: Pick<Block, 'address' | 'size'> | string,
): number {
  if (typeof block === 'string') return 0;
  const { object } = heapAt(program, handle);
  const address = addressInC(program, handle, block.address);
  if (!(object instanceof LocalHeap)) return address;
  const { buckets } = object.ref.settings;
  const size = buckets.length === 1 ? buckets[0]!.blockSize : block.size;
  program.memory.open(address, size, `a block of ${object.name}`);
  return address;
}

/** Ends C's use of a block that is about to be freed, and gives its address as the heap has it. */
export function toFree(program: Program, handle: number, address: number): number {
  const { object } = heapAt(program, handle);
  if (!(object instanceof LocalHeap)) return address >>> 0;
  const own = (address - addressInC(program, handle, 0)) >>> 0;
  const { start, length } = bufferOf(object);
  if (own >= start && own < start + length) program.memory.close(address >>> 0);
  return own;
}

export function addressInC(program: Program, handle: number, address: number): number {
  const kept = heapAt(program, handle);
  if (kept.shift !== undefined || !(kept.object instanceof LocalHeap))
    return address + (kept.shift ?? 0);
  const { start, length } = bufferOf(kept.object);
  const reserved = program.memory.reserve(length, PAGE);
  const shift = reserved - start;
  program.objects.update(HEAP, handleFor(program, handle), { ...kept, shift, reserved });
  return address + shift;
}

/** Whether a block of a local heap, given as the events have it, passes a test of addresses in C. */
export function keepsBlock(
  { objects }: Program,
  heap: string,
  block: number,
  testOf: () => (address: number) => boolean,
): boolean {
  const handle = objects.handleOf(HEAP, ({ object }) => object.id === heap);
  const { object, shift } = objects.find(HEAP, handle) ?? {};
  if (!(object instanceof LocalHeap) || shift === undefined) return false;
  const { base, pointerBase } = object.ref.settings.region;
  return testOf()(block - pointerBase + base + shift);
}

/** By the heap's own addresses. */
export function bufferOf({ ref }: LocalHeap<string>): { start: number; length: number } {
  const { region, start, size } = ref.settings;
  return { start: region.base + start, length: size };
}

/** It is the library's, and so no leak. Gives none if the heap refuses. */
export function* setAside(
  program: Program,
  heap: number,
  size: number,
): Call<SetAside | undefined> {
  const ref = refOf(program, heap);
  const event = { ...allocEvent(ref, size, undefined), flags: LIBRARYS };
  const block = yield* heapCall<Block | string>(ref, 'Memory.alloc', [size], event);
  return typeof block === 'string' ? undefined : { heap, address: block.address, size };
}

export function giveBack(program: Program, { heap, address, size }: SetAside): Call {
  const ref = refOf(program, heap);
  return heapCall(ref, 'Memory.free', [address], {
    ...freeEvent(ref, address, size),
    flags: LIBRARYS,
  });
}

export function setDefaultHeap(program: Program, handle: number): void {
  program.set(DEFAULT, handle);
}

export function addHeapAlias({ objects }: Program, at: number): void {
  objects.add(ALIAS, true, at);
}

/** The heaps of DSP/BIOS's segments, in the order of their ids. */
export function setSegments(program: Program, handles: readonly number[]): void {
  program.set(SEGMENTS, handles);
}

/** The handle of a segment's heap. One that the script does not tell of is the default heap. */
export function segmentAt(program: Program, id: number): number {
  return program.get<readonly number[]>(SEGMENTS)?.[id] ?? 0;
}

function handleFor(program: Program, handle: number): number {
  const { objects, cpu } = program;
  if (handle !== 0 && !objects.find(ALIAS, handle)) return handle;
  if (program.get(DEFAULT) === undefined)
    setDefaultHeap(
      program,
      objects.add(HEAP, { object: recorded(() => cpu.memory.getDefaultHeap()) }),
    );
  return program.get(DEFAULT)!;
}

function refOf(program: Program, handle: number): HeapRef {
  return heapRefOf(MultiCore.nodeOf(program.cpu), heapAt(program, handle).object);
}
