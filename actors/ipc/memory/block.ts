import { DIGEST } from '../../../base/digest.js';
import { MisuseError, show, UNCHECKED } from '../../../base/errors.js';
import type { Problem } from '../../../streams/finding.js';
import { hex } from '../../../streams/report/text.js';
import { call, NO_ARGS, query, type Call, type ThreadRef } from '../../runtime/call.js';
import { isWholeIn, word } from '../../runtime/options.js';
import type { Ref } from '../../runtime/ref.js';
import type { Node } from '../node.js';
import { HOLDER, SERIAL } from './side-table.js';
import { noteCacheUse, type Space } from './space.js';

/** One processor's reference to some shared memory. */
export interface Pointer {
  readonly node: Node;
  readonly region: Space;
  readonly offset: number;
  /** The side table's count when the reference was made, or -1 if no heap handed it out. */
  readonly serial: number;
  /** What became of a message through this reference. */
  fate?: 'put' | 'freed' | undefined;
}

/** Bytes that can be read and written. Each call is one step. */
export abstract class Bytes {
  readonly #pointer: Pointer;
  readonly #start: number;
  readonly #length: number;

  /** @internal */
  constructor(pointer: Pointer, header: number, size: number) {
    this.#pointer = pointer;
    this.#start = pointer.offset + header;
    this.#length = size - header;
  }

  /** Where this processor sees it. Give another one `sharedRegion.getSRPtr(address)`. */
  get address(): number {
    return this.#pointer.region.base + this.#pointer.offset;
  }

  /** The unsigned 32-bit word at a byte offset, which is a multiple of 4. */
  read(offset: number): Call<number> {
    const pointer = this.#pointer;
    const at = this.#wordAt(offset);
    const read = (thread: ThreadRef): number => {
      isUsable(pointer, thread, 'read');
      const value = pointer.region.memory.read(thread, at) >>> 0;
      noteCacheUse(thread, { region: pointer.region, offset: at }, 4, 'read');
      return value;
    };
    return query(targetOf(pointer), 'read', read, [pointer.region.base + at]);
  }

  write(offset: number, value: number): Call {
    const pointer = this.#pointer;
    const at = this.#wordAt(offset);
    const bits = word(value, 'a word') | 0;
    const args = [pointer.region.base + at, value];
    return call(targetOf(pointer), 'write', args, 'changes', (thread) => {
      if (!isUsable(pointer, thread, 'wrote')) return;
      if (pointer.region.memory.write(thread, at, bits) === bits) thread.impact = 'neutral';
      noteCacheUse(thread, { region: pointer.region, offset: at }, 4, 'write');
    });
  }

  /** The bytes themselves, not a copy. All that a thread does to them between two calls is one step. */
  bytes(): Call<Uint8Array> {
    const pointer = this.#pointer;
    return call(targetOf(pointer), 'bytes', NO_ARGS, 'changes', (thread) => {
      const { memory } = pointer.region;
      const [start, length] = [this.#start, this.#length];
      if (!isUsable(pointer, thread, 'took the bytes of'))
        return thread.reply(new Uint8Array(length));
      if (thread.bus.subscribers.access) thread.access(memory.name, start, 'write');
      const bytes = memory.bytes(start, length);
      pointer.node.memory.watcher?.viewTaken({
        segment: memory.name,
        offset: start,
        bytes,
        address: this.address,
        givenUpBy: () => givenUpBy(pointer),
        lateWriteBy: (writer, fate) =>
          lateUse(writer, 'wrote through a view of', this.address, fate),
      });
      noteCacheUse(thread, { region: pointer.region, offset: start }, length, 'view');
      thread.reply(bytes);
    });
  }

  toJSON(): string {
    return hex(this.address);
  }

  /** @internal Its serial number counts only as whether the reference is stale. */
  [DIGEST](): unknown {
    const { node, region, offset, serial } = this.#pointer;
    const isStale = serial >= 0 && region.sideTable.peek(offset, SERIAL) !== serial;
    const place = [node, region.memory.name, this.#start, this.#length, serial < 0];
    return [place, isStale, this.#pointer.fate];
  }

  #wordAt(offset: number): number {
    if (isWholeIn(offset, 0, this.#length - 4) && offset % 4 === 0) return this.#start + offset;
    throw new MisuseError(
      UNCHECKED,
      `There is no word at the offset ${show(offset)} of the ${this.#length} bytes at ${hex(this.address)}.`,
      'Use a multiple of 4 that lies within them, or take bytes().',
    );
  }
}

/** What a heap's `alloc` gives. */
export class Block extends Bytes {
  readonly #pointer: Pointer;

  /** @internal */
  constructor(
    pointer: Pointer,
    /** In bytes, as it was asked for. */
    readonly size: number,
  ) {
    super(pointer, 0, size);
    this.#pointer = pointer;
  }

  /** @internal */
  static pointerOf(block: Block): Pointer {
    return block.#pointer;
  }
}

/** The object that calls on its bytes are made on. */
export function targetOf({ node, region }: Pointer): Ref {
  return region.heap ?? node.ipc;
}

/** A view is a bare pointer, so it is good again once its block is back with the same processor. */
function givenUpBy({
  node,
  region: { sideTable },
  offset,
  serial,
  fate,
}: Pointer): Pointer['fate'] {
  if (serial < 0) return undefined;
  const holder = sideTable.peek(offset, HOLDER);
  if (holder === 0) return 'freed';
  if (holder === node.self + 1) return undefined;
  return fate ?? (sideTable.peek(offset, SERIAL) === serial ? undefined : 'freed');
}

/** Reports a use after free or after put. `deed` completes "dsp.main … the block", or its `field`. */
export function isUsable(
  pointer: Pointer,
  thread: ThreadRef,
  deed: string,
  field?: string,
): boolean {
  const { node, region, offset, serial, fate } = pointer;
  // Holding the block is what covers these accesses.
  node.memory.cover();
  const isStale =
    serial >= 0 &&
    (region.sideTable.read(thread, offset, SERIAL) !== serial || !!region.heap?.isDeleted);
  if (!isStale && fate === undefined) return true;
  const address = region.base + offset;
  const isReissued = isStale && region.sideTable.peek(offset, HOLDER) !== 0;
  const what = field === undefined ? deed : `${deed} the ${field} of`;
  const problem = lateUse(thread.id, what, address, fate ?? 'freed', isReissued);
  node.bus.report({ ...problem, cure: `${problem.cure} Nothing was changed.` });
  return false;
}

export function lateUse(
  thread: string,
  deed: string,
  address: number,
  fate: 'put' | 'freed',
  isReissued: boolean = false,
): Problem {
  return {
    kind: fate === 'put' ? 'use-after-put' : 'use-after-free',
    threads: [thread],
    objects: [],
    message:
      fate === 'put'
        ? `${thread} ${deed} the message at ${hex(address)} after it was put, when it belongs to its receiver.`
        : `${thread} ${deed} the block at ${hex(address)} after it was freed${isReissued ? ' and handed out again' : ''}.`,
    cure: `Finish with it before the ${fate === 'put' ? 'put' : 'free'}, or copy what is still needed.`,
  };
}
