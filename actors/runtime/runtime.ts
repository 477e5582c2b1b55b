import { withSharedShape } from '../../base/shape.js';
import { Analyses, type AnalysisSettings } from '../../streams/analyses/analyses.js';
import { explainThrown } from '../../streams/analyses/thrown.js';
import { Bus } from '../../streams/bus.js';
import type { Alarm } from '../../base/clock.js';
import { ModelError, show } from '../../base/errors.js';
import { withPath, type Problem } from '../../streams/finding.js';
import type { BootStatus } from '../../streams/boot-status.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { Site } from '../../base/site.js';
import { fieldsOf } from '../../base/store.js';
import { MILLISECOND, type Time, type Timebase } from '../../base/time.js';
import { Meters } from '../../streams/timing/meters.js';
import { actorOf, type Origin } from './actor.js';
import { ambient, type ThreadRef } from './call.js';
import type { Definition, RouteListener } from './definition.js';
import { recorded, type Recorder } from './history.js';
import { checkName, type ObjectOptions } from './options.js';
import type { Platform } from './platform.js';
import type { PollRules } from './poll-watch.js';
import type { Address, Ref, Types } from './ref.js';
import { ReplyRecorder } from './reply-recorder.js';
import { idOf, partsOf, Scope, type ScopeOptions, withEveryField } from './scope.js';
import { callPathOf, captureSite, siteOf } from './sites.js';

export interface RuntimeSettings extends AnalysisSettings, ScopeOptions {
  /**
   * For how many calls and declarations the source line is captured, which costs more than the call
   * does. After that a finding still gets the lines at which its threads stand. 0 turns lines off.
   */
  readonly sites: number;
  /** How often a thread may get the same answer before its loop counts as a poll. */
  readonly pollRounds: number;
}

const SCHEDULE = { type: 'schedule' } as const;

/** A processor, as far as the runtime and its threads need one. */
export interface Cpu {
  readonly id: string;
  /** Its place among the system's processors. */
  readonly index: number;
  readonly settings: Timebase;
  readonly bootStatus: BootStatus;
  /** One of its scheduler's locks is held. */
  readonly isLocked: boolean;
  readonly scheduler: Address<{ readonly type: 'work'; readonly duration: Time } | typeof SCHEDULE>;
  readonly ticker: Address<{ readonly type: 'watchNextTick' }>;
  readonly power: Address<{ readonly type: 'addObject' | 'removeObject'; readonly object: Ref }>;
  /** What a call of this name would give now, if it is one that reads a clock. */
  readClock(call: string | undefined): number | undefined;
  /** Whether the thread is consuming its work. */
  isWorking(thread: Ref): boolean;
  /** Refuses an object that its threads cannot reach. */
  checkAccess(object: Ref): void;
}

/** One execution of a system: its objects, its processors and its streams. A driver steps the cores. */
export class Runtime<Core extends Cpu = Cpu> extends Scope {
  readonly cores: Core[] = [];
  readonly analyses: Analyses;
  /** None in an execution that is run only for its findings. */
  readonly meters: Meters | undefined;
  /** A search replaces this with rules that depend on less. */
  polls: PollRules;
  /** Told of each core that a step interrupts, or on which it wakes a thread. */
  onReschedule: ((core: Cpu) => void) | undefined = undefined;
  override onRoute: RouteListener | undefined = undefined;
  /** Evaluates the model's invariants and goals, if it has any. */
  afterStep: (() => void) | undefined = undefined;
  /** For a program in C: its whole numbers as they are now, from which a search can tell what grows. */
  counters: (() => Iterable<{ name: string; site: Site | undefined; value: number }>) | undefined =
    undefined;
  /** Only a run with a store uses it. */
  recorder: Recorder = new ReplyRecorder();
  readonly wantsSites: boolean;
  /** Counts the steps that changed something, and the moves of the clock. A poll waits on it. */
  changes = 0;
  /** How many periodic interrupts, Clocks and the like would keep the run going for ever. */
  endlessSources = 0;
  /** The thread whose `create` is declaring objects. */
  creator: ThreadRef | undefined = undefined;
  /** The builder has returned. */
  isBuilt = false;
  hasFailed = false;
  /** Up to this time, the clock is part of the state. */
  timedUntil: Time = -1;
  private readonly objects = new Map<string, Ref>();
  /** The cores whose schedulers have news, the latest last. */
  private readonly toReschedule: Cpu[] = [];
  /** How much of that list is in use. It never shrinks, which would cost more than the rest of a request. */
  private requests = 0;
  private sitesLeft: number;

