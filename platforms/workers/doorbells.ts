import { roundUp } from '../../actors/ipc/layout.js';
import type { Arena } from './arena.js';

/** The words of a processor's row. After them comes a flag for each processor that may ring it. */
const STATE = 0;
const LIVENESS = 1;
const IS_RELEASED = 2;
const IS_WATCHING = 3;
const CALLERS = 4;

/** The bits of `STATE`. Above them it counts the times that its processor has answered. */
const RUNG = 1;
const ASLEEP = 2;
const SPENT = 4;
const ANSWER = 8;

/** The values of `LIVENESS`, which is 0 in life. `ANNOUNCED`: every other processor has been rung. */
const DEAD = 1;
const ANNOUNCED = 2;

/** In words: no two processors' rows share a cache line. */
const LINE = 32;

type WaitAsync = (words: Int32Array, index: number, value: number) => { value: unknown };

/** How processors in different threads wake each other, and learn that nothing more can happen. */
export class Doorbells {
  private readonly words: Int32Array;
  private readonly row: number;
  /** Its one word is set while any processor watches memory. */
  private readonly anyWatching: Int32Array;

  constructor(
    arena: Arena,
    readonly size: number,
  ) {
    this.row = roundUp(CALLERS + size, LINE);
    this.words = arena.area('the doorbells', 4 * this.row * size);
    this.anyWatching = arena.area('the watch flag', 4);
  }

  ring(from: number, to: number): void {
    Atomics.store(this.words, to * this.row + CALLERS + from, 1);
    this.nudge(to);
  }

  /** Makes a processor look again, without an interrupt. */
  nudge(processor: number): void {
    const index = processor * this.row + STATE;
    const old = Atomics.or(this.words, index, RUNG);
    if ((old & (ASLEEP | RUNG)) === ASLEEP) Atomics.notify(this.words, index);
  }

  /** A nudge that does not trust the processor's own word on whether it sleeps. */
  wake(processor: number): void {
    Atomics.or(this.words, processor * this.row + STATE, RUNG);
    Atomics.notify(this.words, processor * this.row + STATE);
  }

  isRung(self: number): boolean {
    return (Atomics.load(this.words, self * this.row + STATE) & RUNG) !== 0;
  }

  /** Calls `onRing` for each processor that has rung since the last answer. */
  answer(self: number, onRing: (from: number) => void): void {
    const { words, size } = this;
    const row = self * this.row;
    Atomics.store(words, row + STATE, (Atomics.load(words, row + STATE) & -ANSWER) + ANSWER);
    for (let from = 0; from < size; from++) {
      if (Atomics.exchange(words, row + CALLERS + from, 0) !== 0) onRing(from);
    }
  }

  /** Says that the next ring must wake it. False if there has been one already. */
  prepareToSleep(self: number, isSpent: boolean): boolean {
    const index = self * this.row + STATE;
    const old = Atomics.load(this.words, index) & ~RUNG;
    const state = (old & -ANSWER) | ASLEEP | (isSpent ? SPENT : 0);
    return Atomics.compareExchange(this.words, index, old, state) === old;
  }

  /** Settles at the next ring, or sooner. It blocks nothing, and keeps nothing alive. */
  async nextRing(self: number): Promise<void> {
    const index = self * this.row + STATE;
    const { waitAsync } = Atomics as { waitAsync?: WaitAsync };
    if (!waitAsync) return new Promise((resolve) => setTimeout(resolve, 1));
    await waitAsync(this.words, index, Atomics.load(this.words, index) & ~RUNG).value;
  }

  /** Asks for a nudge after anyone's next write. False if it has asked already. */
  watch(self: number): boolean {
    if (Atomics.exchange(this.words, self * this.row + IS_WATCHING, 1) !== 0) return false;
    Atomics.store(this.anyWatching, 0, 1);
    return true;
  }

  /** Call it after a write. */
  nudgeWatchers(writer: number): void {
    const { words, row, anyWatching } = this;
    if (Atomics.load(anyWatching, 0) === 0) return;
    Atomics.store(anyWatching, 0, 0);
    for (let id = 0; id < this.size; id++) {
      if (Atomics.exchange(words, id * row + IS_WATCHING, 0) !== 0 && id !== writer) this.nudge(id);
    }
  }

  /**
   * Whether every living processor waits for another. Two equal readings show that they all did at
   * one moment, and then nobody is left to ring.
   */
  isEveryoneSpent(): boolean {
    const first = this.sumIfSpent();
    return first !== undefined && first === this.sumIfSpent();
  }

  isDead(processor: number): boolean {
    return Atomics.load(this.words, processor * this.row + LIVENESS) !== 0;
  }

  /** It may have died half-way through waking someone, so everyone is woken outright. */
  announceDeath(processor: number): void {
    const { words, row } = this;
    const nudgeAll = (): void => {
      for (let id = 0; id < this.size; id++) {
        Atomics.store(words, id * row + IS_WATCHING, 0);
        this.wake(id);
      }
    };
    // It counts as busy until the others have been rung, lest the run seem finished in between.
    Atomics.store(words, processor * row + STATE, RUNG);
    Atomics.store(words, processor * row + LIVENESS, DEAD);
    nudgeAll();
    Atomics.store(words, processor * row + LIVENESS, ANNOUNCED);
    nudgeAll();
  }

  /** Lets a processor that is held in reset boot. */
  release(processor: number): void {
    if (Atomics.exchange(this.words, processor * this.row + IS_RELEASED, 1) === 0) {
      this.nudge(processor);
    }
  }

  isReleased(processor: number): boolean {
    return Atomics.load(this.words, processor * this.row + IS_RELEASED) !== 0;
  }

  private sumIfSpent(): number | undefined {
    let sum = 0;
    for (let id = 0; id < this.size; id++) {
      if (Atomics.load(this.words, id * this.row + LIVENESS) === ANNOUNCED) continue;
      const state = Atomics.load(this.words, id * this.row + STATE);
      if ((state & (SPENT | RUNG)) !== SPENT) return undefined;
      sum += state;
    }
    return sum;
  }
}
