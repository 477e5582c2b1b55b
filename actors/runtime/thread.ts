import type { Caller } from '../../machines/caller.js';
import { MisuseError, ModelError, UNCHECKED } from '../../streams/errors.js';
import type { CallFrame, Site } from '../../streams/site.js';
import type { Time } from '../../streams/time.js';
import type { Core } from '../kernel/core.js';
import type { TaskActor } from '../kernel/task.js';
import { badYield, GENERATOR, neverYielded, startBody } from './body.js';
import { ambient, NO_ARGS, Step, type Body, type Invocation, type Request } from './call.js';
import { Cursor, pathProbe, probe } from './cursor.js';
import type { Entity } from './entity.js';
import type { LinkedList } from './linked-list.js';
import { PollWatch } from './poll-watch.js';
import { captureCallPath, captureSite } from './sites.js';
import type { Impact, Waitable, Waiter } from './waiter.js';

/** The task, Swi, Hwi, Clock or main that a thread runs for. */
export interface ThreadOwner extends Entity {
  /** The thread's function has returned. */
  finish(thread: Thread): void;
}

type Continuation = (result: unknown) => void;

/** One run of a body: a task's life, or one activation of an interrupt. */
export class Thread implements Waiter {
  /** The later steps of a call, each of which has the impact that the one before ended with. */
  private static readonly continuing = {
    changes: new Step(undefined, undefined, NO_ARGS, 'changes', Thread.carryOn),
    reads: new Step(undefined, undefined, NO_ARGS, 'reads', Thread.carryOn),
    neutral: new Step(undefined, undefined, NO_ARGS, 'neutral', Thread.carryOn),
  };

  readonly id: string;
  next: Waiter | undefined = undefined;
  previous: Waiter | undefined = undefined;
  list: LinkedList<Waiter> | undefined = undefined;
  impact: Impact = 'changes';
  site: Site | undefined = undefined;
  /** Work that it must consume before it goes on. */
  workLeft: Time = 0;
  /** While set, it keeps its core and goes on only once this holds. */
  isSpinOver: (() => boolean) | undefined = undefined;
  /** The step that it takes next, once `prepare` has found it. */
  request: Step<unknown> | undefined = undefined;
  isFinished = false;
  task: TaskActor | undefined = undefined;

  private steps: Generator<Request, unknown> | undefined = undefined;
  private readonly cursor = new Cursor();
  private result: unknown = undefined;
  private error: unknown = undefined;
  /** What its open call does at its next step, and at those after. */
  private continuation: Continuation | undefined = undefined;
  private later: Continuation[] | undefined = undefined;
  private unclaimed: Invocation | undefined = undefined;
  private routines = 0;
  private watch: PollWatch | undefined = undefined;
  /** If all that it last changed was to sleep: the answers before that, and when it first had them. */
  private nap: { readonly watch: PollWatch; readonly since: Time } | undefined = undefined;
  private spinning: 'library' | 'poll' | undefined = undefined;

  constructor(
    readonly core: Core,
    readonly owner: ThreadOwner,
    readonly context: Exclude<Caller, 'lockedTask'>,
    public priority: number,
    private readonly body: Body,
  ) {
    this.id = owner.id;
  }

  get caller(): Caller {
    return this.context === 'task' && this.core.scheduler.isLocked ? 'lockedTask' : this.context;
  }

  /** It has no work to consume, and no spin to wait out. */
  get canStep(): boolean {
    return this.workLeft === 0 && (this.isSpinOver === undefined || this.isSpinOver());
  }

  /** It is inside a library call of several steps. */
  get isInRoutine(): boolean {
    return this.routines > 0;
  }

  get hasStarted(): boolean {
    return this.steps !== undefined;
  }

  get isPolling(): boolean {
    return this.spinning === 'poll';
  }

  reply(value: unknown): void {
    this.result = value;
  }

  /** Makes the open call throw what the model's own code threw inside it. */
  rethrow(error: unknown): void {
    this.error = error;
  }

