import type { Invocation } from './call.js';

interface Question {
  readonly call: Invocation;
  readonly answer: unknown;
  /** How often it has had this answer since the thread last learned anything new. */
  rounds: number;
  /** How often it was asked since anything in the system changed. */
  sinceChange: number;
}

const MOST_QUESTIONS = 32;

/** Notices that a thread keeps asking the same questions and getting the same answers. */
export class PollWatch {
  private readonly questions: Question[] = [];
  private changes = -1;

  /** Whether the loop reads the clock. A reading from before the loop does not count. */
  get readsClock(): boolean {
    return this.questions.some(
      ({ call, rounds, sinceChange }) =>
        rounds > 0 && sinceChange > 0 && (call.name === 'getTicks' || call.name === 'now'),
    );
  }

  /** Whether asking `call` again is futile until the system's count of `changes` moves on. */
  isFutile(call: Invocation, changes: number, rounds: number): boolean {
    if (changes !== this.changes) {
      this.changes = changes;
      for (const question of this.questions) question.sinceChange = 0;
    }
    const question = this.questions.findLast((each) => isSame(each.call, call));
    return question !== undefined && question.sinceChange++ >= 2 && question.rounds >= rounds;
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
    return true;
  }
}

function isSame(a: Invocation, b: Invocation): boolean {
  return a.target === b.target && a.name === b.name && a.args[0] === b.args[0];
}
