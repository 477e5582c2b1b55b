import { Digest } from '../../base/digest.js';
import { StateTable } from './state-table.js';

/** The accesses that can follow a state before time must pass, one to a bit. Several may share one. */
export type Future = Int32Array;

/** The number of the future in which anything may happen. */
export const ANYTHING = -1;

const WORDS = 32;
/** Each takes 128 bytes. Past so many, a new one counts as `ANYTHING`. */
const MOST_FUTURES = 2 ** 20;

interface Access {
  readonly agent: number;
  readonly isWrite: boolean;
  readonly bit: number;
}

/** Keeps each distinct future once, and says whose accesses in one conflict with a step. */
export class Futures {
  /** By place. */
  private readonly accesses: Access[][] = [];
  private bits = 0;
  private readonly numbers = new StateTable();
  private words = new Int32Array(64 * WORDS);
  private readonly digest = new Digest();

  get bytes(): number {
    return this.words.byteLength + this.numbers.bytes;
  }

  empty(reused: Future | undefined): Future {
    return reused?.fill(0) ?? new Int32Array(WORDS);
  }

  add(future: Future, agent: number, place: number, isWrite: boolean): void {
    const known = (this.accesses[place] ??= []);
    let access = known.find((each) => each.agent === agent && each.isWrite === isWrite);
    if (!access) known.push((access = { agent, isWrite, bit: this.bits++ % (32 * WORDS) }));
    future[access.bit >>> 5]! |= 1 << access.bit;
  }

  include(future: Future, number: number): void {
    for (let i = 0; i < WORDS; i++) future[i]! |= this.words[WORDS * number + i]!;
  }

  /** An agent, none of `agents`, that may yet make an access which conflicts with this one. */
  rivalOf(
    future: Future,
    agents: readonly number[],
    place: number,
    isWrite: boolean,
  ): number | undefined {
    return this.accesses[place]?.find(
      (other) =>
        (isWrite || other.isWrite) &&
        (future[other.bit >>> 5]! & (1 << other.bit)) !== 0 &&
        !agents.includes(other.agent),
    )?.agent;
  }

  numberOf(future: Future): number {
    const { digest, numbers } = this;
    if (numbers.size === MOST_FUTURES) return ANYTHING;
    digest.restart();
    for (let i = 0; i < WORDS; i++) digest.mix(future[i]!);
    digest.finish();
    const { size } = numbers;
    const number = numbers.numberOf(digest.high, digest.low);
    if (number < size) return number;
    if (this.words.length === WORDS * size) {
      const { words } = this;
      (this.words = new Int32Array(2 * words.length)).set(words);
    }
    this.words.set(future, WORDS * number);
    return number;
  }
}
