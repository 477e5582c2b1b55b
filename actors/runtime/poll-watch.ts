import { Data } from '../../base/data.js';
import type { Invocation, ThreadRef } from './call.js';

/** When a loop counts as a poll, and what makes it worth another round. */
export interface PollRules {
  /** How often the thread may get the same answer before it is made to wait. */
  roundsFor(thread: ThreadRef): number;
  /** A count that moves whenever something that the thread can see may have changed. */
  changesSeenBy(thread: ThreadRef): number;
}

export const POLL_ROUNDS = 1000;

interface Question {
  readonly call: Invocation;
  readonly answer: unknown;
  /** How often it has had this answer since the thread last learned anything new. */
  rounds: number;
  /** How often it was asked since anything changed. */
  sinceChange: number;
}

const MOST_QUESTIONS = 32;
const OPENS = new Set<string | undefined>(['enter', 'disable', 'pend']);
const CLOSES = new Set<string | undefined>(['leave', 'restore', 'enable', 'post']);

/** Notices that a thread keeps asking the same questions and getting the same answers. */
export class PollWatch extends Data {
  /** The object of the question that showed the loop to be futile. */
  subject: string | undefined = undefined;
  private readonly questions: Question[] = [];
  private changes = -1;
  private hasGoneRound = false;
  /** How deep in gates and locks the thread is, and the least since it last learned anything. */
  private depth = 0;
  private leastDepth = 0;

  /** The object of its first question. */
  get firstAsked(): string | undefined {
    return this.questions[0]?.call.target?.id;
  }

  /** Whether the loop reads the clock. A reading from before the loop does not count. */
  get readsClock(): boolean {
    return this.questions.some(
      ({ call, rounds, sinceChange }) =>
        rounds > 0 && sinceChange > 0 && (call.name === 'getTicks' || call.name === 'now'),
    );
  }

  /**
   * Whether to wait before `call` until the count of `changes` moves on. A poll waits outside the
   * gates that it enters each round, so that whoever could end it gets in.
   */
  isFutile(call: Invocation, changes: number, rounds: number): boolean {
    if (changes !== this.changes) {
      this.changes = changes;
      this.hasGoneRound = false;
      for (const question of this.questions) question.sinceChange = 0;
    }
    const question = this.questions.findLast((each) => isSame(each.call, call));
    if (question && question.sinceChange++ >= 2 && question.rounds >= rounds) {
      this.hasGoneRound = true;
      this.subject = call.target?.id;
    }
    const isOutside = this.depth <= this.leastDepth;
    return this.hasGoneRound && isOutside && (question !== undefined || OPENS.has(call.name));
  }

  /** Whether it has had just the answers that `earlier` had. */
  repeats(earlier: PollWatch): boolean {
    const { questions } = earlier;
    return (
      this.questions.length === questions.length &&
      this.questions.every(
        ({ call, answer }, i) =>
          isSame(call, questions[i]!.call) && Object.is(answer, questions[i]!.answer),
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
    const { questions } = this;
    const known = questions.find(
      (each) => isSame(each.call, call) && Object.is(each.answer, answer),
    );
    if (known) {
      known.rounds++;
      return false;
    }
    if (questions.length === MOST_QUESTIONS) questions.length = 0;
    for (const question of questions) question.rounds = 0;
    questions.push({ call, answer, rounds: 1, sinceChange: 0 });
    this.hasGoneRound = false;
    this.leastDepth = this.depth;
    return true;
  }
}

function isSame(a: Invocation, b: Invocation): boolean {
  return a.target === b.target && a.name === b.name && a.args[0] === b.args[0];
}
