import type { AnyStateMachine } from 'xstate';
import type { BlockRecord } from '../../../machines/ipc/heap.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import type { HeapError } from '../../../streams/ipc/events.js';
import { hex } from '../../../streams/report/text.js';
import type { Origin } from '../../legacy/entity.js';
import type { Thread } from '../../runtime/call.js';
import type { GateMPActor } from '../gate-mp/gate-mp.js';
import { HOLDER, HOLDER_ID, LIBRARYS, QUEUED, SERIAL, SIZE, STAMP, type Ledger } from '../memory/ledger.js';
import type { Node } from '../node.js';
import type { Place } from '../memory/placement.js';
import { SharedActor, STAMP_WORD } from '../memory/shared-object.js';

/** An allocated block, as the side table has it. */
export interface BlockInfo {
  /** From the start of the heap's buffer. */
  readonly offset: number;
  readonly size: number;
  /** The processor that holds it, or that must receive it. */
  readonly holder: string;
  /** `library` is the memory of a connection, a gate or another heap. */
  readonly use: 'held' | 'queued' | 'library';
}

export interface HeapData {
  totalSize: number;
  used: number;
  /** In address order. What lies between them is free. */
  blocks: BlockInfo[];
}

/** TI's `Memory_Stats`. */
export interface HeapStats {
  readonly totalSize: number;
  readonly totalFreeSize: number;
  readonly largestFreeSize: number;
}

/** One alloc or free, as the heap's actions pass it along. Offsets count from the region's start. */
export interface Order {
  readonly thread: Thread;
  size: number;
  readonly align: number;
  /** The block that was found, or that is freed. */
  block: number;
  /** Of the reference that is freed, or -1 for a bare address. For an alloc, the new block's. */
  serial: number;
  readonly flags: number;
  error: HeapError | undefined;
}

/** The words that both kinds of heap start with. `GATE` is a pointer, or 0 for the default gate. */
export const HEAP = { GATE: 4, SIZE: 8, HEAD: 12, USED: 16 };

/** The most that a size or an address can be. */
export const MAX_SIZE = 0xffff_ffff;

/** What both heaps share: the gate, the side table and the events. */
export abstract class HeapActor<
  Machine extends AnyStateMachine = AnyStateMachine,