  constructor(
    readonly platform: Platform,
    settings: RuntimeSettings,
  ) {
    super(new Bus(platform.clock, settings.store), settings);
    this.polls = { roundsFor: () => settings.pollRounds, changesSeenBy: () => this.changes };
    this.sitesLeft = settings.sites;
    this.wantsSites = settings.sites > 0;
    this.analyses = new Analyses(this.bus, settings, {
      hasLines: this.wantsSites,
      locate: (id) => this.locate(id),
      callPathOf: (id) => this.threadOf(id)?.callPath() ?? [],
      countOf: (id) => (this.objects.get(id)?.snapshot() as { count?: number })?.count ?? 0,
      bootStatusOf: (id) => (platform.isPartial ? 'on' : this.coreOf(id)!.bootStatus),
    });
    this.meters = settings.isMeasured === false ? undefined : new Meters(this.bus);
    this.store?.keep(
      fieldsOf(this, ['hasFailed', 'changes', 'endlessSources', 'sitesLeft', 'charts']),
    );
  }

  /** What a bare number is worth where no processor is named: the first one's tick. */
  get tick(): Time {
    return this.cores[0]?.settings.tick ?? MILLISECOND;
  }

  /** For a new object of a processor, or with none, of the whole system. */
  originOf(
    processor: string | undefined,
    name: string,
    kind: string = 'object',
    options?: ObjectOptions,
  ): Origin {
    const id = idOf(processor, checkName(name, kind));
    return { scope: this, id, name, processor, findings: options?.findings };
  }

  /** A system is run many times, and its objects should look alike to V8 in each. */
  override spawn<T extends Types>(
    definition: Definition<T>,
    origin: Origin,
    settings: NoInfer<T['settings']>,
  ): Ref<T> {
    return super.spawn(definition, withEveryField(origin), withSharedShape(settings));
  }

  /** Makes an object and takes it into the run. One that a library makes says which line it has. */
  create<T extends Types>(
    definition: Definition<T>,
    origin: Origin,
    settings: NoInfer<T['settings']>,
    made?: { readonly site: Site | undefined },
  ): Ref<T> {
    return recorded(() => this.add(this.spawn(definition, origin, settings), made));
  }

  add<Added extends Ref>(object: Added, made?: { readonly site: Site | undefined }): Added {
    const earlier = this.objects.get(object.id);
    if (earlier) {
      const where = earlier.site ? ` (line ${earlier.site.line})` : '';
      actorOf(object).setExists(false);
      throw new ModelError(
        `The name ${show(object.name)} is already taken by the ${earlier.kind} ${earlier.id}${where}.`,
        'Give each processor, and each object of a processor, a name of its own.',
      );
    }
    if (made) actorOf(object).site = made.site;
    else if (
      this.isModelRunning &&
      !object.threadInfo?.internal &&
      !actorOf(object).origin.isHidden
    )
      actorOf(object).site = this.captureSite();
    this.register(object.id, object);
    this.announce(object);
    const core = this.coreOf(object.processor);
    if (core) this.send(core.power, { type: 'addObject', object });
    for (const part of partsOf(object)) this.add(part, made);
    return object;
  }

  remove(object: Ref): void {
    recorded(() => {
      if (object.isDeleted) return;
      if (!actorOf(object).origin.isHidden)
        this.bus.subscribers.delete?.next({
          type: 'delete',
          time: this.bus.now,
          object: object.id,
        });
      actorOf(object).setExists(false);
      actorOf(object).changed();
      const core = this.coreOf(object.processor);
      if (core) this.send(core.power, { type: 'removeObject', object });
      this.register(object.id, undefined);
      for (const part of partsOf(object)) this.remove(part);
    });
  }

  /** A declared object that was deleted is there again after its processor's reset. */
  restore(object: Ref): void {
    actorOf(object).setExists(true);
    this.register(object.id, object);
    this.announce(object);
  }

  find(id: string): Ref | undefined {
    return recorded(() => this.objects.get(id));
  }

  /** For a builder that knows the times which a Hwi will list, before a thread creates it. */
  keepTimeUntil(time: Time): void {
    this.timedUntil = Math.max(this.timedUntil, time);
    this.store?.keep({ save: () => () => {}, describe: (store) => Math.min(1, store.since(time)) });
  }

  /** Whether anyone hears the states of its objects. */
  get isWatched(): boolean {
    return this.hasStateSubscribers || this.bus.subscribers.state !== undefined;
  }

