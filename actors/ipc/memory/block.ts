import { MisuseError, show, UNCHECKED } from '../../../base/errors.js';
import type { Problem } from '../../../streams/finding.js';
import { hex } from '../../../streams/report/text.js';
import { call, NO_ARGS, query, type Call } from '../../runtime/call.js';
import { isWholeIn, word } from '../../runtime/options.js';
import type { Thread } from '../../runtime/call.js';
import { HOLDER, SERIAL } from './ledger.js';
import type { Node } from '../node.js';
import type { Region } from './region.js';

/** A region, or memory of the processor's own, which has the id -1 and no heap. */
export type Space = Pick<Region, 'id' | 'base' | 'memory' | 'ledger' | 'pointerBase'>;

/** One processor's reference to some shared memory. */
export interface Span {
  readonly node: Node;
  readonly region: Space;
  readonly offset: number;
  /** The side table's count when the reference was made, or -1 if no heap handed it out. */
  readonly serial: number;
  /** What became of a message through this reference. */
  fate?: 'put' | 'freed' | undefined;
}

/** Shared bytes that can be read and written. Each call is one step. */
export abstract class Bytes {
  readonly #span: Span;
  readonly #start: number;
  readonly #length: number;

  /** @internal */
  constructor(span: Span, header: number, size: number) {
    this.#span = span;
    this.#start = span.offset + header;
    this.#length = size - header;
  }

  /** Where this processor sees it. Give another one `sharedRegion.getSRPtr(address)`. */
  get address(): number {
    return this.#span.region.base + this.#span.offset;
  }

  /** The unsigned 32-bit word at a byte offset, which is a multiple of 4. */
  read(offset: number): Call<number> {
    const span = this.#span;
    const at = this.#wordAt(offset);
    const read = (thread: Thread): number => {
      isUsable(span, thread, 'read');
      return span.region.memory.read(thread, at) >>> 0;
    };
    return query(span.node.station.actor, 'read', read, [span.region.base + at]);
  }

  write(offset: number, value: number): Call {
    const span = this.#span;
    const at = this.#wordAt(offset);
    const bits = word(value, 'a word') | 0;
    const args = [span.region.base + at, value];
    return call(span.node.station.actor, 'write', args, 'changes', (thread) => {
      if (!isUsable(span, thread, 'wrote')) return;
      if (span.region.memory.write(thread, at, bits) === bits) thread.impact = 'neutral';
    });
  }

  /** The bytes themselves, not a copy. All that a thread does to them between two calls is one step. */
  bytes(): Call<Uint8Array> {
    const span = this.#span;
    return call(span.node.station.actor, 'bytes', NO_ARGS, 'changes', (thread) => {
      const { memory } = span.region;
      const [start, length] = [this.#start, this.#length];
      if (!isUsable(span, thread, 'took the bytes of')) return thread.reply(new Uint8Array(length));
      if (thread.bus.hears.access) thread.access(memory.name, start, 'write');
      const bytes = memory.bytes(start, length);
      span.node.memory.watcher?.viewTaken({
        segment: memory.name,
        offset: start,
        bytes,
        address: this.address,
        givenUpBy: () => givenUpBy(span),
      });
      thread.reply(bytes);
    });
  }

  toJSON(): string {
    return hex(this.address);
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
  readonly #span: Span;

  /** @internal */
  constructor(
    span: Span,
    /** In bytes, as it was asked for. */
    readonly size: number,
  ) {
    super(span, 0, size);
    this.#span = span;
  }

  /** @internal */
  static spanOf(block: Block): Span {
    return block.#span;
  }
}

/** A view is a bare pointer, so it is good again once its block is back with the same processor. */
function givenUpBy({ node, region: { ledger }, offset, serial, fate }: Span): Span['fate'] {
  if (serial < 0) return undefined;
  const holder = ledger.peek(offset, HOLDER);
  if (holder === 0) return 'freed';
  if (holder === node.self + 1) return undefined;
  return fate ?? (ledger.peek(offset, SERIAL) === serial ? undefined : 'freed');
}

/** Reports a use after free or after put. `deed` completes "dsp.main … the block". */
export function isUsable(span: Span, thread: Thread, deed: string): boolean {
  const { node, region, offset, serial, fate } = span;
  // Holding the block is what covers these accesses.
  node.memory.cover();
  const isStale = serial >= 0 && region.ledger.read(thread, offset, SERIAL) !== serial;
  if (!isStale && fate === undefined) return true;
  const address = region.base + offset;
  const isReissued = isStale && region.ledger.peek(offset, HOLDER) !== 0;
  const problem = lateUse(thread.id, deed, address, fate ?? 'freed', isReissued);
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
