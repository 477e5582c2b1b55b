import { ModelError } from '../../streams/errors.js';
import { toTimeout, type Duration } from '../../streams/time.js';
import type { Entity } from './entity.js';
import type { Thread } from './thread.js';
import type { Impact } from './waiter.js';

/** What a thread yields to the runtime. Models never look inside it. */
export interface Request {
  readonly isRequest: true;
}

/** A kernel call, or a generator of your own that makes some. Run it with `yield*`. */
export interface Call<Result = void> {
  [Symbol.iterator](): Iterator<Request, Result, unknown>;
}

/** A thread's function: `function* () { … }`. */
export type Body = () => Call<unknown>;

/** A call as the streams and the poll detector see it. */
export interface Invocation {
  readonly target: Entity | undefined;
  /** None for a step inside the library. */
  readonly name: string | undefined;
  readonly args: readonly unknown[];
  readonly impact: Impact;
}

/** The thread whose code is running. Calls find their caller here. */
export const ambient: { thread: Thread | undefined } = { thread: undefined };

export const NO_ARGS: readonly unknown[] = [];

/** One indivisible request. It never changes, so any number of threads can make the same one. */
export class Step<Result = void> implements Invocation, Call<Result> {
  constructor(
    readonly target: Entity | undefined,
    readonly name: string | undefined,
    readonly args: readonly unknown[],
    readonly impact: Impact,
    readonly perform: (thread: Thread) => void,
  ) {}

  [Symbol.iterator](): Iterator<Request, Result, unknown> {
    return currentThread(this.name!).begin(this) as Iterator<Request, Result, unknown>;
  }
}

/** A call that takes several steps, between which other threads may run. */
class Routine<Result> implements Invocation, Call<Result> {
  constructor(
    readonly target: Entity | undefined,
    readonly name: string,
    readonly args: readonly unknown[],
    readonly impact: Impact,
    private readonly body: (thread: Thread) => Call<Result>,
    private readonly isScope: boolean,
  ) {}

  [Symbol.iterator](): Iterator<Request, Result, unknown> {
    const thread = currentThread(this.name);
    thread.claim(this);
    return this.isScope ? this.body(thread)[Symbol.iterator]() : this.run(thread);
  }

  private *run(thread: Thread): Generator<Request, Result, unknown> {
    thread.enterRoutine(this);
    let result: Result;
    try {
      result = yield* this.body(thread);
    } catch (error) {
      thread.leaveRoutine(this, undefined, error);
      throw error;
    }
    thread.leaveRoutine(this, result, undefined);
    return result;
  }
}

/** The running thread. `name` is the call that needs one. */
export function currentThread(name: string): Thread {
  if (ambient.thread) return ambient.thread;
  throw new ModelError(
    `${name}() was called outside any thread.`,
    'Make calls inside a task, Swi, Hwi or main, with yield*. For start-up code, use processor.main(function* () { … }).',
  );
}

/** A timeout in the ticks of the calling thread's processor. */
export function timeoutOf(timeout: Duration | undefined, name: string): number {
  return toTimeout(timeout, currentThread(name).core.settings);
}

/** The arguments of a call that has one, which is optional. */
export function argsOf(argument: unknown): readonly unknown[] {
  return argument === undefined ? NO_ARGS : [argument];
}

/** A call of the model's that takes one step. `perform` answers through `thread.reply`. */
export function call<Result = void>(
  target: Entity | undefined,
  name: string,
  args: readonly unknown[],
  impact: Impact,
  perform: (thread: Thread) => void,
): Call<Result> {
  return issue(new Step<Result>(target, name, args, impact, perform));
}

/** `call` for one of the busiest, whose step a handle keeps. */
export function issue<Result>(made: Step<Result>): Call<Result> {
  return currentThread(made.name!).expect(made);
}

/** A call of the model's that changes nothing and gives what `read` gives. */
export function query<Result>(
  target: Entity | undefined,
  name: string,
  read: (thread: Thread) => Result,
  args: readonly unknown[] = NO_ARGS,
): Call<Result> {
  return call(target, name, args, 'reads', (thread) => thread.reply(read(thread)));
}

/**
 * A call of the model's that takes many steps. With the impact `reads`, a loop of such calls is a
 * poll for as long as none of their steps changes anything.
 */
export function routine<Result>(
  target: Entity | undefined,
  name: string,
  args: readonly unknown[],
  impact: 'reads' | 'neutral',
  body: (thread: Thread) => Call<Result>,
): Call<Result> {
  return currentThread(name).expect(new Routine(target, name, args, impact, body, false));
}

/** A call that wraps the model's own code. The streams see only the calls inside it. */
export function scoped<Result>(
  target: Entity,
  name: string,
  body: () => Call<Result>,
): Call<Result> {
  return currentThread(name).expect(new Routine(target, name, NO_ARGS, 'neutral', body, true));
}

/** One step inside the library. `perform` answers through `thread.reply`. */
export function step<Result = void>(
  impact: Impact,
  perform: (thread: Thread) => void,
): Call<Result> {
  return new Step<Result>(undefined, undefined, NO_ARGS, impact, perform);
}

/** Keeps the core until `isOver` holds. Interrupts and more urgent threads still get in. */
export function spinUntil(on: string, isOver: () => boolean): Call {
  return step('neutral', (thread) => thread.spinUntil(on, isOver));
}
