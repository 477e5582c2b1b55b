import type { Arena } from './arena.js';

/** 0 outside a section. Inside one, the index at which the next entry goes. */
const END = 0;
/** An entry is the index of a word in the arena, and what that word held. */
const FIRST_ENTRY = 2;
const WORDS = 2 ** 18;

/**
 * What one processor has overwritten in the library section that it is in. A worker can be stopped
 * between any two instructions, and this is how its heaps and message lists are made whole again.
 */
export class Journal {
  private readonly words: Int32Array;
  private end = 0;

  constructor(arena: Arena, processor: number) {
    this.words = arena.area(`the journal of processor ${processor}`, 4 * WORDS);
  }

  /** For its own processor. */
  get isRecording(): boolean {
    return this.end !== 0;
  }

  /** For any other thread. */
  get isOpen(): boolean {
    return Atomics.load(this.words, END) !== 0;
  }

  open(): void {
    Atomics.store(this.words, END, (this.end = FIRST_ENTRY));
  }

  /** Call it before the write. Nobody reads the entries until this thread has ended. */
  note(index: number, old: number): void {
    const { words, end } = this;
    if (end < WORDS) {
      words[end] = index;
      words[end + 1] = old;
    }
    words[END] = this.end = end + 2;
  }

  close(): void {
    Atomics.store(this.words, END, (this.end = 0));
  }

  /** Undoes the section in which its processor died. False if that was too long to be recorded. */
  undo(): boolean {
    const { words } = this;
    const end = Atomics.load(words, END);
    if (end > WORDS) return false;
    const arena = new Int32Array(words.buffer);
    for (let at = end - 2; at >= FIRST_ENTRY; at -= 2) {
      Atomics.store(arena, words[at]!, words[at + 1]!);
    }
    this.close();
    return true;
  }
}
