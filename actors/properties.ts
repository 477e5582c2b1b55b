import { actorOf } from './runtime/actor.js';
import { ModelError, show } from '../base/errors.js';
import type { Problem } from '../streams/finding.js';
import type { EndReason } from '../streams/kernel-events.js';
import type { Site } from '../base/site.js';
import { fieldsOf, type Store } from '../base/store.js';
import { formatTime, toTime, type Duration, type Time } from '../base/time.js';
import { isPlainFunction } from './runtime/body.js';
import { checkName, checkOptions } from './runtime/options.js';
import type { Ref } from './runtime/ref.js';
import type { Runtime } from './runtime/runtime.js';

export interface GoalOptions {
  readonly whenever: () => boolean;
  readonly eventually: () => boolean;
  /** Without it, the goal is missed only if the run ends by itself with the goal open. */
  readonly within?: Duration;
}

interface Invariant {
  readonly name: string;
  readonly site: Site | undefined;
  readonly holds: () => boolean;
  isBroken: boolean;
}

interface Goal extends GoalOptions {
  readonly name: string;
  readonly site: Site | undefined;
  /** When `whenever` first held without `eventually`. */
  openedAt: Time | undefined;
  isLate: boolean;
}

/** A model's invariants and goals, which are evaluated after each step. */
export class Properties {
  /** The objects that they have looked at. */
  readonly observed = new Set<string>();
  /** One of them looked at no object, so it must depend on plain variables. */
  isOpaque = false;
  /** The longest time that a goal allows. */
  longestGoal: Time = 0;
  private readonly invariants: Invariant[] = [];
  private readonly goals: Goal[] = [];
  private looks = 0;
  private lastThread: string | undefined = undefined;

  constructor(private readonly runtime: Runtime) {
    const { bus } = runtime;
    runtime.afterStep = (): void => this.evaluate();
    const { save } = fieldsOf(this, ['invariants', 'goals', 'lastThread']);
    runtime.store?.keep({ save, describe: (store) => this.stateOf(store) });
    runtime.analyses.hangs.stuck.openGoals = () =>
      this.goals.flatMap((goal) =>
        goal.openedAt === undefined || goal.within !== undefined
          ? []
          : { name: waitOf(goal), since: goal.openedAt },
      );
    const noteThread = ({ thread }: { thread: string }): void => void (this.lastThread = thread);
    bus.on('call', noteThread);
    bus.on('step', noteThread);
    bus.on('advance', ({ time }) => this.goals.forEach((goal) => this.judgeDelay(goal, time)));
    bus.on('stop', ({ reason }) => this.goals.forEach((goal) => this.judgeOpen(goal, reason)));
  }

  addInvariant(name: string, holds: () => boolean): void {
    checkPredicate(holds, `invariant ${show(checkName(name, 'invariant'))}`);
    this.invariants.push({ name, site: this.runtime.captureSite(), holds, isBroken: false });
  }

  addGoal(name: string, options: GoalOptions): void {
    const owner = `goal ${show(checkName(name, 'goal'))}`;
    const { whenever, eventually } = checkOptions(
      options,
      ['whenever', 'eventually', 'within'],
      owner,
    );
    checkPredicate(whenever, `whenever of ${owner}`);
    checkPredicate(eventually, `eventually of ${owner}`);
    const site = this.runtime.captureSite();
    const goal = { ...options, name, site, openedAt: undefined, isLate: false };
    if (options.within !== undefined)
      this.longestGoal = Math.max(this.longestGoal, this.limitOf(goal));
    this.goals.push(goal);
  }

  evaluate(): void {
    const { runtime } = this;
    if (!runtime.isBuilt || runtime.hasFailed) return;
    runtime.onLook = this.look;
    for (const invariant of this.invariants) {
      const isBroken = !this.ask(invariant, invariant.holds);
      if (isBroken && !invariant.isBroken && !runtime.hasFailed) this.reportBroken(invariant);
      invariant.isBroken = isBroken;
    }
    for (const goal of this.goals) {
      const isAsked = this.ask(goal, goal.whenever, true);
      if (this.ask(goal, goal.eventually)) {
        if (goal.openedAt !== undefined) runtime.analyses.hangs.stuck.onEnd?.(waitOf(goal));
        Object.assign(goal, { openedAt: undefined, isLate: false });
      } else if (isAsked) goal.openedAt ??= runtime.bus.now;
    }
    runtime.onLook = undefined;
  }

  private readonly look = (object: Ref): void => {
    this.looks++;
    if (this.observed.has(object.id)) return;
    this.observed.add(object.id);
    if (!actorOf(object).definition.spec.showsFigures) return;
    for (const what of ['figures', 'clock'])
      this.runtime.store?.dependencies.add(what, `a property looks at the figures of ${object.id}`);
  };

