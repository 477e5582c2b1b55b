import { Analyses, type AnalysisSettings } from '../../streams/analyses/analyses.js';
import { Bus } from '../../streams/bus.js';
import { Channel } from '../../streams/channel.js';
import { ModelError, show } from '../../streams/errors.js';
import { accountOfThrown } from '../../streams/analyses/thrown.js';
import { withPath, type Problem } from '../../streams/finding.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { CallFrame, Site } from '../../streams/site.js';
import { MILLISECOND, type Time } from '../../streams/time.js';
import type { Core } from '../kernel/core.js';
import type { TaskActor } from '../kernel/task.js';
import type { Properties } from '../properties.js';
import type { Entity } from './entity.js';
import type { Platform } from './platform.js';
import type { PollRules } from './poll-watch.js';
import { Scope } from './scope.js';
import { callPathOf, captureSite, siteOf } from './sites.js';
import type { Thread } from './thread.js';

export interface RuntimeSettings extends AnalysisSettings {
  /**
   * For how many calls and declarations the source line is captured, which costs more than the call
   * does. After that a finding still gets the lines at which its threads stand. 0 turns lines off.
   */
  readonly sites: number;
  /** How often a thread may get the same answer before its loop counts as a poll. */
  readonly pollRounds: number;
}

/** One execution of a system: its objects, its processors and its bus. A driver steps the cores. */
export class Runtime extends Scope {
  readonly cores: Core[] = [];
  readonly analyses: Analyses;
  /** Carries each thread's prepared request to its target. */
  readonly requests = new Channel<Thread>();
  /** A search replaces this with rules that depend on less. */
  polls: PollRules;
  /** Told of each core that a step interrupts, or on which it wakes a thread. */
  onUnsettle: ((core: Core) => void) | undefined = undefined;
  /** The model's invariants and goals, if it has any. */
  properties: Properties | undefined = undefined;
  readonly wantsSites: boolean;
  /** Counts the steps that changed something, and the moves of the clock. A poll waits on it. */
  changes = 0;
  /** How many periodic interrupts, Clocks and the like would keep the run going for ever. */
  endlessSources = 0;
  /** The thread whose `create` is declaring objects. */
  creator: Thread | undefined = undefined;
  /** The builder has returned. */
  isBuilt = false;
  hasFailed = false;
  private readonly objects = new Map<string, Entity>();
  /** The first of the cores whose schedulers have news, which are linked through themselves. */
  private unsettled: Core | undefined = undefined;
  private sitesLeft: number;

  constructor(
    readonly platform: Platform,
    settings: RuntimeSettings,
  ) {
    super(new Bus(platform.clock));
    this.polls = { roundsFor: () => settings.pollRounds, changesSeenBy: () => this.changes };
    this.sitesLeft = settings.sites;
    this.wantsSites = settings.sites > 0;
    this.analyses = new Analyses(this.bus, settings, {
      locate: (id) => this.objects.get(id)?.locate(),
      callPathOf: (id) => this.callPathOf(id),
      outlookOf: (id) =>
        platform.isPartial ? 'on' : this.cores.find((core) => core.id === id)!.power.outlook,
    });
    this.requests.listen((thread) => thread.perform());
  }

  /** What a bare number is worth where no processor is named: the first one's tick. */
  get tick(): Time {
    return this.cores[0]?.settings.tick ?? MILLISECOND;
  }

  /** Takes a new object into the run. One that a library makes has no line to capture. */
  add<Added extends Entity>(entity: Added, hasSite: boolean = true): Added {
    const earlier = this.objects.get(entity.id);
    if (earlier) {
      const where = earlier.site ? ` (line ${earlier.site.line})` : '';
      throw new ModelError(
        `The name ${show(entity.name)} is already taken by the ${earlier.kind} ${earlier.id}${where}.`,
        'Give each processor, and each object of a processor, a name of its own.',
      );
    }
    if (hasSite && !entity.threadInfo?.internal) entity.site = this.captureSite();
    this.objects.set(entity.id, entity);
    this.announce(entity);
    entity.core?.power.adopt(entity);
    for (const part of entity.parts) this.add(part);
    return entity;
  }

  remove(entity: Entity): void {
    if (entity.isDeleted) return;
    this.bus.hears.delete?.next({ type: 'delete', time: this.bus.now, object: entity.id });
    entity.isDeleted = true;
    entity.touch();
    entity.core?.power.disown(entity);
    this.objects.delete(entity.id);
    for (const part of entity.parts) this.remove(part);
  }

  /** A declared object that was deleted is there again after its processor's reset. */
  revive(entity: Entity): void {
    entity.isDeleted = entity.isClosed = false;
    this.objects.set(entity.id, entity);
    this.announce(entity);
  }

  /** The builder has returned, so each object can look for those that it names. */
  seal(): void {
    for (const entity of this.objects.values()) entity.checkReferences();
    this.isBuilt = true;
  }

  find(id: string): Entity | undefined {
    return this.objects.get(id);
  }

  captureSite(): Site | undefined {
    if (this.sitesLeft <= 0) return undefined;
    this.sitesLeft--;
    return captureSite();
  }

  /** A core's scheduler must look again before anything else steps. */
  unsettle(core: Core): void {
    core.nextUnsettled = this.unsettled;
    this.unsettled = core;
    this.onUnsettle?.(core);
  }

  /** Lets each scheduler that has news decide, then publishes what changed. Call it after a step. */
  settle(): void {
    for (let core = this.unsettled; core !== undefined; core = this.unsettled) {
      this.unsettled = core.nextUnsettled;
      core.settle();
    }
    this.flush();
    this.properties?.evaluate();
  }

  /** Reports a problem after which the run cannot go on. */
  fail(problem: Problem): void {
    this.hasFailed = true;
    this.bus.report({ ...problem, isFatal: true });
  }

  /** An exception escaped a thread. On a chip that halts the processor; here it ends the run. */
  escaped(thread: Thread, error: unknown): void {
    const known = error instanceof ModelError ? error : undefined;
    const path = this.wantsSites ? (known?.path ?? callPathOf(error)) : [];
    const site =
      this.wantsSites &&
      (known?.site ?? path[0] ?? siteOf(error) ?? thread.site ?? thread.owner.site);
    this.fail({
      ...accountOfThrown(thread.id, error),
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
    Object.assign(this.bus, { hears: undefined, clock: undefined });
    for (const core of this.cores) core.discard();
    this.objects.clear();
    this.onTouch = this.onUnsettle = undefined;
    Object.assign(this, { analyses: undefined, platform: undefined, polls: undefined });
  }

  close(reason: EndReason): void {
    this.flush();
    this.analyses.close(reason);
    for (const entity of this.objects.values()) entity.close();
  }

  private callPathOf(id: string): CallFrame[] {
    const entity = this.objects.get(id);
    const interrupt = entity?.core?.scheduler.stack.findLast((thread) => thread.id === id);
    return (interrupt ?? (entity as Partial<TaskActor> | undefined)?.thread)?.callPath() ?? [];
  }
}
