// The calls that every heap has, shared or local.

import { ModelError, show } from '../../../base/errors.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { call, type Call, type Thread } from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { wholeNumber } from '../../runtime/options.js';
import type { Ref } from '../../runtime/ref.js';
import type { Impact } from '../../runtime/waiter.js';
import { pass } from '../gate-mp/sections.js';
import { gateOf } from '../gated/object.js';
import { Block, targetOf } from '../memory/block.js';
import type { Node } from '../node.js';
import {
  MAX_SIZE,
  type Alloc,
  type Free,
  type HeapRef,
  type HeapStats,
  type HeapTypes,
} from './heap.js';

/** Has a section run inside the heap's gate, whichever kind that is. */
export function sendInGate(thread: Thread, heap: HeapRef, section: ReturnType<typeof pass>): void {
  if (heap.settings.gate) thread.send(gateOf(heap), section);
  else thread.send(heap, section);
}

export function heapCall<Result>(
  heap: HeapRef,
  name: string,
  args: readonly unknown[],
  event: HeapTypes['event'],
  impact: Impact = 'changes',
): Call<Result> {
  return call(heap, name, args, impact, (by) => sendInGate(by, heap, pass(heap, event, impact)));
}

/** With no `align`, the block is aligned to the least that the heap has. */
export function allocEvent({ settings }: HeapRef, size: number, align: number | undefined): Alloc {
  return {
    type: 'alloc',
    size: wholeNumber(size, 0, MAX_SIZE, 'a size'),
    align: wholeNumber(align ?? settings.region.line, 0, 2 ** 30, 'an alignment'),
    flags: 0,
  };
}

export function freeEvent(heap: HeapRef, block: Block | number, size: number | undefined): Free {
  const { node, region, buckets } = heap.settings;
  const isBlock = block instanceof Block;
  const pointer = isBlock ? Block.pointerOf(block) : undefined;
  if (pointer && pointer.node !== node) node.core.checkAccess(targetOf(pointer));
  const offset = wholeNumber(isBlock ? block.address : block, 0, MAX_SIZE, 'a block') - region.base;
  const needsSize = buckets.length === 0 || heap.kind === 'heapMultiBufMP';
  const given = size ?? (isBlock ? block.size : needsSize ? undefined : 0);
  const bytes = wholeNumber(given, 0, MAX_SIZE, 'the size of the block');
  return { type: 'free', block: offset, size: bytes, serial: pointer?.serial ?? -1, flags: 0 };
}

/** The object of a heap that the model has passed to one of the processor's modules. */
export function heapRefOf(node: Node, heap: unknown): HeapRef {
  const ref: Ref | undefined = heap instanceof Handle ? heap.ref : undefined;
  if (!ref?.kind.startsWith('heap'))
    throw new ModelError(
      `${show(heap)} is not a heap.`,
      'Pass what a declaration, create or open gave.',
    );
  node.core.checkAccess(ref);
  return ref as HeapRef;
}

/** What every heap can do: TI's IHeap. */
export interface AnyHeap<Refusal extends string = HeapError> {
  readonly id: string;
  alloc(size: number, align?: number): Call<Block | Refusal>;
  free(block: Block | number, size?: number): Call;
  getStats(): Call<HeapStats>;
  isBlocking(): boolean;
}