  /** Has the states of some objects published, whose views show something that has changed elsewhere. */
  publishAgain(isAffected: (object: Ref) => boolean): void {
    const affected = [...this.objects.values()].filter(
      (each) => !actorOf(each).origin.isHidden && isAffected(each),
    );
    // An undo may have changed their order.
    for (const object of affected.sort((a, b) => (a.id < b.id ? -1 : 1)))
      actorOf(object).publishAgain();
  }

  coreOf(processor: string | undefined): Core | undefined {
    return processor === undefined ? undefined : this.cores.find(({ id }) => id === processor);
  }

  /** The line at which a thread stands, or at which another object was declared. */
  locate(id: string): Site | undefined {
    const thread = this.threadOf(id);
    return thread ? thread.locate() : this.objects.get(id)?.site;
  }

  /** An alarm that sends `event` to `object`. `source` is whom events name for it. */
  alarm<Event>(object: Address<Event>, event: NoInfer<Event>, source: string = object.id): Alarm {
    return this.platform.clock.alarm(source, () => this.send(object, event), event);
  }

  captureSite(): Site | undefined {
    if (this.sitesLeft <= 0) return undefined;
    const foreign = (ambient.thread ?? this.creator)?.foreignSite;
    if (foreign) return foreign;
    this.sitesLeft--;
    return captureSite();
  }

  /** Captures the line of every call, until the function that it gives is called. */
  captureEverySite(): () => void {
    const { sitesLeft } = this;
    this.sitesLeft = Infinity;
    return () => void (this.sitesLeft = sitesLeft);
  }

  /** The builder has returned, so each object can look for those that it names. */
  seal(): void {
    for (const object of this.objects.values()) this.tell(object, { type: 'built' });
    this.isBuilt = true;
  }

  /** A core's scheduler must look again before anything else steps. */
  requestReschedule(core: Cpu): void {
    const { toReschedule } = this;
    for (let i = 0; i < this.requests; i++) if (toReschedule[i] === core) return;
    toReschedule[this.requests++] = core;
    this.onReschedule?.(core);
  }

  /** Lets each scheduler that has news decide, then publishes what changed. Call it after a step. */
  settle(): void {
    while (this.requests > 0) this.send(this.toReschedule[--this.requests]!.scheduler, SCHEDULE);
    this.flush();
    this.afterStep?.();
  }

  /** Reports a problem after which the run cannot go on. */
  fail(problem: Problem): void {
    this.hasFailed = true;
    this.bus.report({ ...problem, isFatal: true });
  }

  /** An exception escaped a thread. On a chip that halts the processor; here it ends the run. */
  escaped(thread: ThreadRef, error: unknown): void {
    const known = error instanceof ModelError ? error : undefined;
    const path = this.wantsSites ? (known?.path ?? callPathOf(error)) : [];
    const site =
      this.wantsSites &&
      (known?.site ?? path[0] ?? siteOf(error) ?? thread.callSite ?? thread.owner.site);
    this.fail({
      ...explainThrown(thread.id, error),
      threads: [thread.id],
      objects: [],
      sites: site ? [withPath({ ...site, thread: thread.id }, path)] : [],
    });
  }

  /**
   * Lets go of all but the model's own objects. V8 keeps whatever a generator function can reach
   * until a full collection, and a search makes new ones in every execution.
   */
  discard(): void {
    Object.assign(this.bus, { subscribers: undefined, clock: undefined });
    for (const core of this.cores)
      Object.assign(core, { scheduler: undefined, ticker: undefined, power: undefined });
    this.objects.clear();
    this.onTouch = this.onReschedule = undefined;
    Object.assign(this, { analyses: undefined, platform: undefined, polls: undefined });
  }

  close(reason: EndReason): void {
    this.flush();
    this.analyses.close(reason);
    for (const object of this.objects.values()) {
      this.tell(object, { type: 'runEnded' });
      actorOf(object).close();
    }
    this.dispatcher.complete();
  }

  /** At any other time, the only lines on the stack that are not ours are those that drive the run. */
  private get isModelRunning(): boolean {
    return !this.isBuilt || this.creator !== undefined || ambient.thread !== undefined;
  }

  private threadOf(id: string): ThreadRef | undefined {
    const object = this.objects.get(id);
    return object && (actorOf(object).definition.spec.threadOf?.(object) as ThreadRef | undefined);
  }

  private register(id: string, object: Ref | undefined): void {
    const { objects } = this;
    const put = (value: Ref | undefined): unknown =>
      value ? objects.set(id, value) : objects.delete(id);
    this.store?.onUndo(put.bind(undefined, objects.get(id)));
    put(object);
  }
}
