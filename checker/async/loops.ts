import type { Timer } from '@sinonjs/fake-timers';
import { describeOperation, type Operation } from './operation.js';

type Key = Operation['key'];

/** Once operations that are alike have overtaken another so often, they may be an endless loop. */
const SUSPECT = 4;
/** A loop is endless if it goes on for this many steps while that other operation waits. */
export const PROBE_STEPS = 10_000;
/** How often in one schedule an endless loop may overtake what it has overtaken already. */
export const EXTRA_ROUNDS = 4;

/**
 * What a search has learned of loops, such as a heartbeat, that can go round any number of times
 * while something else is pending. Without a limit on them there would be no end of schedules.
 */
export class Loops {
  /** Each endless loop, as a report names it. */
  readonly endless = new Set<string>();
  /** By the key of what waits and then of what overtakes it: whether that is endless. */
  private readonly known = new Map<Key, Map<Key, boolean>>();

  isEndless(key: Key, waiting: Operation): boolean {
    return this.known.get(waiting.key)?.get(key) === true;
  }

  /** The first of `moves` that is overtaken by what may be an endless loop. */
  suspect(moves: readonly Operation[]): Operation | undefined {
    return moves.find((waiting) => this.unknownOvertakers(waiting).length > 0);
  }

  /** `steps` were taken while `waiting` was held back, until nothing else could go or the probe ended. */
  learn(waiting: Operation, steps: readonly Operation[]): void {
    const known = this.known.get(waiting.key) ?? new Map<Key, boolean>();
    this.known.set(waiting.key, known);
    for (const key of this.unknownOvertakers(waiting)) known.set(key, false);
    if (steps.length < PROBE_STEPS) return;
    const seen = new Set<Key>();
    for (const operation of steps.slice(PROBE_STEPS / 2)) {
      if (!seen.has(operation.key)) seen.add(operation.key);
      else if (!known.get(operation.key)) {
        known.set(operation.key, true);
        this.endless.add(describeOperation(operation));
      }
    }
  }

  /** The first of `moves` that `move` would overtake once more as a round of an endless loop. */
  overtakenAgain(move: Operation, moves: readonly Operation[]): Operation | undefined {
    return moves.find(
      (waiting) =>
        waiting.step < move.step &&
        waiting.overtakers?.has(move.key) &&
        this.isEndless(move.key, waiting),
    );
  }

  /** Whether some timer, such as a timeout, is no round of a loop that overtakes `waiting`. */
  hasOtherTimer(timers: readonly Timer[], waiting: Operation): boolean {
    return timers.some(({ delay = 0 }) => !this.isEndless(Math.trunc(delay), waiting));
  }

  private unknownOvertakers({ overtakers, key }: Operation): Key[] {
    const unknown: Key[] = [];
    for (const [overtaker, count] of overtakers ?? [])
      if (count >= SUSPECT && !this.known.get(key)?.has(overtaker)) unknown.push(overtaker);
    return unknown;
  }
}

/** Notes that `move` goes before the others. */
export function overtake(move: Operation, moves: readonly Operation[]): void {
  for (const waiting of moves) {
    if (waiting.step >= move.step) continue;
    waiting.overtakers ??= new Map();
    waiting.overtakers.set(move.key, (waiting.overtakers.get(move.key) ?? 0) + 1);
  }
}
