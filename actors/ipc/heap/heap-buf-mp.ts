import type { EffectOf } from '../../../machines/effects.js';
import { heapBufMPMachine, type HeapBufMPEvent } from '../../../machines/ipc/heap-buf-mp.js';
import { signalsOf } from '../../../machines/signals.js';
import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { ObjectOptions } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import type { GateMPActor } from '../gate-mp/gate-mp.js';
import { HEAP, HeapActor, type HeapStats, type Order } from './heap.js';
import { roundUp } from '../layout.js';
import { NEXT } from '../memory/ledger.js';
import type { Node } from '../node.js';
import { pointerTo, type Place } from '../memory/placement.js';

export interface HeapBufStats {
  readonly maxAllocatedBlocks: number;
  readonly numAllocatedBlocks: number;
}

interface Shape {
  readonly blockSize: number;
  readonly numBlocks: number;
  readonly exact?: boolean | undefined;
}

type Machine = typeof heapBufMPMachine;

/** Its further words. `UNUSED` is the first block that was never handed out, so creating is O(1). */
const TAIL = 20;
const UNUSED = 24;
const BLOCK_SIZE = 28;
const EXACT = 32;
const PEAK = 36;

const signal = /* @__PURE__ */ signalsOf<HeapBufMPEvent>();
const ALLOC = /* @__PURE__ */ signal('alloc', 'isTooLarge', 'isInexact', 'isOverAligned');
const QUEUE = /* @__PURE__ */ signal('queue', 'front');
const FREE = /* @__PURE__ */ signal('free', 'isOutside', 'isMisaligned');
const AUDIT = /* @__PURE__ */ signal('audit', 'record');

export function heapBufHeader(line: number): number {
  return roundUp(36, line) + roundUp(16, line);
}

/** Blocks of one size, first in, first out. */
export class HeapBufActor extends HeapActor<Machine> {
  readonly blockSize: number;
  private readonly isExact: boolean;

  constructor(node: Node, thread: Thread, place: Place, label: string, options?: ObjectOptions) {
    const origin = node.originOf('HeapBufMP', label, options);
    const header = heapBufHeader(place.region.line);
    super('heapBufMP', node, thread, origin, place, heapBufMPMachine, header);
    this.blockSize = this.read(thread, BLOCK_SIZE);
    this.isExact = this.read(thread, EXACT) !== 0;
  }

  /** Writes a new heap. The step must be covered. */
  static layOut(
    node: Node,
    thread: Thread,
    { region, offset }: Place,
    { blockSize, numBlocks, exact = false }: Shape,
    gate: GateMPActor | undefined,
  ): void {
    const size = roundUp(blockSize, region.line);
    const start = offset + heapBufHeader(region.line);
    const common = [node.newStamp(thread), gate ? pointerTo(gate) : 0, size * numBlocks, 0, 0];
    const words = [...common, 0, start, size, Number(exact), 0];
    words.forEach((word, i) => region.memory.write(thread, offset + 4 * i, word));
  }

  protected get extent(): number {
    return this.peek(UNUSED);
  }

  stats(thread: Thread): HeapStats {
    this.checkAlive(thread);
    const free = this.node.settings.trackAllocs ? this.size - this.read(thread, HEAP.USED) : 0;
    const largestFreeSize = Math.min(free, this.blockSize);
    return { totalSize: this.size, totalFreeSize: free, largestFreeSize };
  }

  /** Inside the gate. */
  extendedStats(thread: Thread): HeapBufStats {
    this.checkAlive(thread);
    const blocksIn = (word: number): number =>
      this.node.settings.trackAllocs ? this.read(thread, word) / this.blockSize : 0;
    return { maxAllocatedBlocks: blocksIn(PEAK), numAllocatedBlocks: blocksIn(HEAP.USED) };
  }

  protected sendAlloc(order: Order): void {
    const { size, align } = order;
    const isTooLarge = size > this.blockSize;
    const isInexact = this.isExact && size !== this.blockSize;
    const isOverAligned = align > this.region.line;
    this.sendSignal(ALLOC(isTooLarge, isInexact, isOverAligned), order);
  }

  protected sendFree(order: Order): void {
    const { block } = order;
    const isOutside = block < this.start || block >= this.start + this.size;
    this.sendSignal(FREE(isOutside, block % this.region.line !== 0), order);
  }

  protected perform(effect: EffectOf<Machine>, order: Order): void {
    const { thread, block } = order;
    switch (effect) {
      case 'lookAtQueue': {
        const hasUnused = this.read(thread, UNUSED) < this.start + this.size;
        const front = hasUnused ? 'unused' : this.read(thread, HEAP.HEAD) ? 'returned' : 'none';
        return this.sendSignal(QUEUE(front), order);
      }
      case 'takeUnused':
        order.block = this.peek(UNUSED);
        this.write(thread, UNUSED, order.block + this.blockSize);
        return this.handOutBlock(order);
      case 'takeReturned':
        order.block = this.peek(HEAP.HEAD);
        this.write(thread, HEAP.HEAD, this.ledger.read(thread, order.block, NEXT));
        return this.handOutBlock(order);
      case 'lookUpRecord':
        return this.sendSignal(AUDIT(this.recordOf(order)), order);
      case 'joinQueue':
        this.ledger.write(thread, block, NEXT, 0);
        if (this.read(thread, HEAP.HEAD) === 0) this.write(thread, HEAP.HEAD, block);
        else this.ledger.write(thread, this.read(thread, TAIL), NEXT, block);
        this.write(thread, TAIL, block);
        return this.takeBack(thread, block, this.blockSize);
      case 'reportDoubleFree':
      case 'reportForeignFree':
        return this.reportBadFree(effect, order);
      case 'A_invBlockFreed':
      case 'A_badAlignment':
        throw new MisuseError(
          effect,
          `${hex(this.region.base + block)} is ${effect === 'A_badAlignment' ? 'not aligned like a block of' : 'outside the buffer of'} ${this.id}.`,
          'Free what alloc gave, to the heap that gave it.',
        );
      default:
        return this.refuse(order, effect);
    }
  }

  private handOutBlock(order: Order): void {
    order.size = this.blockSize;
    this.handOut(order);
    const used = this.peek(HEAP.USED);
    if (used > this.read(order.thread, PEAK)) this.write(order.thread, PEAK, used);
  }
}