  private stateOf(store: Store): unknown {
    const goals = this.goals.map(({ whenever, eventually, within, openedAt, isLate }) => {
      const isTimed = openedAt !== undefined && within !== undefined && !isLate;
      return [
        whenever,
        eventually,
        isTimed ? store.since(openedAt) : openedAt === undefined,
        isLate,
      ];
    });
    return ['(properties)', goals, this.invariants.map(({ holds, isBroken }) => [holds, isBroken])];
  }

  private ask(owner: Invariant | Goal, predicate: () => boolean, mayBeConstant = false): boolean {
    const { looks } = this;
    try {
      const answer: unknown = predicate();
      if (this.looks === looks && !(mayBeConstant && answer === true)) this.isOpaque = true;
      // A function that only asserts returns nothing, and holds unless it throws.
      return answer === undefined ? 'holds' in owner : Boolean(answer);
    } catch (error) {
      const isModelError = error instanceof ModelError;
      this.runtime.fail({
        ...this.about(owner),
        kind: isModelError ? 'model-error' : 'holds' in owner ? 'broken-invariant' : 'exception',
        message: `${show(owner.name)} threw: ${isModelError ? error.problem : (error as Error).message}`,
        cure: 'A property only looks: use variable.value or object.getSnapshot(), and make no calls.',
      });
      return true;
    }
  }

  private reportBroken(invariant: Invariant): void {
    const { lastThread, runtime } = this;
    const { sites = [], ...about } = this.about(invariant);
    const threads = lastThread === undefined ? [] : [lastThread];
    runtime.bus.report({
      ...about,
      kind: 'broken-invariant',
      threads,
      sites: [...sites, ...runtime.analyses.findings.sitesOf(threads)],
      message: `The invariant ${show(invariant.name)} does not hold ${lastThread ? `after a step of ${lastThread}` : 'at the start'}.`,
      cure: 'Follow the steps that led here. An invariant must hold after every one, even inside a gate.',
    });
  }

  private judgeDelay(goal: Goal, now: Time): void {
    const { openedAt, name } = goal;
    if (openedAt === undefined || goal.within === undefined || goal.isLate) return;
    const limit = this.limitOf(goal);
    if (now <= openedAt + limit) return;
    goal.isLate = true;
    this.runtime.bus.report({
      ...this.about(goal),
      kind: 'missed-goal',
      time: openedAt + limit,
      length: limit,
      message: `The goal ${show(name)} arose at ${formatTime(openedAt)} and was not reached within ${formatTime(limit)}.`,
      cure: 'Find what held up the thread that should reach it, or allow it more time.',
    });
  }

  private judgeOpen(goal: Goal, reason: EndReason): void {
    const { openedAt, name } = goal;
    if (openedAt === undefined || goal.isLate || reason === 'failed') return;
    const arose = `The goal ${show(name)} arose at ${formatTime(openedAt)}`;
    this.runtime.bus.report({
      ...this.about(goal),
      time: openedAt,
      ...(reason === 'finished' || this.runtime.analyses.hangs.stuck.proved?.has(waitOf(goal))
        ? {
            kind: 'missed-goal',
            message: `${arose}, and nothing is left that could reach it.`,
            cure: 'See that some thread reaches it on every path.',
          }
        : {
            kind: 'undecided-goal',
            message: `${arose} and was still open at the cut, so that time is undecided.`,
            cure:
              goal.within === undefined
                ? 'If it never closes in a longer run, give it a limit with within.'
                : 'Run for longer, so that its limit comes before the cut.',
          }),
    });
  }

  private limitOf({ within, name }: Goal): Time {
    return toTime(within, this.runtime.tick, `the limit of ${show(name)}`);
  }

  private about({ name, site }: Invariant | Goal): Pick<Problem, 'threads' | 'objects' | 'sites'> {
    return { threads: [], objects: [name], sites: site ? [site] : [] };
  }
}

function waitOf({ name }: Goal): string {
  return `goal ${name}`;
}

const propertiesOfRun = new WeakMap<Runtime, Properties>();

/** None if the model has declared none. */
export function findProperties(runtime: Runtime): Properties | undefined {
  return runtime.afterStep && propertiesOfRun.get(runtime);
}

export function propertiesOf(runtime: Runtime): Properties {
  if (!propertiesOfRun.has(runtime)) propertiesOfRun.set(runtime, new Properties(runtime));
  return propertiesOfRun.get(runtime)!;
}

function checkPredicate(predicate: unknown, owner: string): void {
  if (isPlainFunction(predicate)) return;
  throw new ModelError(
    `The ${owner} is ${typeof predicate === 'function' ? 'async or a generator' : show(predicate)}.`,
    'Give a plain function that looks at the objects: () => count.value >= 0.',
  );
}
