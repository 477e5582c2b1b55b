import { MisuseError, ModelError, show } from '../../base/errors.js';
import {
  alignOf,
  checkBucketList,
  placeBuckets,
  sortBuckets,
  type BucketParams,
} from '../ipc/heap/buckets.js';
import type { HeapRef, HeapShape, HeapTypes } from '../ipc/heap/heap.js';
import { roundUp } from '../ipc/layout.js';
import { LocalSpace } from '../ipc/memory/space.js';
import type { Node } from '../ipc/node.js';
import { observeIpc } from '../ipc/observers.js';
import { MAX_REGION } from '../ipc/settings.js';
import { objectsOf, type Core } from '../kernel/core.js';
import { handleOf } from '../kernel/handle.js';
import type { Definition } from '../runtime/definition.js';
import { recorded } from '../runtime/history.js';
import { checkOptions, flag, wholeNumber, type ObjectOptions } from '../runtime/options.js';
import { heapBuf, heapMem, heapMultiBuf, STAMP } from './definitions.js';
import { DEFAULT_HEAP, HeapBuf, HeapMem, HeapMultiBuf } from './heaps.js';

interface LocalHeapOptions extends ObjectOptions {
  /** In the builder: it is TI's `Memory.defaultHeapInstance`, in place of a HeapMem of `heapSize`. */
  readonly isDefault?: boolean;
}

export interface HeapMemOptions extends LocalHeapOptions {
  /** In bytes. It is rounded down to the least alignment. */
  readonly size: number;
  /** The least alignment and size of a block. The default, and the least, is 8. */
  readonly minBlockAlign?: number;
}

export interface HeapBufOptions extends LocalHeapOptions, BucketParams {
  /** Whether it keeps its high-water mark. As in TI's, the default is false. */
  readonly trackMaxAllocs?: boolean;
}

export interface HeapMultiBufOptions extends LocalHeapOptions {
  readonly bufParams: readonly BucketParams[];
  /** Whether a larger block will do when those that fit best are all out. The default is false. */
  readonly blockBorrow?: boolean;
}

/** What the kinds differ in, given where the buffer starts. */
type Shape = (start: number) => HeapShape & Pick<HeapTypes['settings'], 'size' | 'mayBorrow'>;

const COMMON = ['isDefault', 'findings'] as const;
const BUCKET_OPTIONS = ['blockSize', 'numBlocks', 'align'] as const;
/** TI's `Memory_getMaxDefaultTypeAlign`, on a 32-bit target. */
const LEAST_ALIGN = 8;
/** The addresses of a processor's own heaps, which lie below the default ones of the regions. */
const [FIRST_ADDRESS, LAST_ADDRESS] = [0x2000_0000, 0x8000_0000];
/** Each buffer starts on a page, after a header. */
const PAGE = 4096;
const MOST_BUCKETS = 64;

export function declareHeapMem(node: Node, name: string, options: HeapMemOptions): HeapMem {
  const owner = `HeapMem ${show(name)}`;
  const { minBlockAlign = 0 } = checkOptions(options, [...COMMON, 'size', 'minBlockAlign'], owner);
  const line = Math.max(LEAST_ALIGN, alignOf(minBlockAlign, 'A_align', owner));
  const size =
    Math.floor(wholeNumber(options.size, 0, MAX_REGION, `the size of ${owner}`) / line) * line;
  if (size === 0) {
    const problem = `${owner} has ${options.size} bytes, which is less than one block.`;
    throw new MisuseError('A_heapSize', problem, `Give it at least ${line}.`);
  }
  const shape: Shape = (start) => ({ start, size, buckets: [], isExact: false, tracksPeak: false });
  return handleOf(addHeap(node, heapMem, name, options, line, line, shape), HeapMem);
}

export function declareHeapBuf(node: Node, name: string, options: HeapBufOptions): HeapBuf {
  const owner = `HeapBuf ${show(name)}`;
  checkOptions(options, [...COMMON, ...BUCKET_OPTIONS, 'trackMaxAllocs'], owner);
  const tracksPeak = flag(options.trackMaxAllocs ?? false, 'trackMaxAllocs');
  return handleOf(
    addBuckets(node, heapBuf, name, options, [options], owner, { tracksPeak }),
    HeapBuf,
  );
}

export function declareHeapMultiBuf(
  node: Node,
  name: string,
  options: HeapMultiBufOptions,
): HeapMultiBuf {
  const owner = `HeapMultiBuf ${show(name)}`;
  const { bufParams } = checkOptions(options, [...COMMON, 'bufParams', 'blockBorrow'], owner);
  checkBucketList(bufParams, MOST_BUCKETS, `bufParams of ${owner}`);
  const rest = { tracksPeak: false, mayBorrow: flag(options.blockBorrow ?? false, 'blockBorrow') };
  return handleOf(
    addBuckets(node, heapMultiBuf, name, options, bufParams, owner, rest),
    HeapMultiBuf,
  );
}

