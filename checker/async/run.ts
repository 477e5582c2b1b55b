import type { Timer } from '@sinonjs/fake-timers';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { ModelError, show } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import { hashOf, mix } from '../search/hash.js';
import type { Operation } from './operation.js';
import type { Plan, Policy } from './plan.js';
import type { Driven, Sandbox, SandboxListener } from './sandbox.js';
import type { Scenario, ScenarioTools } from './scenario.js';
import { userSite } from './user-frames.js';

/** How a run ended. */
export type Ending =
  | { readonly type: 'finished' }
  | { readonly type: 'threw' | 'exception' | 'rejection'; readonly error: unknown }
  /** Nothing is pending, or for `ticking` nothing but timers that have long gone round. */
  | { readonly type: 'stuck' | 'ticking' }
  | { readonly type: 'spun'; readonly promises: number; readonly site: Site | undefined }
  | { readonly type: 'realIo'; readonly what: string; readonly site: Site | undefined }
  | { readonly type: 'cut' };

/** What all the runs of one search share. */
export interface RunContext {
  readonly scenario: Scenario;
  readonly sandbox: Sandbox;
  readonly stepLimit: number;
}

/** Told of all that happens in a run. */
export interface RunObserver {
  began(operation: Operation): void;
  willStep(moves: readonly Operation[], operation: Operation, lateness: number): void;
  effectEnded(outcome: PromiseSettledResult<unknown>): void;
  chose(values: readonly unknown[], index: number): void;
  returned(): void;
  resourceMade(resource: object, isAwait: boolean): void;
}

export const STEP_LIMIT = 100_000;
/** By default each `io` goes before the next timer, unless that has waited for so many steps. */
const PATIENCE = 20;
/** After the scenario has returned, what has come round so often is background work. */
const BACKGROUND_ROUND = 2;
export const BACKGROUND_STEPS = 20;
const LONGEST_TAIL = 1000;
const NEVER = new Promise<never>(() => {});

/** One execution of a scenario. Each step completes an `io` or fires a timer. */
export class Run implements SandboxListener {
  ending: Ending | undefined = undefined;
  readonly plan = { moves: [], lateness: [], choices: [] } as { [Key in keyof Plan]: number[] };
  /** What each step completed or fired. */
  readonly taken: Operation[] = [];
  /** After each step, a hash of all that has begun and been asked so far. */
  readonly fingerprints: number[] = [];
  fingerprint = 0;
  /** For the step of an `io`: the least further lateness that would reorder two timers. */
  readonly criticalLateness = new Map<number, number>();
  hasReturned = false;
  /** Background work was left undone, or done in one order only. */
  hasBackground = false;
  hasTimers = false;
  /** Whether it called `Math.random()`, and where if it has an observer. */
  randomness: { readonly site: Site | undefined } | undefined = undefined;
  observer: RunObserver | undefined = undefined;
  private readonly ios: Operation[] = [];
  private readonly timers = new Map<Timer, Operation>();
  private serials = 0;
  private anchor = 0;
  private returnedAt = 0;
  private backgroundSteps = 0;
  private lastDecided = 0;
  private chance: SeededChooser | undefined = undefined;
  private readonly start: number;

  constructor(
    private readonly context: RunContext,
    private readonly policy: Policy,
    /** Replaces the fixed sequence of `Math.random()`. */
    private readonly randomValues?: () => number,
  ) {
    context.sandbox.reset(this);
    this.start = context.sandbox.clock.now;
  }

  /** Virtual milliseconds since the start, until the next run is made. */
  get now(): number {
    return this.context.sandbox.clock.now - this.start;
  }

  /** The timers that are set, in no order. */
  get pendingTimers(): readonly Timer[] {
    return this.context.sandbox.clock.timerHeap!.timers;
  }

  *execute(): Driven<this> {
    const tools = { io: this.io, choose: this.choose } as ScenarioTools;
    const { scenario } = this.context;
    new Promise((resolve) => resolve(scenario(tools))).then(
      () => this.noteReturn(),
      (error: unknown) => this.isDriven() && this.end({ type: 'threw', error }),
    );
    do {
      yield 'microtasks';
      this.fingerprints.push(this.fingerprint);
    } while (!this.ending && this.step());
    // After an uncaught exception, Node leaves the rest of its queue for the next turn.
    if (this.ending!.type === 'exception') yield 'microtasks';
    return this;
  }

