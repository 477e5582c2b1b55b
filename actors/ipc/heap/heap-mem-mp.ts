import type { EffectOf } from '../../../machines/effects.js';
import { heapMemMPMachine } from '../../../machines/ipc/heap-mem-mp.js';
import { MisuseError } from '../../../base/errors.js';
import { hex } from '../../../streams/report/text.js';
import type { Call } from '../../runtime/call.js';
import type { ObjectOptions } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import type { GateMPActor } from '../gate-mp/gate-mp.js';
import { HEAP, HeapActor, type HeapStats, type Order } from './heap.js';
import { roundUp } from '../layout.js';
import { HOLDER, LIBRARYS, NEXT, SIZE } from '../memory/ledger.js';
import type { Node } from '../node.js';
import { misaligned, pointerTo, type Place } from '../memory/placement.js';

type Machine = typeof heapMemMPMachine;

export function heapMemHeader(line: number): number {
  return roundUp(20, line);
}

/** Blocks of any size, by first fit. */
export class HeapMemActor extends HeapActor<Machine> {
  /** The free range that a call has come to, and the one before it. Either may be 0, for none. */
  private range = 0;
  private below = 0;

  constructor(node: Node, thread: Thread, place: Place, label: string, options?: ObjectOptions) {
    const origin = node.originOf('HeapMemMP', label, options);
    const header = heapMemHeader(place.region.line);
    super('heapMemMP', node, thread, origin, place, heapMemMPMachine, header);
  }

  /** Writes a new heap over `length` bytes. The step must be covered. */
  static layOut(
    node: Node,
    thread: Thread,
    { region, offset }: Place,
    length: number,
    gate: GateMPActor | undefined,
  ): void {
    const { memory, ledger, line } = region;
    const start = offset + heapMemHeader(line);
    const size = Math.floor((offset + length - start) / line) * line;
    const words = [node.newStamp(thread), gate ? pointerTo(gate) : 0, size, start, 0];
    words.forEach((word, i) => memory.write(thread, offset + 4 * i, word));
    for (const field of [NEXT, HOLDER]) ledger.write(thread, start, field, 0);
    ledger.write(thread, start, SIZE, size);
  }

  protected get extent(): number {
    return this.start + this.size;
  }

  allocForLibrary(size: number): Call<number | undefined> {
    return this.gate.locked((thread) => {
      const { block, error } = this.alloc(thread, size, this.region.line, LIBRARYS);
      return error ? undefined : block;
    });
  }

  freeForLibrary(block: number, size: number): Call {
    return this.gate.locked((thread) => this.free(thread, block, size, -1, LIBRARYS));
  }

  /** Inside the gate. */
  restore(thread: Thread): void {
    const order = { thread, size: 0, align: 0, block: 0, serial: 0, flags: 0, error: undefined };
    this.fire({ type: 'restore' }, order);
  }

  stats(thread: Thread): HeapStats {
    this.checkAlive(thread);
    let [totalFreeSize, largestFreeSize] = [0, 0];
    for (let at = this.after(thread, 0); at !== 0; at = this.after(thread, at)) {
      const size = this.ledger.read(thread, at, SIZE);
      totalFreeSize += size;
      largestFreeSize = Math.max(largestFreeSize, size);
    }
    return { totalSize: this.size, totalFreeSize, largestFreeSize };
  }

  protected sendAlloc(order: Order): void {
    const { size, align } = order;
    order.size = roundUp(size, this.region.line);
    this.fire(
      { type: 'alloc', isOddAlign: (align & (align - 1)) !== 0, isEmpty: size === 0 },
      order,
    );
  }

  protected sendFree(order: Order): void {
    const { block } = order;
    const { line } = this.region;
    order.size = roundUp(order.size, line);
    const isOutside = block < this.start || block + Math.max(order.size, line) > this.extent;
    this.fire({ type: 'free', isMisaligned: block % line !== 0, isOutside }, order);
  }