/** It is made when it is first used. */
export function defaultHeapOf(node: Node): HeapRef {
  const { runtime, settings, id } = node.core;
  const known = node.defaultHeap?.ref ?? runtime.find(`${id}.${DEFAULT_HEAP}`);
  return (
    (known as HeapRef) ??
    recorded(() => declareHeapMem(node, DEFAULT_HEAP, { size: settings.heapSize }).ref)
  );
}

function addBuckets(
  node: Node,
  definition: Definition<HeapTypes>,
  name: string,
  options: LocalHeapOptions,
  given: readonly BucketParams[],
  owner: string,
  rest: Pick<HeapTypes['settings'], 'tracksPeak' | 'mayBorrow'>,
): HeapRef {
  for (const bucket of given) checkBucket(bucket, owner);
  const sorted = sortBuckets(given, LEAST_ALIGN);
  const align = Math.max(...sorted.map((each) => each.align));
  return addHeap(node, definition, name, options, LEAST_ALIGN, align, (start) => {
    const buckets = placeBuckets(sorted, 0, start);
    return { start, size: buckets.at(-1)!.end - start, buckets, isExact: false, ...rest };
  });
}

function addHeap(
  node: Node,
  definition: Definition<HeapTypes>,
  name: string,
  options: LocalHeapOptions,
  line: number,
  align: number,
  shapeFrom: Shape,
): HeapRef {
  const { core } = node;
  const origin = core.originOf(name, 'heap', options);
  const unit = Math.max(PAGE, align);
  const shape = shapeFrom(unit);
  const [base, len] = [
    name === DEFAULT_HEAP ? FIRST_ADDRESS : roundUp(firstFree(core), unit),
    unit + shape.size,
  ];
  if (base + len > LAST_ADDRESS) {
    const problem = `With ${origin.id}, the heaps of ${core.id} have more than 1.5 GiB.`;
    throw new ModelError(problem, 'Make them smaller.');
  }
  if (flag(options.isDefault ?? false, 'isDefault')) claimDefault(node, origin.id);
  observeIpc(core.runtime);
  const pointerBase = (core.index + 1) * 2 ** 32 + base;
  const region = new LocalSpace(core, name, { base, len, line, pointerBase });
  const place = { node, region, offset: 0, params: undefined, gate: undefined, stamp: STAMP };
  const ref = (region.heap = core.runtime.create(definition, origin, { ...place, ...shape }));
  if (options.isDefault) node.defaultHeap = { ref, isGated: definition === heapMem };
  return ref;
}

/** The first address after the default heap and every other. */
function firstFree(core: Core): number {
  const heaps = ['heapMem', 'heapBuf', 'heapMultiBuf'].flatMap((kind) =>
    objectsOf<HeapRef>(core, kind),
  );
  const ends = heaps.map(({ settings: { region } }) => region.base + region.len);
  return Math.max(FIRST_ADDRESS + PAGE + core.settings.heapSize, ...ends);
}

function claimDefault({ core, defaultHeap }: Node, id: string): void {
  if (core.runtime.isBuilt)
    throw new ModelError(
      `${id} is made the default heap while the system runs.`,
      'Declare it in the builder.',
    );
  if (defaultHeap)
    throw new ModelError(
      `${id} and ${defaultHeap.ref.id} are both the default heap.`,
      'Keep one isDefault.',
    );
}

function checkBucket({ blockSize, numBlocks, align = 0 }: BucketParams, owner: string): void {
  if (wholeNumber(numBlocks, 0, MAX_REGION / LEAST_ALIGN - 1, `numBlocks of ${owner}`) === 0)
    throw new MisuseError('A_zeroBlocks', `${owner} has no blocks.`, 'Give it at least 1.');
  if (wholeNumber(blockSize, 0, MAX_REGION, `the blockSize of ${owner}`) < LEAST_ALIGN) {
    const problem = `A block of ${owner} has no room for the links of its free list.`;
    throw new MisuseError('A_invalidBlockSize', problem, `Use at least ${LEAST_ALIGN} bytes.`);
  }
  if (alignOf(align, 'A_invalidAlign', owner) > 0 && align < LEAST_ALIGN) {
    const problem = `${owner} cannot have the alignment ${align}.`;
    throw new MisuseError(
      'A_invalidAlign',
      problem,
      `Use at least ${LEAST_ALIGN}, or leave it out.`,
    );
  }
}
