import type { Store } from '../../base/store.js';
import type { Caller } from '../../machines/caller.js';
import { ModelError } from '../../base/errors.js';
import type { CallFrame, Site } from '../../base/site.js';
import type { Time } from '../../base/time.js';
import { Actor, actorOf, type Origin } from './actor.js';
import { badYield, GENERATOR, neverYielded, startBody } from './body.js';
import {
  ambient,
  Cursor,
  probe,
  type Context,
  type Invocation,
  type Request,
  type Step,
  type Thread,
  type ThreadEvent,
} from './call.js';
import type { Definition } from './definition.js';
import { recorded, recording, type History, unrecorded, type Outcome } from './history.js';
import type { Ref, Types } from './ref.js';
import { usedAfterDelete } from './refusals.js';
import type { Runtime } from './runtime.js';
import { captureCallPath, captureSite } from './sites.js';
import {
  endSpin,
  endWatch,
  suspendIfPolling,
  isSpinOver,
  noteAnswer,
  spin,
  spinStateOf,
} from './spins.js';
import type { ThreadTypes } from './thread-record.js';
import type { Impact } from './waiter.js';

/** An object with a body: a task, or one activation of an interrupt. A driver takes its steps. */
export class ThreadActor<T extends Omit<ThreadTypes, 'event'> & Types = ThreadTypes>
  extends Actor<T>
  implements Thread
{
  readonly core: T['settings']['core'];
  readonly context: Context;
  readonly owner: Ref;
  callSite: Site | undefined = undefined;
  private readonly runtime: Runtime;
  private readonly cursor = new Cursor();
  private steps: Generator<Request, unknown> | undefined = undefined;
  /** What `steps` has been given. After an undo the record has another history. */
  private given: History | undefined = undefined;
  private unclaimed: Invocation | undefined = undefined;

  constructor(definition: Definition<T>, origin: Origin, settings: T['settings']) {
    super(definition, origin, settings);
    this.runtime = origin.scope as Runtime;
    this.core = settings.core;
    this.context = settings.context;
    this.owner = settings.owner ?? this;
  }

  override accepts?(event: ThreadEvent | T['event']): void;

  get caller(): Caller {
    return this.context === 'task' && this.core.isLocked ? 'lockedTask' : this.context;
  }

  /** It has no work to consume, and no spin to wait out. */
  get canStep(): boolean {
    const { workLeft, spin } = this.data;
    return workLeft === 0 && (spin === undefined || isSpinOver(this, spin, this.runtime));
  }

  get workLeft(): Time {
    return this.data.workLeft;
  }

  get isPolling(): boolean {
    return this.data.spinning === 'poll';
  }

  get foreignSite(): Site | undefined {
    return this.data.position?.site;
  }

  get impact(): Impact {
    return this.data.impact;
  }

  set impact(impact: Impact) {
    this.data.impact = impact;
  }

  /** Runs its own code up to its next step, or to its end. False if that turns out to be a poll. */
  prepare(): boolean {
    const record = this.data;
    this.scope.store?.willChange(this);
    if (record.spin !== undefined) {
      record.spin = undefined;
      if (record.spinning === 'library') endSpin(this);
    }
    if (record.isPrepared || record.isFinished) return true;
    if (record.continuations.length === 0) this.resume();
    record.isPrepared = !record.isFinished;
    return record.spin === undefined;
  }

  /** Takes the prepared step. Misuse goes back to the thread as its reply. */
  perform(): void {
    const { data: record, bus } = this;
    if (!record.isPrepared) return;
    record.isPrepared = false;
    const continuation = record.continuations.length > 0 ? record.continuations.shift() : undefined;
    const step = continuation === undefined ? this.currentStep()! : undefined;
    if (step?.name !== undefined) this.announce(step);
    else bus.subscribers.step?.next({ type: 'step', time: bus.now, thread: this.id });
    try {
      if (step === undefined) this.send(continuation!.to, continuation!.event);
      else {
        record.impact = step.impact;
        if (step.target?.isDeleted) throw usedAfterDelete(step.target.id);
        step.perform(this);
      }
    } catch (error) {
      this.refuse(error);
    }
    if (record.impact !== 'changes') return;
    this.runtime.changes++;
    if (record.watch !== undefined || record.sleepingPoll !== undefined) endWatch(this, step?.name);
  }

  reply(value: unknown): void {
    this.data.result = value;
  }

  rethrow(error: unknown): void {
    this.data.error = error;
  }

  abandon(): void {
    this.data.isFinished = true;
    if (this.data.spinning) endSpin(this);
  }

  spin(object: Ref, until: unknown): void {
    spin(this, object, until);
  }

  /** Records that the present step reads or writes something that other processors can reach. */
  access(object: string, address: number, mode: 'read' | 'write'): void {
    const { bus, id: thread } = this;
    bus.subscribers.access?.next({ type: 'access', time: bus.now, thread, object, address, mode });
  }

  expect<Made extends Invocation>(call: Made): Made {
    const { unclaimed } = this;
    // A replay may skip the step of a call that it has made.
    if (unclaimed !== undefined && !recording.isReplay) {
      this.unclaimed = undefined;
      throw neverYielded(unclaimed, this.callSite);
    }
    const { target } = call;
    if (
      target !== undefined &&
      (target.processor !== this.core.id || actorOf(target).scope !== this.scope)
    )
      this.core.checkAccess(target);
    if (this.data.routines === 0 && !recording.isReplay) this.callSite = this.runtime.captureSite();
    this.unclaimed = call;
    return call;
  }

  begin(step: Step<unknown>): Cursor {
    if (step.name !== undefined) this.claim(step);
    return this.cursor.moveTo(step);
  }

  claim(call: Invocation): void {
    // A call that was kept and is run again counts as made here.
    if (this.unclaimed !== call) this.expect(call);
    this.unclaimed = undefined;
    if (!recording.isOn) return this.watchForPoll(call);
    if (recording.isReplay) return;
    unrecorded(() => {
      recording.recorder!.noteCall(call);
      this.watchForPoll(call);
    });
  }

  enterRoutine(routine: Invocation): void {
    if (recording.isOn) return recorded(this.enterRoutine.bind(this, routine));
    if (routine.target?.isDeleted) throw usedAfterDelete(routine.target.id);
    this.announce(routine);
    this.data.routines++;
  }

  leaveRoutine(routine: Invocation, result: unknown, error: unknown): void {
    if (recording.isOn) return recorded(this.leaveRoutine.bind(this, routine, result, error));
    this.data.routines--;
    if (error instanceof ModelError) error.thread = this.id;
    this.returned(routine, routine.impact, result, error);
  }

  locate(): Site | undefined {
    if (!this.runtime.wantsSites) return undefined;
    if (this.data.position) return this.data.position.site;
    if (this.owner.threadInfo?.internal) return undefined;
    if (ambient.thread === this) return captureSite();
    if (this.callSite || !this.isSuspended()) return this.callSite ?? this.owner.site;
    return this.onItsStack(captureSite);
  }

  callPath(): CallFrame[] {
    if (!this.runtime.wantsSites) return [];
    if (this.data.position) return [...this.data.position.path];
    if (ambient.thread === this) return captureCallPath();
    return this.isSuspended() ? this.onItsStack(captureCallPath) : [];
  }

  override restart(kept?: Partial<T['record']>): void {
    super.restart(kept);
    this.callSite = undefined;
    this.replay();
  }

  override save(): () => void {
    const restore = super.save();
    if (!(this.scope as Runtime).wantsSites) return restore;
    const { callSite } = this;
    return () => (restore(), (this.callSite = callSite));
  }

  /** The step at which its code stands. */
  currentStep(): Step<unknown> | undefined {
    if (this.given !== this.data.history) this.replay();
    return this.cursor.step;
  }

  protected override stateOf(store: Store): unknown {
    const { data: record, runtime } = this;
    const { priority, error, continuations, routines, isPrepared, workLeft } = record;
    if (record.isFinished) return priority;
    // What is left of the work under way is the scheduler's to say.
    if (workLeft > 0) store.describeAlways();
    return [
      runtime.recorder.describe(this, record.history, record.result),
      this.definition.spec.stateOf?.(this, store),
      spinStateOf(this, runtime, store),
      workLeft > 0 && this.core.isWorking(this) ? -1 : workLeft,
      priority,
      error,
      record.impact,
      continuations,
      routines,
      isPrepared,
    ];
  }

  private onItsStack<Result>(capture: () => Result): Result {
    let result!: Result;
    probe.run = () => void (result = capture());
    GENERATOR.next.call(this.steps, probe);
    return result;
  }

  private isSuspended(): boolean {
    return !this.data.isFinished && this.currentStep() !== undefined;
  }

  private resume(): void {
    const record = this.data;
    const { result, error } = record;
    const step = this.currentStep();
    record.result = record.error = undefined;
    record.hasStarted = true;
    if (step?.name !== undefined) this.returned(step, record.impact, result, error);
    const isDone =
      this.scope.store === undefined ? this.run(result, error) : this.runRecorded(result, error);
    if (isDone) this.abandon();
  }

  /** Gives the generator the outcome of its last step, and tells whether it has returned. */
  private run(result: unknown, error: unknown): boolean {
    const outer = ambient.thread;
    ambient.thread = this;
    let outcome: IteratorResult<unknown>;
    try {
      const steps = (this.steps ??= startBody(this.settings.body, this.id));
      outcome = error === undefined ? GENERATOR.next.call(steps, result) : steps.throw(error);
    } finally {
      ambient.thread = outer;
    }
    const { unclaimed, callSite } = this;
    if (outcome === this.cursor && unclaimed === undefined) return false;
    if (!outcome.done) throw badYield(outcome.value, unclaimed, callSite);
    if (unclaimed) throw neverYielded(unclaimed, callSite);
    return true;
  }

  private runRecorded(value: unknown, error: unknown): boolean {
    const record = this.data;
    const { recorder } = this.runtime;
    recorder.willRun(this, { value, error }, record.history);
    recording.isOn = true;
    recording.recorder = recorder;
    try {
      return this.run(value, error);
    } finally {
      recording.isOn = false;
      this.given = record.history = recorder.didRun();
    }
  }

  /** Starts a new generator, and brings it to where the record's history ends. */
  private replay(): void {
    const [{ recorder }, history] = [this.runtime, (this.given = this.data.history)];
    this.steps = this.unclaimed = this.cursor.step = undefined;
    if (history === undefined) return;
    const { isOn, isReplay, recorder: outer } = recording;
    const run = ({ value, error }: Outcome): void => void this.run(value, error);
    recording.isOn = recording.isReplay = true;
    recording.recorder = recorder;
    try {
      this.bus.muted(() => recorder.replay(this, history, run));
    } finally {
      recording.isOn = isOn;
      recording.isReplay = isReplay;
      recording.recorder = outer;
    }
  }

  private refuse(error: unknown): void {
    if (!(error instanceof ModelError)) throw error;
    error.thread = this.id;
    error.site ??= this.locate();
    error.path ??= this.callPath();
    this.data.error = error;
    this.data.continuations = [];
  }

  private watchForPoll(call: Invocation): void {
    if (this.data.watch !== undefined && this.data.routines === 0)
      suspendIfPolling(this, call, this.runtime);
  }

  private announce({ target, name = '', args }: Invocation): void {
    const { bus, id: thread, callSite: site } = this;
    const object = target?.id;
    bus.subscribers.call?.next({ type: 'call', time: bus.now, thread, object, name, args, site });
  }

  private returned(call: Invocation, impact: Impact, value: unknown, thrown: unknown): void {
    const { bus } = this;
    if (bus.subscribers.return !== undefined) {
      const error = (thrown as Error | undefined)?.message;
      bus.subscribers.return.next({ type: 'return', time: bus.now, thread: this.id, value, error });
    }
    if (impact !== 'changes' && this.data.routines === 0) noteAnswer(this, call, impact, value);
  }
}