> extends SharedActor<Machine, HeapData, Order> {
  /** Its buffer. */
  readonly start: number;
  readonly size: number;
  ownGate: GateMPActor | undefined = undefined;
  stamp: number;
  protected readonly ledger: Ledger;

  /** The step must be covered. */
  constructor(
    kind: string,
    node: Node,
    thread: Thread,
    origin: Origin,
    place: Place,
    machine: Machine,
    header: number,
  ) {
    super(kind, node, origin, place, machine);
    this.ledger = place.region.ledger;
    this.start = place.offset + header;
    this.size = this.read(thread, HEAP.SIZE);
    this.stamp = this.read(thread, STAMP_WORD);
  }

  get gate(): GateMPActor {
    return this.ownGate ?? this.node.needDefaultGate();
  }

  protected get directory(): Map<number, unknown> {
    return this.node.heaps;
  }

  override view(limit: number): HeapData {
    return { totalSize: this.size, used: this.peek(HEAP.USED), blocks: this.blocks(limit) };
  }

  /** Inside the gate. The order comes back with its `block` and `serial`, or its `error`. */
  alloc(thread: Thread, size: number, align: number, flags: number = 0): Order {
    const order: Order = { thread, size, align, block: 0, serial: 0, flags, error: undefined };
    this.checkAlive(thread);
    this.sendAlloc(order);
    return order;
  }

  /** Inside the gate. */
  free(thread: Thread, block: number, size: number, serial: number, flags: number = 0): void {
    this.checkAlive(thread);
    this.sendFree({ thread, size, align: 0, block, serial, flags, error: undefined });
  }

  /** Inside the gate: frees every block that a processor holds or has yet to receive. */
  reclaim(thread: Thread, holder: string): number {
    const lost = this.listBlocks(thread).filter((b) => b.holder === holder && b.use !== 'library');
    for (const { offset, size } of lost) this.free(thread, this.start + offset, size, -1);
    return lost.length;
  }

  /** Inside the gate. */
  listBlocks(thread: Thread): BlockInfo[] {
    this.checkAlive(thread);
    this.read(thread, HEAP.USED);
    const blocks = this.blocks(Infinity);
    for (const { offset } of blocks) this.ledger.read(thread, this.start + offset, HOLDER);
    return blocks;
  }

  /** Its blocks go with it. */
  override erase(thread: Thread): void {
    for (const { offset } of this.blocks(Infinity)) this.strikeOut(thread, this.start + offset);
    super.erase(thread);
  }

  /** Inside the gate. */
  abstract stats(thread: Thread): HeapStats;

  protected abstract sendAlloc(order: Order): void;
  protected abstract sendFree(order: Order): void;
  /** Where the blocks and free ranges that have entries in the side table end. */
  protected abstract get extent(): number;

  protected checkAlive(thread: Thread): void {
    const stamp = this.read(thread, STAMP_WORD);
    // A region's heap is the same object to its openers when the owner stops and starts again.
    if (stamp !== 0 && this === (this.region.heap as unknown)) this.stamp = stamp;
    if (stamp === this.stamp) return;
    throw new MisuseError(
      UNCHECKED,
      `${this.id} is used after its creator deleted it, or stopped.`,
      'Let every other processor close it, or detach, first.',
    );
  }

  protected recordOf({ thread, block, serial, flags }: Order): BlockRecord {
    const { ledger } = this;
    if (ledger.read(thread, block, STAMP) !== this.stamp) return 'unknown';
    const holder = ledger.read(thread, block, HOLDER);
    if (holder === 0) return 'free';
    if ((holder & LIBRARYS) !== flags) return 'unknown';
    return serial < 0 || serial === ledger.read(thread, block, SERIAL) ? 'allocated' : 'reissued';
  }

  protected handOut(order: Order): void {
    const { bus, ledger } = this;
    const { thread, block, size, flags } = order;
    ledger.write(thread, block, SIZE, size);
    ledger.write(thread, block, STAMP, this.stamp);
    ledger.write(thread, block, HOLDER, (this.node.self + 1) | flags);
    order.serial = ledger.read(thread, block, SERIAL);
    const used = this.addUsed(thread, size);
    bus.hears.heapAlloc?.next({
      type: 'heapAlloc',
      time: bus.now,
      object: this.id,
      thread: thread.id,
      block: this.region.pointerBase | block,
      size,
      used,
      isLibrary: flags !== 0,
      site: thread.callSite,
    });
  }

  protected takeBack(thread: Thread, block: number, size: number): void {
    const { bus } = this;
    this.strikeOut(thread, block);
    const used = this.addUsed(thread, -size);
    bus.hears.heapFree?.next({
      type: 'heapFree',
      time: bus.now,
      object: this.id,
      thread: thread.id,
      block: this.region.pointerBase | block,
      size,
      used,
    });
  }

  protected refuse(order: Order, error: HeapError): void {
    const { bus } = this;
    const { thread, size } = order;
    order.error = error;
    thread.impact = 'reads';
    bus.hears.heapRefuse?.next({
      type: 'heapRefuse',
      time: bus.now,
      object: this.id,
      thread: thread.id,
      size,
      error,
      free: this.size - this.peek(HEAP.USED),
      site: thread.callSite,
    });
  }

  protected reportBadFree(effect: 'reportDoubleFree' | 'reportForeignFree', order: Order): void {
    const { id } = order.thread;
    const isDouble = effect === 'reportDoubleFree';
    const freed = `${id} freed ${hex(this.region.base + order.block)}`;
    const isReissued = isDouble && this.ledger.peek(order.block, HOLDER) !== 0;
    this.bus.report({
      kind: isDouble ? 'double-free' : 'foreign-free',
      threads: [id],
      objects: [this.id],
      message: isDouble
        ? `${freed} to ${this.id} a second time${isReissued ? ', after the block had been handed out again' : ''}. TI does not check, and would give one block to two users.`
        : `${freed}, which is not a block that ${this.id} handed out. TI does not check, and would corrupt the heap.`,
      cure: isDouble
        ? 'Free each block once. Whoever passes a block on gives up the right to free it.'
        : 'Free what alloc gave, to the heap that gave it. The call was ignored.',
    });
  }

  private blocks(limit: number): BlockInfo[] {
    const { ledger, start, extent } = this;
    const blocks: BlockInfo[] = [];
    if (this.peek(STAMP_WORD) !== this.stamp) return blocks;
    for (let at = start; at < extent && blocks.length < limit;) {
      const [size, word] = [ledger.peek(at, SIZE), ledger.peek(at, HOLDER)];
      if (word !== 0) {
        const use = word & LIBRARYS ? 'library' : word & QUEUED ? 'queued' : 'held';
        const holder = this.node.nameOf((word & HOLDER_ID) - 1);
        blocks.push({ offset: at - start, size, holder, use });
      }
      at += Math.max(size, this.region.line);
    }
    return blocks;
  }

  private strikeOut(thread: Thread, block: number): void {
    const { ledger } = this;
    ledger.write(thread, block, HOLDER, 0);
    ledger.write(thread, block, SERIAL, (ledger.peek(block, SERIAL) + 1) & 0x3fff_ffff);
  }

  private addUsed(thread: Thread, size: number): number {
    const used = this.peek(HEAP.USED) + size;
    this.write(thread, HEAP.USED, used);
    return used;
  }
}