  block(on: Waitable, timeout: number): void {
    this.impact = 'changes';
    this.task!.block(on, timeout);
  }

  wake(value: unknown, by: Waiter | undefined): void {
    this.result = value;
    this.task!.wake(by?.id);
  }

  onResume(next: Continuation): void {
    if (this.continuation) (this.later ??= []).push(next);
    else this.continuation = next;
  }

  inherit(priority: number): void {
    if (!this.isFinished) this.task?.setPri(priority);
  }

  /** Records that the present step reads or writes something that other processors can reach. */
  access(object: string, address: number, mode: 'read' | 'write'): void {
    const { bus } = this.core;
    bus.hears.access?.next({
      type: 'access',
      time: bus.now,
      thread: this.id,
      object,
      address,
      mode,
    });
  }

  spinUntil(on: string, isOver: () => boolean): void {
    if (isOver()) return;
    this.isSpinOver = isOver;
    if (!this.spinning) this.startSpin('library', on);
  }

  /** Runs the thread's own code up to its next request, or to its end. */
  prepare(): void {
    if (this.isSpinOver) {
      this.isSpinOver = undefined;
      if (this.spinning === 'library') this.endSpin();
    }
    if (this.request || this.isFinished) return;
    if (this.continuation) this.request = Thread.continuing[this.impact];
    else this.resume();
  }

  /** Carries out the prepared request. Misuse goes back to the thread as its reply. */
  perform(): void {
    const request = this.request!;
    const { bus, runtime } = this.core;
    this.request = undefined;
    if (request.name !== undefined) this.announce(request);
    else bus.hears.step?.next({ type: 'step', time: bus.now, thread: this.id });
    this.impact = request.impact;
    try {
      if (request.target?.isDeleted) throw usedAfterDelete(request.target);
      request.perform(this);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      error.thread = this.id;
      error.site ??= this.locate();
      error.path ??= this.callPath();
      this.error = error;
      this.continuation = this.later = undefined;
    }
    if (this.impact !== 'changes') return;
    runtime.changes++;
    if (this.watch !== undefined || this.nap !== undefined) this.endWatch(request);
  }

  /** The thread ends where it stands, without unwinding. */
  abandon(): void {
    this.isFinished = true;
    if (this.spinning) this.endSpin();
  }

  /** The model has made a call, and must yield it before it makes another. */
  expect<Made extends Invocation>(call: Made): Made {
    const { unclaimed, core } = this;
    if (unclaimed) {
      this.unclaimed = undefined;
      throw neverYielded(unclaimed, this.site);
    }
    const { target } = call;
    if (target && target.core !== core) core.checkAccess(target);
    if (this.routines === 0) this.site = core.runtime.captureSite();
    this.unclaimed = call;
    return call;
  }

  /** The thread's code has put `yield*` before a step. */
  begin(step: Step<unknown>): Cursor {
    if (step.name !== undefined) this.claim(step);
    return this.cursor.moveTo(step);
  }

  /** The model has put `yield*` before a call. */
  claim(call: Invocation): void {
    // A call that was kept and is run again counts as made here.
    if (this.unclaimed !== call) this.expect(call);
    this.unclaimed = undefined;
    if (this.watch && this.routines === 0) this.holdIfFutile(call, this.watch);
  }

  enterRoutine(routine: Invocation): void {
    if (routine.target?.isDeleted) throw usedAfterDelete(routine.target);
    this.announce(routine);
    this.routines++;
  }

  leaveRoutine(routine: Invocation, result: unknown, error: unknown): void {
    this.routines--;
    if (error instanceof ModelError) error.thread = this.id;
    this.returned(routine, routine.impact, result, error);
  }

  /** The user's line at which the thread stands. */
  locate(): Site | undefined {
    if (this.owner.threadInfo?.internal || !this.core.runtime.wantsSites) return undefined;
    if (ambient.thread === this) return captureSite();
    if (this.site || !this.cursor.step || this.isFinished) return this.site ?? this.owner.site;
    GENERATOR.next.call(this.steps, probe);
    return probe.site;
  }

