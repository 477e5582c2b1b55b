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
  /** A loop has gone round for long. It may be back in the same state, with or without using hardware.
   * A busy one has a `streak`: its rounds so far, up to a limit. */
  | {
      readonly kind: 'loop';
      readonly is: 'busy' | 'polling' | 'repeating' | 'idle';
      readonly streak?: number;
    }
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

/** A function that is about to be called. */
export interface Entry {
  readonly invocation: Invocation;
  readonly pointer: number;
  readonly args: readonly number[];
}

/** A call that is under way: its point, and how many bytes of the stack the device would have in use. */
export interface Frame {
  readonly at: number;
  readonly used: number;
  readonly depth: number;
  readonly caller: Frame | undefined;
}

/** A thread's place in its C. */
export class Position implements CodePosition {
  constructor(
    private readonly all: readonly FullPoint[],
    readonly frame: Frame | undefined,
    readonly at: number,
    readonly invocation: Invocation,
  ) {}

  get point(): FullPoint | undefined {
    return this.all[this.at];
  }

  /** Its own point, and then that of each call that is under way. */
  get calls(): number[] {
    const calls = this.at < 0 ? [] : [this.at];
    for (let { frame } = this; frame; frame = frame.caller) calls.push(frame.at);
    return calls;
  }

  /** The same, with those of the code that led to its invocation. */
  get points(): FullPoint[] {
    return [...this.calls.map((at) => this.all[at]!), ...(this.invocation.outer?.points ?? [])];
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
    readonly locals: readonly number[],
    readonly sp: number,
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