  /** Gives a scenario that seems stuck some real time. If it goes on then, it waited for real I/O. */
  *awaitRealIo(): Driven<void> {
    const { ending } = this;
    this.ending = undefined;
    yield 'real time';
    this.ending ??= ending;
  }

  timerSet(timer: Timer): void {
    this.hasTimers = true;
    this.timers.set(timer, this.begin(Math.trunc(timer.delay ?? 0), timer, undefined));
  }

  escaped(error: unknown, type: 'exception' | 'rejection'): void {
    this.end({ type, error });
  }

  usedRealIo(what: string, site: Site | undefined): void {
    if (this.ending?.type !== 'realIo') this.ending = { type: 'realIo', what, site };
  }

  spun(promises: number, site: Site | undefined): void {
    this.end({ type: 'spun', promises, site });
  }

  random(): number {
    this.randomness ??= { site: this.observer && userSite() };
    return this.randomValues?.() ?? (this.chance ??= new SeededChooser(0)).fraction();
  }

  resourceMade(resource: object, isAwait: boolean): void {
    this.observer?.resourceMade(resource, isAwait);
  }

  private readonly io = (label: string, effect?: () => unknown): Promise<unknown> => {
    if (typeof label !== 'string' || (effect !== undefined && typeof effect !== 'function')) {
      throw this.refuse(
        typeof label === 'string'
          ? `The effect of io(${show(label)}) is ${show(effect)}.`
          : `The label of an io is ${show(label)}.`,
        "Give a text, and then a function if it has a value: io('read', () => table.get(key)).",
      );
    }
    if (!this.isDriven()) return NEVER;
    return new Promise((resolve, reject) => {
      const complete = (): void => {
        try {
          const value = effect?.();
          this.observer?.effectEnded({ status: 'fulfilled', value });
          resolve(value);
        } catch (reason) {
          this.observer?.effectEnded({ status: 'rejected', reason });
          reject(reason);
        }
      };
      this.ios.push(this.begin(label, undefined, complete));
    });
  };

  private readonly choose = (values: readonly unknown[]): unknown => {
    if (!Array.isArray(values) || values.length === 0) {
      throw this.refuse(
        `choose was given ${Array.isArray(values) ? 'no values' : show(values)}.`,
        "Give an array of at least one: choose(['ok', 'timeout']).",
      );
    }
    if (!this.isDriven()) return values[0];
    const { choices } = this.plan;
    this.fingerprint = mix(this.fingerprint, -values.length);
    const index = this.policy.choose(values.length, choices.length);
    choices.push(index);
    this.lastDecided = this.taken.length;
    this.observer?.chose(values, index);
    return values[index];
  };

  /** The code under test may catch the error, so the run ends whatever it does. */
  private refuse(problem: string, cure: string): ModelError {
    const error = new ModelError(problem, cure);
    this.end({ type: 'threw', error });
    return error;
  }

  /** Only real I/O can make a scenario go on while the rest of the process has its turn. */
  private isDriven(): boolean {
    if (this.ending) return false;
    if (this.context.sandbox.isActive) return true;
    this.usedRealIo('waits for something that is neither an io nor a timer', userSite());
    return false;
  }

  private end(ending: Ending): false {
    this.ending ??= ending;
    return false;
  }

  private noteReturn(): void {
    if (!this.isDriven()) return;
    this.hasReturned = true;
    this.returnedAt = this.taken.length;
    this.fingerprint = mix(this.fingerprint, 1);
    this.observer?.returned();
  }

  private begin(
    key: string | number,
    timer: Timer | undefined,
    complete: (() => void) | undefined,
  ): Operation {
    const parent = this.taken.at(-1);
    const operation = {
      serial: this.serials++,
      key,
      parent,
      step: this.taken.length,
      anchor: this.anchor,
      timer,
      complete,
      round: this.hasReturned ? this.roundOf(key, parent) : 0,
      overtakers: undefined,
    };
    // A timer's delay stays out, so that jitter which changes no order is no difference.
    this.fingerprint = mix(this.fingerprint, typeof key === 'string' ? hashOf(key) : 2);
    this.observer?.began(operation);
    return operation;
  }