  /** The user's calls by which the thread came to where it stands, the innermost first. */
  callPath(): CallFrame[] {
    if (!this.core.runtime.wantsSites) return [];
    if (ambient.thread === this) return captureCallPath();
    if (!this.cursor.step || this.isFinished) return [];
    GENERATOR.next.call(this.steps, pathProbe);
    return pathProbe.path;
  }

  private static carryOn(thread: Thread): void {
    const continuation = thread.continuation!;
    thread.continuation = thread.later?.shift();
    continuation(thread.result);
  }

  private resume(): void {
    const { cursor, result, error } = this;
    this.result = this.error = undefined;
    if (cursor.step?.name !== undefined) this.returned(cursor.step, this.impact, result, error);
    const outer = ambient.thread;
    ambient.thread = this;
    let outcome: IteratorResult<unknown>;
    try {
      const steps = (this.steps ??= startBody(this.body, this.id));
      outcome = error ? steps.throw(error) : GENERATOR.next.call(steps, result);
    } finally {
      ambient.thread = outer;
    }
    const { unclaimed, site } = this;
    if (outcome === cursor && !unclaimed) this.request = cursor.step;
    else if (!outcome.done) throw badYield(outcome.value, unclaimed, site);
    else if (unclaimed) throw neverYielded(unclaimed, site);
    else this.abandon();
  }

  private holdIfFutile(call: Invocation, watch: PollWatch): void {
    const { polls } = this.core.runtime;
    const changes = polls.changesSeenBy(this);
    if (!watch.isFutile(call, changes, polls.roundsFor(this))) return;
    this.isSpinOver = () => polls.changesSeenBy(this) !== changes;
    if (watch.readsClock) this.core.ticker.watchNextTick();
    if (!this.spinning) this.startSpin('poll', watch.subject);
  }

  /** The thread has changed something, so whatever it asked before was no spin. */
  private endWatch({ name }: Invocation): void {
    const { watch, nap, id: thread } = this;
    const { bus } = this.core;
    this.watch = this.nap = undefined;
    if (this.spinning === 'poll') this.endSpin();
    if (!watch || name !== 'sleep') return;
    this.nap = nap && watch.repeats(nap.watch) ? nap : { watch, since: bus.now };
    if (this.nap !== nap) return;
    const { since } = nap;
    bus.hears.pollAgain?.next({
      type: 'pollAgain',
      time: bus.now,
      thread,
      on: watch.firstAsked,
      since,
    });
  }

  private announce({ target, name = '', args }: Invocation): void {
    const { bus } = this.core;
    bus.hears.call?.next({
      type: 'call',
      time: bus.now,
      thread: this.id,
      object: target?.id,
      name,
      args,
      site: this.site,
    });
  }

  private returned(call: Invocation, impact: Impact, value: unknown, thrown: unknown): void {
    const { bus } = this.core;
    if (bus.hears.return) {
      const error = (thrown as Error | undefined)?.message;
      bus.hears.return.next({ type: 'return', time: bus.now, thread: this.id, value, error });
    }
    if (impact === 'changes' || this.routines > 0) return;
    if (impact === 'neutral') return this.watch?.passed(call);
    const isNews = (this.watch ??= new PollWatch()).learn(call, value);
    if (isNews && this.spinning) this.endSpin();
  }

  private startSpin(kind: 'library' | 'poll', on: string | undefined): void {
    const { bus } = this.core;
    this.spinning = kind;
    bus.hears.spin?.next({
      type: 'spin',
      time: bus.now,
      thread: this.id,
      on,
      isPoll: kind === 'poll',
    });
  }

  private endSpin(): void {
    const { bus } = this.core;
    this.spinning = undefined;
    bus.hears.spinEnd?.next({ type: 'spinEnd', time: bus.now, thread: this.id });
  }
}

function usedAfterDelete({ id }: Entity): MisuseError {
  return new MisuseError(UNCHECKED, `${id} is used after it was deleted.`, 'Delete it last.');
}
