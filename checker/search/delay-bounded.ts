import type { Move, Policy, ChoicePoint } from './step.js';

interface Choice {
  taken: number;
  readonly count: number;
  /** Whether option n costs n delays, as a move does, or every other option costs one. */
  readonly isRanked: boolean;
}

/**
 * Tries every schedule with at most `bound` delays, with no reduction. Passing over one move of the
 * default order is a delay, and so is any value but the default. With no bound it is brute force.
 */
export class DelayBounded implements Policy {
  /** Some schedule was left out for having too many delays. */
  isBounded = false;
  private readonly path: Choice[] = [];
  private depth = 0;

  constructor(readonly bound: number) {}

  move(moves: readonly Move[]): number {
    return this.choose(moves.length, true);
  }

  answer({ options }: ChoicePoint): number {
    return options[this.choose(options.length, false)] ?? options[0]!;
  }

  /** Prepares the next schedule, and tells whether there is one. */
  advance(): boolean {
    const { path } = this;
    let spent = path.reduce((sum, choice) => sum + costOf(choice), 0);
    this.depth = 0;
    for (let last = path.at(-1); last; path.pop(), last = path.at(-1)) {
      spent -= costOf(last);
      if (++last.taken === last.count) continue;
      if (spent + costOf(last) <= this.bound) return true;
      this.isBounded = true;
    }
    return false;
  }

  private choose(count: number, isRanked: boolean): number {
    if (count === 1) return 0;
    const { taken } = (this.path[this.depth++] ??= { taken: 0, count, isRanked });
    return taken < count ? taken : -1;
  }
}

function costOf({ taken, isRanked }: Choice): number {
  return isRanked ? taken : Math.min(taken, 1);
}