  private roundOf(key: string | number, parent: Operation | undefined): number {
    for (let at = parent; at && at.step >= this.returnedAt; at = at.parent)
      if (at.key === key) return at.round + 1;
    return 0;
  }

  /** Takes the next step, or ends the run and gives false. */
  private step(): boolean {
    const { policy, plan, taken } = this;
    const { clock } = this.context.sandbox;
    const timer = this.nextTimer();
    const moves = this.movesWith(timer);
    if (moves.length === 0) return this.end({ type: this.hasReturned ? 'finished' : 'stuck' });
    if (taken.length >= this.context.stepLimit) return this.end(this.endingAtLimit());
    const step = taken.length + 1;
    const index = policy.move(moves, step);
    const operation = moves[index]!;
    const most = timer && operation.complete ? timer.timer!.callAt! - clock.now : 0;
    this.fingerprint = mix(this.fingerprint, operation.serial);
    const lateness = most > 0 ? policy.lateness(most, step) : 0;
    plan.moves.push(index);
    plan.lateness.push(lateness);
    taken.push(operation);
    clock.now = operation.timer ? operation.timer.callAt! : clock.now + lateness;
    this.observer?.willStep(moves, operation, lateness);
    if (operation.complete) {
      this.ios.splice(this.ios.indexOf(operation), 1);
      this.anchor = this.lastDecided = step;
      operation.complete();
    } else this.fire(operation);
    return true;
  }

  private nextTimer(): Operation | undefined {
    const timer = this.context.sandbox.clock.timerHeap!.peek();
    if (!timer) return undefined;
    // An interval has come round, or the timer was set in a way that the sandbox does not see.
    if (!this.timers.has(timer)) this.timerSet(timer);
    return this.timers.get(timer);
  }

  /** What can go next, with the default first. */
  private movesWith(timer: Operation | undefined): Operation[] {
    const { ios, taken } = this;
    const isOverdue = timer && taken.length - timer.step >= PATIENCE;
    const moves = !timer ? ios.slice() : isOverdue ? [timer, ...ios] : [...ios, timer];
    if (!this.hasReturned || moves.length === 0) return moves;
    const isInTime = taken.length - this.returnedAt < LONGEST_TAIL;
    const fresh = moves.filter(({ round }) => isInTime && round < BACKGROUND_ROUND);
    this.hasBackground ||= fresh.length < moves.length;
    if (fresh.length > 0) return fresh;
    return this.backgroundSteps++ < BACKGROUND_STEPS ? moves.slice(0, 1) : [];
  }

  private fire(operation: Operation): void {
    const timer = operation.timer!;
    this.anchor = operation.anchor;
    this.noteCriticalLateness(operation);
    this.timers.delete(timer);
    try {
      this.context.sandbox.clock.next();
    } catch (error) {
      this.escaped(error, 'exception');
    }
    if (timer.interval !== undefined && this.pendingTimers.includes(timer)) this.timerSet(timer);
  }

  /** Had its `io` been later, this timer would come after those that do not follow from that `io`. */
  private noteCriticalLateness({ anchor, timer, serial }: Operation): void {
    if (anchor === 0) return;
    let least = this.criticalLateness.get(anchor) ?? Infinity;
    for (const pending of this.pendingTimers) {
      const other = this.timers.get(pending);
      if (!other || other.anchor >= anchor) continue;
      const gap = pending.callAt! - timer!.callAt! + Number(other.serial > serial);
      if (gap > 0 && gap < least) least = gap;
    }
    if (least < Infinity) this.criticalLateness.set(anchor, least);
  }

  private endingAtLimit(): Ending {
    const half = this.taken.length / 2;
    const isTicking =
      this.taken.length >= STEP_LIMIT &&
      !this.hasReturned &&
      this.ios.length === 0 &&
      this.lastDecided < half &&
      this.pendingTimers.every((timer) => (this.timers.get(timer)?.step ?? Infinity) > half);
    return { type: isTicking ? 'ticking' : 'cut' };
  }
}
