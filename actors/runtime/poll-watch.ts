import { Data } from '../../base/data.js';
import { actorOf } from './actor.js';
import type { Invocation, ThreadRef } from './call.js';

/** When a loop counts as a poll, and what makes it worth another round. */
export interface PollRules {
  /** How often the thread may get the same answer before it is made to wait. */
  roundsFor(thread: ThreadRef): number;
  /** A count that moves whenever something that the thread can see may have changed. */
  changesSeenBy(thread: ThreadRef): number;
}

export const POLL_ROUNDS = 1000;

interface Observation {
  readonly call: Invocation;
  readonly answer: unknown;
  /** How often it has had this answer since the thread last learned anything new. */
  rounds: number;
  /** How often it was asked since anything changed. */
  sinceChange: number;
}

const MOST_OBSERVATIONS = 32;
const OPENS = new Set<string | undefined>(['enter', 'disable', 'pend']);
const CLOSES = new Set<string | undefined>(['leave', 'restore', 'enable', 'post']);

/** Notices that a thread keeps making the same calls and getting the same answers. */
export class PollWatch extends Data {
  /** The object of the call that showed the loop to be a poll. */
  subject: string | undefined = undefined;
  private readonly observations: Observation[] = [];
  private changes = -1;
  private hasGoneRound = false;
  /** How deep in gates and locks the thread is, and the least since it last learned anything. */
  private depth = 0;
  private leastDepth = 0;

  /** The object of its first call. */
  get firstAsked(): string | undefined {
    return this.observations[0]?.call.target?.id;
  }

  /** How many different answers it has had. */
  get size(): number {
    return this.observations.length;
  }

  /** Whether the loop reads the clock. A reading from before the loop does not count. */
  get readsClock(): boolean {
    return this.observations.some(
      ({ call, rounds, sinceChange }) => rounds > 0 && sinceChange > 0 && isClockReading(call),
    );
  }

  /**
   * Whether to wait before `call` until the count of `changes` moves on. A poll waits outside the
   * gates that it enters each round, so that whoever could end it gets in.
   */
  shouldSuspend(call: Invocation, changes: number, rounds: number): boolean {
    if (changes !== this.changes) {
      this.changes = changes;
      this.hasGoneRound = false;
      for (const observation of this.observations) observation.sinceChange = 0;
    }
    const observation = this.latestOf(call);
    if (observation && observation.sinceChange++ >= 2 && observation.rounds >= rounds) {
      this.hasGoneRound = true;
      this.subject = call.target?.id;
    }
    const isOutside = this.depth <= this.leastDepth;
    return this.hasGoneRound && isOutside && (observation !== undefined || OPENS.has(call.name));
  }

  /** All that bears on `shouldSuspend`. A reading of a clock matters only if it would be given again. */
  stateOf(
    changes: number,
    mostRounds: number,
    core: { readClock(call: string | undefined): number | undefined },
  ): unknown {
    const isCurrent = changes === this.changes;
    const observations = this.observations.map(({ call, answer, rounds, sinceChange }) => {
      const reading = core.readClock(call.name);
      const counts = [Math.min(rounds, mostRounds), isCurrent && Math.min(sinceChange, 2)];
      return [call, reading === undefined ? answer : answer === reading, counts];
    });
    return [observations, isCurrent && this.hasGoneRound, this.depth - this.leastDepth];
  }

  /** Whether it has had just the answers that `earlier` had. */
  repeats(earlier: PollWatch): boolean {
    const { observations } = earlier;
    return (
      this.observations.length === observations.length &&
      this.observations.every(
        ({ call, answer }, i) =>
          isSame(call, observations[i]!.call) && Object.is(answer, observations[i]!.answer),
      )
    );
  }

  /** Notes a call that neither asked nor changed anything. */
  passed({ name }: Invocation): void {
    if (OPENS.has(name)) this.depth++;
    else if (CLOSES.has(name)) this.leastDepth = Math.min(this.leastDepth, --this.depth);
  }

  /** Notes an answer, and tells whether it is news. */
  learn(call: Invocation, answer: unknown): boolean {
    const { observations } = this;
    for (const known of observations) {
      if (!isSame(known.call, call) || !Object.is(known.answer, answer)) continue;
      known.rounds++;
      return false;
    }
    if (observations.length === MOST_OBSERVATIONS) observations.length = 0;
    for (const observation of observations) observation.rounds = 0;
    observations.push({ call, answer, rounds: 1, sinceChange: 0 });
    this.hasGoneRound = false;
    this.leastDepth = this.depth;
    return true;
  }

  private latestOf(call: Invocation): Observation | undefined {
    const { observations } = this;
    for (let i = observations.length - 1; i >= 0; i--)
      if (isSame(observations[i]!.call, call)) return observations[i];
    return undefined;
  }
}

function isClockReading({ target, name = '' }: Invocation): boolean {
  if (name === 'getTicks' || name === 'now') return true;
  return !!target && !!actorOf(target).definition.spec.clockReadings?.includes(name);
}

function isSame(a: Invocation, b: Invocation): boolean {
  return a.target === b.target && a.name === b.name && a.args[0] === b.args[0];
}
