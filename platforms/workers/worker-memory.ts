import {
  HARDWARE_LOCKS,
  type Accessor,
  type WorkerLiveness,
  type Segment,
  type SharedMemory,
} from '../../actors/runtime/shared-memory.js';
import type { Arena } from './arena.js';
import type { Doorbells } from './doorbells.js';
import { Journal } from './journal.js';
import type { Recorder } from './recorder.js';

/** One processor's view of the memory that the workers share. */
export class WorkerMemory implements SharedMemory, WorkerLiveness {
  readonly locks: Segment;
  readonly journal: Journal;
  /** Raises the processor's interrupt, once it uses IPC. */
  onRing: ((from: number) => void) | undefined = undefined;
  recorder: Recorder | undefined = undefined;
  private hasWritten = false;

  constructor(
    readonly arena: Arena,
    readonly doorbells: Doorbells,
    readonly self: number,
  ) {
    this.journal = new Journal(arena, self);
    this.locks = this.segment('hardware locks', 4 * HARDWARE_LOCKS);
  }

  get liveness(): WorkerLiveness {
    return this;
  }

  segment(name: string, size: number): Segment {
    return new AtomicSegment(this, name, this.arena.area(name, size));
  }

  cover(): void {}

  /** Nobody answers a dead processor's doorbell, so the caller must do that itself. */
  ring(from: number, to: number): void {
    if (this.isDead(to)) this.doorbells.ring(to, from);
    else this.doorbells.ring(from, to);
  }

  listen(processor: number, onRing: (from: number) => void): void {
    if (processor === this.self) this.onRing = onRing;
  }

  isDead(processor: number): boolean {
    return this.doorbells.isDead(processor);
  }

  undoably<By, Result>(section: (by: By) => Result, by: By): Result {
    const { journal } = this;
    if (journal.isRecording) return section(by);
    journal.open();
    try {
      return section(by);
    } finally {
      journal.close();
    }
  }

  /** Call it before a step changes something that the others can see. */
  noteWrite(): void {
    this.hasWritten = true;
    this.recorder?.drawTicket();
  }

  /** Whoever spins on a word may now be able to go on. */
  endStep(): void {
    if (this.hasWritten) this.doorbells.nudgeWatchers(this.self);
    this.hasWritten = false;
    this.recorder?.endStep();
  }
}

/** Bits are set and cleared from both sides without a lock, so those changes are never undone. */
class AtomicSegment implements Segment {
  /** Where its words lie in the arena. A typed array's own getters are slow. */
  private readonly buffer: ArrayBufferLike;
  private readonly start: number;

  constructor(
    private readonly memory: WorkerMemory,
    readonly name: string,
    private readonly words: Int32Array,
  ) {
    this.buffer = words.buffer;
    this.start = words.byteOffset;
  }

  read(by: Accessor, offset: number): number {
    by.access(this.name, offset, 'read');
    return Atomics.load(this.words, offset >>> 2);
  }

  write(by: Accessor, offset: number, value: number): number {
    by.access(this.name, offset, 'write');
    this.memory.noteWrite();
    this.remember(offset >>> 2);
    return Atomics.exchange(this.words, offset >>> 2, value);
  }

  setBits(by: Accessor, offset: number, bits: number): number {
    by.access(this.name, offset, 'write');
    this.memory.noteWrite();
    return Atomics.or(this.words, offset >>> 2, bits);
  }

  clearBits(by: Accessor, offset: number, bits: number): number {
    const old = Atomics.and(this.words, offset >>> 2, ~bits);
    this.afterUpdate(by, offset, (old & bits) !== 0);
    return old;
  }

  compareExchange(by: Accessor, offset: number, expected: number, value: number): number {
    this.remember(offset >>> 2);
    const old = Atomics.compareExchange(this.words, offset >>> 2, expected, value);
    this.afterUpdate(by, offset, old === expected);
    return old;
  }

  peek(offset: number): number {
    return Atomics.load(this.words, offset >>> 2);
  }

  bytes(offset: number, length: number): Uint8Array {
    return new Uint8Array(this.buffer, this.start + offset, length);
  }

  wipe(): void {
    this.memory.noteWrite();
    this.words.fill(0);
  }

  /** What takes a lock or an event counts from after it has done so. */
  private afterUpdate(by: Accessor, offset: number, hasChanged: boolean): void {
    by.access(this.name, offset, hasChanged ? 'write' : 'read');
    if (hasChanged) this.memory.noteWrite();
  }

  private remember(index: number): void {
    const { journal } = this.memory;
    if (journal.isRecording) journal.note(this.start / 4 + index, this.words[index]!);
  }
}
