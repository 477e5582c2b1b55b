import { DIGEST } from '../../base/digest.js';
import type { Caller } from '../../machines/caller.js';
import { ModelError } from '../../base/errors.js';
import type { CallFrame, Site } from '../../base/site.js';
import { toTimeout, type Duration, type Time, type Timebase } from '../../base/time.js';
import type { Address, AnyEvent, Ref, Sender, Types } from './ref.js';
import type { Accessor } from './shared-memory.js';
import type { Impact, Waiter, WaiterEvent, WaiterTypes } from './waiter.js';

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
  readonly target: Ref | undefined;
  /** None for a step inside the library. */
  readonly name: string | undefined;
  readonly args: readonly unknown[];
  readonly impact: Impact;
}

export type Context = Exclude<Caller, 'lockedTask'>;

export type ThreadEvent =
  | WaiterEvent
  /** It keeps its core until the sender's `isSpinOver` holds. More urgent threads still get in. */
  | { readonly type: 'spin'; readonly until: unknown }
  /** It tries again, although what it spins for has not come. */
  | { readonly type: 'lookAgain' }
  | { readonly type: 'work'; readonly duration: Time }
  /** It has lost the CPU with so much work to go, or with 0 has consumed it all. */
  | { readonly type: 'workLeft'; readonly left: Time };

/** A thread as the objects that it calls have it. */
export interface ThreadRef
  extends Waiter<Omit<WaiterTypes, 'event'> & { readonly event: ThreadEvent }>, Accessor {
  readonly core: { readonly id: string; readonly settings: Timebase };
  readonly context: Context;
  /** The Swi, Hwi, Clock or main that it runs for. A task is its own. */
  readonly owner: Ref;
  /** The line of its code, if that is not JavaScript. */
  readonly foreignSite: Site | undefined;
  /** The user's line at which it stands. */
  locate(): Site | undefined;
  /** The user's calls by which it came there, the innermost first. */
  callPath(): CallFrame[];
}

/** A thread as its own steps have it. */
export interface Thread extends ThreadRef, Sender {
  /** Of the present step. */
  impact: Impact;
  /** Sets the result of the step, where no object does. */
  reply(value: unknown): void;
  /** Makes the open call throw what the model's own code threw inside it. */
  rethrow(error: unknown): void;
  /** Ends it where it stands, without unwinding. */
  abandon(): void;
  /** Keeps the core until the `isSpinOver` of `object` holds. */
  spin(object: Ref, until: unknown): void;
  /** The model has made a call, and must yield it before it makes another. */
  expect<Made extends Invocation>(call: Made): Made;
  /** The model has put `yield*` before a call. */
  claim(call: Invocation): void;
  begin(step: Step<unknown>): Request;
  enterRoutine(routine: Invocation): void;
  leaveRoutine(routine: Invocation, result: unknown, error: unknown): void;
}

/** The thread whose code is running. Calls find their caller here. */
export const ambient: { thread: Thread | undefined } = { thread: undefined };

export const NO_ARGS: readonly unknown[] = [];

/** One indivisible request. It never changes, so any number of threads can make the same one. */
export class Step<Result = void> implements Invocation, Call<Result> {
  constructor(
    readonly target: Ref | undefined,
    readonly name: string | undefined,
    readonly args: readonly unknown[],
    readonly impact: Impact,
    readonly perform: (this: Step<unknown>, thread: Thread) => void,
    /** For a step that only sends: where to, and what. It then needs no closure. */
    readonly to?: Address,
    readonly event?: AnyEvent,
  ) {}

  [Symbol.iterator](): Iterator<Request, Result, unknown> {
    return currentThread(this.name!).begin(this) as unknown as Iterator<Request, Result, unknown>;
  }

  [DIGEST](): unknown {
    return [this.target?.id, this.name, this.args[0]];
  }
}

/** Given to a suspended thread in place of a reply: `run` is called on its stack, and it stays put. */
export const probe = { run(): void {} };

/**
 * The iterator of the step at which a thread stands: it yields once, and returns the reply. A thread
 * has one, which is its own result too, so that `yield*` allocates nothing.
 */
export class Cursor implements Request {
  declare readonly isRequest: true;
  done = false;
  value: unknown = undefined;
  /** Set from `yield*` until the reply. */
  step: Step<unknown> | undefined = undefined;
  private isSent = false;

  moveTo(step: Step<unknown>): this {
    this.step = step;
    this.done = this.isSent = false;
    return this;
  }

  next(reply: unknown): this {
    if (!this.isSent) this.isSent = true;
    else if (reply === probe) probe.run();
    else {
      this.step = undefined;
      this.done = true;
      this.value = reply;
    }
    return this;
  }

  throw(error: unknown): never {
    this.step = undefined;
    throw error;
  }
}

/**
 * A call that takes several steps, between which other threads may run. Its body may be run again
 * after an undo, so it learns and changes things only through refs, steps and `recorded`.
 */
export class Routine<Result> implements Invocation, Call<Result> {
  constructor(
    readonly target: Ref | undefined,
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

  [DIGEST](): unknown {
    return [this.target?.id, this.name, this.args[0]];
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
  return ambient.thread ?? refuseOutsideThread(name);
}

function refuseOutsideThread(name: string): never {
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

/** A call of the model's that sends one event to its object, which answers the thread. */
export function request<T extends Types, Result = void>(
  target: Ref<T>,
  name: string,
  args: readonly unknown[],
  event: NoInfer<T['event']>,
  impact: Impact = 'changes',
): Call<Result> {
  return issue(requestStep(target, name, args, event, impact));
}

/** The step of a `request`, for a handle to keep. */
export function requestStep<T extends Types, Result = void>(
  target: Ref<T>,
  name: string,
  args: readonly unknown[],
  event: NoInfer<T['event']>,
  impact: Impact = 'changes',
): Step<Result> {
  return new Step(target, name, args, impact, sendEvent, target as Address, event);
}

/** A call of the model's that takes one step, in which `perform` may check, read and send. */
export function call<Result = void>(
  target: Ref | undefined,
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
  target: Ref | undefined,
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
  target: Ref | undefined,
  name: string,
  args: readonly unknown[],
  impact: 'reads' | 'neutral',
  body: (thread: Thread) => Call<Result>,
): Call<Result> {
  return currentThread(name).expect(new Routine(target, name, args, impact, body, false));
}

/** A call that wraps the model's own code. The streams see only the calls inside it. */
export function scoped<Result>(target: Ref, name: string, body: () => Call<Result>): Call<Result> {
  return currentThread(name).expect(new Routine(target, name, NO_ARGS, 'neutral', body, true));
}

/** One step inside the library. */
export function step<Result = void>(
  impact: Impact,
  perform: (thread: Thread) => void,
): Call<Result> {
  return new Step<Result>(undefined, undefined, NO_ARGS, impact, perform);
}

/** A step inside the library that sends one event, and gives the answer. */
export function sendStep<Event, Result = void>(
  to: Address<Event>,
  event: NoInfer<Event>,
  impact: Impact = 'changes',
): Call<Result> {
  return new Step<Result>(
    undefined,
    undefined,
    NO_ARGS,
    impact,
    sendEvent,
    to as Address,
    event as AnyEvent,
  );
}

/** A step that keeps the core until the `isSpinOver` of `object` holds. */
export function spinStep(object: Ref, until: unknown): Call {
  return step('neutral', (thread) => thread.spin(object, until));
}

function sendEvent(this: Step<unknown>, thread: Thread): void {
  thread.send(this.to!, this.event!);
}
