import { show } from '../../base/errors.js';
import type { Outcome, Recorder } from './model.js';

export interface Timing {
  /** In milliseconds: how long something that must happen may take. */
  readonly timeout: number;
  readonly settle: (() => unknown) | undefined;
}

// Taken now, so that a test's fake timers do not stop the run.
const { setTimeout: later, setImmediate: soon = later } = globalThis;
const now = performance.now.bind(performance);

const THROWS = ' throws ';
const HANGS = ' never returns';

/** Gathers what one instance of the implementation does, step by step. */
export class Observer implements Recorder {
  /** The first thing that it threw. */
  thrown: unknown = undefined;
  private clauses: string[] = [];
  private readonly open = new Set<{ readonly name: string }>();
  private hasThrown = false;

  constructor(private readonly timing: Timing) {}

  note(clause: string): void {
    this.clauses.push(clause);
  }

  call(name: string, call: () => unknown): void {
    const entry = { name };
    this.open.add(entry);
    attempt(call)
      .catch((error: unknown) => this.threw(name, error))
      .finally(() => this.open.delete(entry));
  }

  threw(name: string, error: unknown): void {
    if (!this.hasThrown) this.thrown = error;
    this.hasThrown = true;
    const text = error instanceof Error ? `${error.name}: ${error.message}` : show(error);
    this.note(name + THROWS + text);
  }

  /** What has happened since the last step, once `least` things have or the time is up. */
  async outcome(least: number): Promise<Outcome> {
    const { timeout, settle } = this.timing;
    await settle?.();
    await new Promise((resolve) => soon(resolve));
    const isLate = (): boolean =>
      !this.hasThrown && (this.open.size > 0 || this.clauses.length < least);
    for (const end = now() + timeout; isLate() && now() < end;) {
      await new Promise((resolve) => later(resolve, 1));
    }
    const { clauses } = this;
    this.clauses = [];
    return this.hasThrown
      ? clauses
      : [...clauses, ...[...this.open].map(({ name }) => name + HANGS)];
  }

  get callFault(): 'exception' | 'no-answer' | undefined {
    if (this.hasThrown) return 'exception';
    return this.open.size > 0 ? 'no-answer' : undefined;
  }
}

/** Makes the call at once, and gives what it throws as a rejection. */
export function attempt<Result>(call: () => Result | PromiseLike<Result>): Promise<Result> {
  return new Promise((resolve) => resolve(call()));
}
