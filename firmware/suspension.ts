import type { CodePosition } from '../actors/runtime/thread-record.js';
import { Digest, DIGEST } from '../base/digest.js';
import type { CallFrame, Site } from '../base/site.js';
import type { Argument } from './calls/binding.js';
import type { FullPoint } from './linked.js';

/**
 * How some bytes are reached: in the core's own memory, at a fixed address or in a register, none of
 * which is a step; as a step among this core's threads; or in the memory that cores share.
 */
export type Route = 'own' | 'fixed' | 'register' | 'step' | 'cores';

/** What the code needs of the runtime before it can go on. */
export type Need =
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Argument[] }
  | { readonly kind: 'load'; readonly route: Route; readonly address: number }
  | {
      readonly kind: 'store';
      readonly route: Route;
      readonly address: number;
      readonly bytes: Uint8Array;
    }
  /** A loop has gone round for long. It may be back in the same state, with or without using hardware. */
  | { readonly kind: 'loop'; readonly is: 'busy' | 'polling' | 'repeating' | 'idle' }
  | { readonly kind: 'return'; readonly value: number };

/** One call of a function by the runtime. */
export interface Invocation {
  readonly thread: string;
  readonly isMain: boolean;
  /** The lowest address of its stack, and where on that it began. */
  readonly stack: number;
  readonly base: number;
  /** How much of the stack the device would give it. */
  readonly limit: number;
  /** Where the same thread stands in the code that led to it. */
  readonly outer: Position | undefined;
}

/** A thread's place in its C: the point of each call that is under way, and last its own. */
export class Position implements CodePosition {
  constructor(
    private readonly all: readonly FullPoint[],
    readonly calls: readonly number[],
    readonly invocation: Invocation,
  ) {}

  get point(): FullPoint | undefined {
    return this.all[this.calls[this.calls.length - 1]!];
  }

  /** The innermost first. */
  get points(): FullPoint[] {
    const outer = this.invocation.outer?.points ?? [];
    return [...this.calls.map((at) => this.all[at]!).reverse(), ...outer];
  }

  get site(): Site | undefined {
    const frame = this.point?.frame ?? this.path[0];
    return frame && { file: frame.file, line: frame.line, column: frame.column };
  }

  get path(): CallFrame[] {
    return this.points.flatMap(({ frame }) => frame ?? []);
  }

  get place(): number {
    return this.calls.reduce((sum, at) => (Math.imul(sum, 0x9e3779b1) + at + 1) | 0, 0);
  }
}

/** A thread's C between two runs of it. With the core's memory, that is all its state. It never changes. */
export class Suspension {
  private digest: readonly number[] | undefined = undefined;

  constructor(
    readonly need: Need,
    readonly position: Position,
    /** Its locals as Asyncify has saved them, and its stack pointer. */
    readonly locals: Int32Array,
    readonly sp: number,
    /** By call: how many bytes of its stack the device would have in use. */
    readonly used: readonly number[],
    /** The cycles that it must consume first. */
    readonly cycles: number,
  ) {}

  [DIGEST](): unknown {
    if (this.digest) return this.digest;
    const digest = new Digest()
      .add(this.need)
      .add(this.position.calls)
      .mix(this.sp)
      .add(this.cycles);
    for (const word of this.locals) digest.mix(word);
    return (this.digest = [digest.high, digest.low]);
  }
}
