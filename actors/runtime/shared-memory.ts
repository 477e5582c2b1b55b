import type { Problem } from '../../streams/finding.js';

/** Whoever touches shared memory: as a rule, the thread whose step it is. */
export interface Accessor {
  access(object: string, address: number, mode: 'read' | 'write'): void;
}

/**
 * Bytes that every processor can reach. Offsets count bytes, words are signed and 32 bits wide, and
 * each operation is atomic. Those that change a word give its old value.
 */
export interface Segment {
  readonly name: string;
  read(by: Accessor, offset: number): number;
  /** For a serial number, `countsAs` is what the store's hash has in its place. */
  write(by: Accessor, offset: number, value: number, countsAs?: number): number;
  setBits(by: Accessor, offset: number, bits: number): number;
  clearBits(by: Accessor, offset: number, bits: number): number;
  compareExchange(by: Accessor, offset: number, expected: number, value: number): number;
  /** Looks without an access: for the condition of a spin, and for views. */
  peek(offset: number): number;
  /** The bytes themselves, not a copy. */
  bytes(offset: number, length: number): Uint8Array;
  /** Sets every byte to 0, as a loader would. */
  wipe(by: Accessor): void;
}

/** What `bytes()` gave to a thread. */
export interface View {
  readonly segment: string;
  /** Of its first byte, in the segment. */
  readonly offset: number;
  readonly bytes: Uint8Array;
  /** Of its block, as the processor that took it sees that. */
  readonly address: number;
  /** How that processor gave the block up, if it has, and has not got it back. */
  givenUpBy(): 'put' | 'freed' | undefined;
  /** What to report if a thread writes through it after that. */
  lateWriteBy(thread: string, fate: 'put' | 'freed'): Problem;
}

/** Is told of what a model's own code can touch between two calls. */
export interface MemoryWatcher {
  viewTaken(view: View): void;
  /** A field of the header of a message that is at `offset`, through a reference of `processor`. */
  headerUsed(processor: string, offset: number, mode: 'read' | 'write'): void;
}

export const HARDWARE_LOCKS = 512;

/** Where each processor has a thread of its own, one may die at any moment, even within a step. */
export interface WorkerLiveness {
  isDead(processor: number): boolean;
  /** Runs a section that a lock covers. If this processor dies within it, its writes are undone. */
  undoably<By, Result>(section: (by: By) => Result, by: By): Result;
}

/** What processors have in common: memory, hardware locks, and a doorbell for each. */
export interface SharedMemory {
  /** A word for each hardware lock: 0, or its owner's processor id plus 1. */
  readonly locks: Segment;
  /** Only where the other processors run in other threads. */
  readonly liveness?: WorkerLiveness;
  /** Only in a search. */
  watcher?: MemoryWatcher;
  /** Every processor that asks for a name gets the same bytes. They start as 0, unless `isDirty`. */
  segment(name: string, size: number, isDirty?: boolean): Segment;
  /**
   * Lets the present step make more than one access, because a lock covers them or because nobody
   * else can reach that memory yet.
   */
  cover(): void;
  /** Interrupts the processor `to`. The caller records that as a write to its word 0. */
  ring(from: number, to: number): void;
  /** Answers the doorbell of `processor`, in place of any earlier listener. */
  listen(processor: number, onRing: (from: number) => void): void;
}