  protected perform(effect: EffectOf<Machine>, order: Order): void {
    const { ledger, range, below } = this;
    const { thread, block, size } = order;
    switch (effect) {
      case 'findFirstFit':
        return this.findFirstFit(order);
      case 'keepTail':
        this.setRange(thread, block + size, this.endOf(thread, range), this.after(thread, range));
        return this.link(thread, range, block + size);
      case 'keepHead':
        return ledger.write(thread, range, SIZE, block - range);
      case 'unlinkRange':
        return this.link(thread, below, this.after(thread, range));
      case 'handOut':
        return this.handOut(order);
      case 'findNeighbours':
        return this.findNeighbours(order);
      case 'takeBack': {
        const end = this.endOf(thread, block);
        this.takeBack(thread, block, (order.size = end - block));
        const touchesBelow = below !== 0 && this.endOf(thread, below) === block;
        return this.fire({ type: 'placed', touchesBelow, touchesAbove: range === end }, order);
      }
      case 'linkRange':
        this.link(thread, block, range);
        return this.link(thread, below, block);
      case 'mergeAbove':
        return this.setRange(thread, block, this.endOf(thread, range), this.after(thread, range));
      case 'mergeBelow':
        return this.setRange(thread, below, this.endOf(thread, block), this.after(thread, block));
      case 'freeAll':
        for (const each of this.listBlocks(thread)) {
          this.takeBack(thread, this.start + each.offset, each.size);
        }
        this.setRange(thread, this.start, this.extent, 0);
        return this.link(thread, 0, this.start);
      case 'E_memory':
        return this.refuse(order, effect);
      case 'reportDoubleFree':
      case 'reportForeignFree':
        return this.reportBadFree(effect, order);
      case 'reportWrongSize':
        return this.reportWrongSize(order);
      default:
        throw this.assertion(effect, order);
    }
  }

  private findFirstFit(order: Order): void {
    const { thread, size } = order;
    const { base, line } = this.region;
    const align = Math.max(order.align, line);
    // TI's arithmetic never finds room for an alignment of 0.
    let at = order.align === 0 ? 0 : this.after(thread, 0);
    for (this.below = 0; at !== 0; this.below = at, at = this.after(thread, at)) {
      const block = roundUp(base + at, align) - base;
      const rest = this.endOf(thread, at) - (block + size);
      if (rest < 0) continue;
      this.range = at;
      order.block = block | 0;
      const [leavesHead, leavesTail] = [block > at, rest > 0];
      return this.fire({ type: 'searched', fits: true, leavesHead, leavesTail }, order);
    }
    this.fire({ type: 'searched', fits: false, leavesHead: false, leavesTail: false }, order);
  }

  private findNeighbours(order: Order): void {
    const { thread, block, size } = order;
    let [below, above] = [0, this.after(thread, 0)];
    while (above !== 0 && above <= block) [below, above] = [above, this.after(thread, above)];
    this.below = below;
    this.range = above;
    const overlapsFree =
      (below !== 0 && this.endOf(thread, below) > block) || (above !== 0 && above < block + size);
    const known = this.recordOf(order);
    // An entry that says free, where no range is, lies inside a block that was handed out since.
    const record = known === 'free' ? 'unknown' : known;
    const isWrongSize = this.ledger.read(thread, block, SIZE) !== size;
    this.fire({ type: 'audit', overlapsFree, record, isWrongSize }, order);
  }

  /** The free range after `range`, or for 0, the first. */
  private after(thread: Thread, range: number): number {
    return range === 0 ? this.read(thread, HEAP.HEAD) : this.ledger.read(thread, range, NEXT);
  }

  private link(thread: Thread, range: number, next: number): void {
    if (range === 0) this.write(thread, HEAP.HEAD, next);
    else this.ledger.write(thread, range, NEXT, next);
  }

  private endOf(thread: Thread, range: number): number {
    return range + this.ledger.read(thread, range, SIZE);
  }

  private setRange(thread: Thread, range: number, end: number, next: number): void {
    this.ledger.write(thread, range, SIZE, end - range);
    this.ledger.write(thread, range, HOLDER, 0);
    this.link(thread, range, next);
  }

  private reportWrongSize({ thread: { id }, block, size }: Order): void {
    const real = this.ledger.peek(block, SIZE);
    this.bus.report({
      kind: 'wrong-size-free',
      threads: [id],
      objects: [this.id],
      message: `${id} freed ${size} bytes at ${hex(this.region.base + block)}, but that block of ${this.id} has ${real}. TI does not check, and would ${size < real ? 'lose the rest' : "free its neighbour's memory too"}.`,
      cure: 'Free a block with the size that it was allocated with. That size was used here.',
    });
  }

  private assertion(id: EffectOf<Machine>, { align, block, size }: Order): MisuseError {
    const address = this.region.base + block;
    if (id === 'A_addrNotCacheAligned') return misaligned(address, this.region);
    if (id === 'A_align') {
      return new MisuseError(id, `The alignment ${align} is not a power of 2.`, 'Use one that is.');
    }
    if (id === 'A_zeroBlock') {
      return new MisuseError(id, `${this.id} cannot allocate 0 bytes.`, 'Ask for at least 1.');
    }
    return new MisuseError(
      id,
      `The ${size} bytes at ${hex(address)} are outside ${this.id}, or some of them are free already.`,
      'Free each block once, with its own size, to the heap that gave it.',
    );
  }
}
