import { MisuseError, ModelError, show, UNCHECKED } from '../../../base/errors.js';
import { call, NO_ARGS, routine, type Call } from '../../runtime/call.js';
import { Handle } from '../../runtime/handle.js';
import { wholeNumber } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import type { Impact } from '../../runtime/waiter.js';
import { Block } from '../memory/block.js';
import { closeGate } from '../gate-mp/module.js';
import type { HeapBufActor, HeapBufStats } from './heap-buf-mp.js';
import type { HeapMemActor } from './heap-mem-mp.js';
import { MAX_SIZE, type BlockInfo, type HeapActor, type HeapData, type HeapStats } from './heap.js';
import { SIZE } from '../memory/ledger.js';
import { moduleTable } from '../name-server/table.js';
import type { Node, ProcessorRef } from '../node.js';
import { releaseIn } from '../memory/placement.js';
import { privately } from '../steps.js';

/** What both heaps can do. Each call runs inside the heap's gate, and none waits for memory. */
export abstract class Heap<Refusal extends string = string> extends Handle<HeapData> {
  readonly #actor: HeapActor;

  /** @internal */
  constructor(actor: HeapActor) {
    super(actor);
    this.#actor = actor;
  }

  /** @internal */
  static actorOf(heap: unknown, node: Node): HeapActor {
    if (!(heap instanceof Heap)) {
      throw new ModelError(`${show(heap)} is not a heap.`, 'Pass what create or open gave.');
    }
    node.core.checkAccess(heap.#actor);
    return heap.#actor;
  }

  /** Without an `align`, the block is aligned to the region's cache line. */
  alloc(size: number, align?: number): Call<Block | Refusal> {
    const heap = this.#actor;
    const { node, region } = heap;
    wholeNumber(size, 0, MAX_SIZE, 'a size');
    const alignment = wholeNumber(align ?? region.line, 0, 2 ** 30, 'an alignment');
    return inGate(heap, 'alloc', [size], 'changes', (thread) => {
      const { block: offset, serial, error } = heap.alloc(thread, size, alignment);
      return (error as Refusal) ?? new Block({ node, region, offset, serial }, size);
    });
  }

  /** Any processor may free a block. With a bare address, a HeapMemMP needs the size too. */
  free(block: Block | number, size?: number): Call {
    const heap = this.#actor;
    const span = block instanceof Block ? Block.spanOf(block) : undefined;
    if (span) heap.node.core.checkAccess(span.node.station.actor);
    const address = wholeNumber(span ? (block as Block).address : block, 0, MAX_SIZE, 'a block');
    const given =
      size ?? (span ? (block as Block).size : heap.kind === 'heapBufMP' ? 0 : undefined);
    const bytes = wholeNumber(given, 0, MAX_SIZE, 'the size of the block');
    return inGate(heap, 'free', [block], 'changes', (thread) =>
      heap.free(thread, address - heap.region.base, bytes, span?.serial ?? -1),
    );
  }

  getStats(): Call<HeapStats> {
    return inGate(this.#actor, 'getStats', NO_ARGS, 'reads', (thread) => this.#actor.stats(thread));
  }

  /** Whether a call may block, which it does if the heap's gate can. */
  isBlocking(): boolean {
    return this.#actor.ownGate?.mayBlock ?? false;
  }

  /** Every allocated block, with the processor that holds it. */
  getBlocks(): Call<BlockInfo[]> {
    const heap = this.#actor;
    return inGate(heap, 'getBlocks', NO_ARGS, 'reads', (thread) => heap.listBlocks(thread));
  }

  /** Frees what a dead processor held or had yet to receive, and gives the number of blocks. */
  reclaim(dead: ProcessorRef): Call<number> {
    const heap = this.#actor;
    const name = heap.node.nameOf(heap.node.idOf(dead));
    return inGate(heap, 'reclaim', [name], 'changes', (thread) => heap.reclaim(thread, name));
  }

  close(): Call<'S_SUCCESS'> {
    const heap = this.#actor;
    return call(heap, 'close', NO_ARGS, 'changes', (thread) => {
      thread.reply('S_SUCCESS');
      if (heap.opens === 0 || --heap.opens > 0 || heap.params) return;
      if (heap.ownGate) closeGate(heap.ownGate, thread);
      heap.unshare(thread, false);
    });
  }

  /** On the processor that created it. */
  delete(): Call<'S_SUCCESS'> {
    const heap = this.#actor;
    const { node, params, region, offset } = heap;
    return routine(heap, 'delete', NO_ARGS, 'neutral', function* (thread) {
      if (!params) {
        const cure =
          "Close it here. Its creator deletes it, and a region's heap goes with ipc.stop().";
        throw new MisuseError(UNCHECKED, `${heap.id} was not created by a call here.`, cure);
      }
      const module = heap.kind === 'heapBufMP' ? 'HeapBufMP' : 'HeapMemMP';
      const size = yield* privately(node, () => {
        if (params.name !== undefined) moduleTable(node, module).remove(thread, params.name);
        heap.unshare(thread, true);
        heap.erase(thread);
        return region.ledger.read(thread, offset, SIZE);
      });
      if (params.sharedAddr === undefined) yield* releaseIn(heap, size);
      return 'S_SUCCESS' as const;
    });
  }
}

export class HeapBufMP extends Heap<
  'E_sizeTooLarge' | 'E_exactFail' | 'E_alignTooLarge' | 'E_noBlocksLeft'
> {
  readonly #actor: HeapBufActor;

  /** @internal */
  constructor(actor: HeapBufActor) {
    super(actor as unknown as HeapActor);
    this.#actor = actor;
  }

  /** Both figures are 0 unless the `trackAllocs` option is on. */
  getExtendedStats(): Call<HeapBufStats> {
    const heap = this.#actor;
    return inGate(heap, 'getExtendedStats', NO_ARGS, 'reads', (by) => heap.extendedStats(by));
  }
}

export class HeapMemMP extends Heap<'E_memory'> {
  readonly #actor: HeapMemActor;

  /** @internal */
  constructor(actor: HeapMemActor) {
    super(actor as unknown as HeapActor);
    this.#actor = actor;
  }

  /** The address of its buffer on this processor, and the buffer's size. */
  getExtendedStats(): Call<{ readonly buf: number; readonly size: number }> {
    const heap = this.#actor;
    const stats = { buf: heap.region.base + heap.start, size: heap.size };
    return call(heap, 'getExtendedStats', NO_ARGS, 'reads', (thread) => thread.reply(stats));
  }

  /** Makes the whole buffer free. */
  restore(): Call {
    const heap = this.#actor;
    return inGate(heap, 'restore', NO_ARGS, 'changes', (thread) => heap.restore(thread));
  }
}

function inGate<Result>(
  heap: HeapActor | HeapBufActor | HeapMemActor,
  name: string,
  args: readonly unknown[],
  impact: Impact,
  job: (thread: Thread) => Result,
): Call<Result> {
  return call(heap, name, args, impact, (thread) => heap.gate.section(thread, job));
}
