import { SeededChooser } from '../../actors/runtime/chooser.js';
import { DEFAULT_CUT } from '../../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../../actors/system.js';
import type { Finding } from '../../streams/finding.js';
import { formatTime, type Duration } from '../../base/time.js';
import { Cuts, type TimeMode } from './bounds.js';
import { Extensions, givesUpLater } from './extensions.js';
import { Coverage, mergeCoverage } from './coverage.js';
import { DelayBounded } from './delay-bounded.js';
import { ReplayPolicy } from './replay-policy.js';
import { LongRun, type Load } from './long-run.js';
import { NameTable } from './name-table.js';
import { plainRun } from './plain-run.js';
import { ReducedSearch } from './reduced-search.js';
import { divergingStep, unrepeatable, watchingImpurities, type Impurity } from './repeatability.js';
import { Retries } from './retries.js';
import { Sampler } from './sampler.js';
import { explore, type WorkShare } from './shares.js';
import type { Policy } from './step.js';
import { FIRST_STEPS, Learner } from './learner.js';
import { keyOf, type UnscheduledFailure, type Witness, type SearchSummary } from './summary.js';
import { ControlledRun, type SearchContext, type Schedule } from './controlled-run.js';

export interface SearchSettings {
  readonly time: TimeMode;
  readonly until: Duration | undefined;
  readonly seed: number;
  readonly stepLimit?: number | undefined;
  /** Whoever shares a search begins with the same seed, and samples by `seed + stream` after. */
  readonly share?: WorkShare & { readonly stream: number };
}

const FIRST_SAMPLES = 200;
/** Long executions get fewer first samples. */
const FIRST_SAMPLED_STEPS = 200_000;
/** After the first samples, each round has this many executions of the complete search. */
const COMPLETE_PER_ROUND = 12;
/** Before a pass that rests on samples, further seeds are run, for at most about so many steps. */
const MORE_SEEDS = 100;
const MORE_SEEDED_STEPS = 300_000;
const MOST_WITNESSES = 50;
/** Milliseconds by which the clocks are set ahead, to see whether a model depends on them. */
const SKEWS = [1_000_003, 7_654_321_007, 86_400_502, 31_337, 2_592_000_254, 911];

/**
 * The default search. It runs the default schedule, samples, and then takes turns between a complete search
 * with partial-order reduction, more samples, and a bound on delays that it raises step by step.
 */
export class Search {
  schedules = 0;
  isComplete = false;
  /** The first samples are over. */
  isUnderWay = false;
  private failure: Schedule | undefined = undefined;
  private unscheduled: UnscheduledFailure | undefined = undefined;
  private overrun: Finding | undefined = undefined;
  private hasStalled = false;
  private impurity: Impurity | undefined = undefined;
  private delays = -1;
  private steps = 0;
  /** Some execution has had a range of times to choose from. */
  private hasLengths = false;
  private readonly names = new NameTable();
  private readonly cuts = new Cuts();
  private readonly coverage = new Coverage();
  private readonly witnesses = new Map<string, Witness>();
  private readonly endless = new Set<string>();
  private readonly learner: Learner;
  private readonly retries: Retries;
  private readonly extensions: Extensions;
  private readonly plan: Iterator<void>;
  private lastRun!: ControlledRun;

  constructor(
    private readonly system: SystemDefinition,
    private readonly settings: SearchSettings,
  ) {
    this.learner = new Learner(settings.time, settings.until, settings.stepLimit);
    this.retries = new Retries(this.learner);
    this.extensions = new Extensions(this.learner, this.cuts);
    this.plan = this.executions();
  }

  get isOver(): boolean {
    const { isComplete, hasStalled, failure, unscheduled } = this;
    return isComplete || hasStalled || failure !== undefined || unscheduled !== undefined;
  }

  /** Runs about `count` more executions. */
  run(count: number): void {
    for (let left = count; left > 0 && !this.isOver; left--) this.plan.next();
  }

  /** An execution has reached a limit of ours, after which the search cannot go on. */
  stall(overrun: Finding): void {
    this.overrun = overrun;
    this.hasStalled = true;
  }

  summary(): SearchSummary {
    const { schedules, isComplete, delays, cuts, failure, unscheduled, overrun } = this;
    const { knowledge } = this.learner;
    const coverage = mergeCoverage(this.coverage.charts());
    const witnesses = [...this.witnesses.values()];
    const found = { witnesses, failure, unscheduled, overrun };
    return { schedules, isComplete, delays, knowledge, cuts, coverage, ...found };
  }

  private *executions(): Generator<void, void> {
    const { learner, settings } = this;
    yield this.begin();
    let sampler = new Sampler(new SeededChooser(settings.seed));
    sampler.learn(this.lastRun);
    const sample = (): void => {
      const policy = sampler.next();
      sampler.learn(this.execute(policy), policy);
    };
    while (this.schedules < FIRST_SAMPLES && this.steps < FIRST_SAMPLED_STEPS) {
      yield sample();
      if (this.retries.probeNext()) yield void this.schedules++;
    }
    yield* this.runPlainly(settings.seed, 'drawn');
    if (settings.until === undefined && this.cuts.horizon && this.hasLengths)
      for (const load of ['heaviest', 'lightest'] as const)
        yield* this.runPlainly(settings.seed, load);
    yield* this.settleAll();
    this.isUnderWay = true;
    if (settings.share)
      sampler = new Sampler(new SeededChooser(settings.seed + 1 + settings.share.stream));
    // What is learned later changes the tree, and those who share the search may not know it.
    for (let share: WorkShare | undefined = settings.share; ; share = undefined) {
      const { knowledge } = learner;
      const complete = this.completeSearch(share);
      const bounded = settings.share?.stream ? undefined : this.boundedSearch();
      for (
        let turn = 0;
        learner.knowledge === knowledge;
        turn = (turn + 1) % (COMPLETE_PER_ROUND + 3)
      ) {
        if (turn >= COMPLETE_PER_ROUND) {
          if (turn > COMPLETE_PER_ROUND || bounded?.next().done !== false) sample();
        } else if (complete.next().done) this.isComplete = learner.knowledge === knowledge;
        yield;
        if (this.settleNext()) yield;
      }
    }
  }

  /** Runs one execution for a question that an earlier one left open, if there is any. */
  private settleNext(): boolean {
    if (!this.retries.probeNext()) {
      const run = this.extensions.decideNext();
      if (!run) return false;
      this.judge(run);
    }
    this.schedules++;
    return true;
  }

  private *settleAll(): Generator<void, void> {
    while (this.settleNext()) yield;
  }

  private refuse(finding: Finding): void {
    this.unscheduled = { findings: [finding] };
  }

  /** The default schedule, twice: to find the horizon, and to see that the model is repeatable. */
  private begin(): void {
    const context = { ...this.context, cuts: new Cuts() };
    const runWithSkew = (skew: number, isFirst: boolean): ControlledRun => {
      const run = new ControlledRun(context, new ReplayPolicy([], FIRST_STEPS));
      if (isFirst) this.learner.watchFirst(run);
      const [, impurity] = watchingImpurities(skew, () => run.execute());
      this.impurity ??= impurity;
      this.schedules++;
      return run;
    };
    const first = (this.lastRun = runWithSkew(0, true));
    for (const skew of SKEWS) {
      const diverged = divergingStep(first, runWithSkew(skew, false));
      if (diverged !== undefined) return this.refuse(unrepeatable(first, diverged, this.impurity));
      if (!this.impurity) break;
    }
    this.learner.learnFirst(first);
    // With `until` in ticks, the first execution may have run past it.
    const isInTime =
      this.settings.until === undefined ||
      first.execution.clock.now <= this.learner.knowledge.horizon;
    if (isInTime) this.judge(first);
  }

  /** Runs the model as `run` does, to its end or its cut. It gives what that cost, in steps. */
  private *runPlainly(seed: number, load: Load): Generator<void, number> {
    const { until, stepLimit } = this.settings;
    const plain = yield* plainRun(this.system, { seed, until, stepLimit }, load);
    const { end, time, error } = plain;
    this.schedules++;
    if (!error && end === 'finished') this.learner.learnEnd(time);
    else if (!error) this.cuts.followed += Number(time > this.learner.knowledge.horizon);
    else if (error.kind === 'endless-loop') this.overrun ??= { ...error, severity: 'warning' };
    else {
      // The same choices, made in the search's own way, give a schedule to shrink and to replay.
      const knowledge = { ...this.learner.knowledge, time: 'exact', horizon: time } as const;
      const context = { ...this.context, knowledge, cuts: new Cuts(), endless: new Set<string>() };
      const run = new ControlledRun(context, new LongRun(seed, load)).execute();
      const isRepeated = run.failure?.kind === error.kind;
      const schedule = isRepeated ? run.schedule : this.extensions.unconfirmed.get(keyOf(error));
      if (schedule) this.fail(run, schedule);
      else this.unscheduled = plain.unscheduled;
    }
    yield;
    return plain.cost;
  }

  private *completeSearch(share: WorkShare | undefined): Generator<void, void> {
    const { cuts, settings } = this;
    const search = new ReducedSearch();
    for (const _ of explore(search, (policy) => this.execute(policy), share)) {
      if (search.divergedAt !== undefined)
        this.refuse(unrepeatable(this.lastRun, search.divergedAt, this.impurity));
      yield;
    }
    yield* this.settleAll();
    for (let run; (run = this.extensions.sampleNext());) {
      this.schedules++;
      yield this.judge(run);
    }
    const isSampled = cuts.horizon || cuts.ranges.size > 0 || cuts.polls.size > 0;
    const seeds = isSampled && !settings.share?.stream ? MORE_SEEDS : 0;
    let steps = 0;
    for (let i = 1; i <= seeds && steps < MORE_SEEDED_STEPS; i++)
      steps += yield* this.runPlainly(settings.seed + i, 'drawn');
    // Samples have taken turns with all this.
    yield* this.settleAll();
  }

  private *boundedSearch(): Generator<void, void> {
    this.delays = -1;
    for (let isBounded = true; isBounded; this.delays++) {
      const search = new DelayBounded(this.delays + 1);
      do yield void this.execute(search);
      while (search.advance());
      ({ isBounded } = search);
    }
  }

  private get context(): SearchContext {
    const { system, names, cuts, endless } = this;
    return { system, names, cuts, endless, knowledge: this.learner.knowledge };
  }

  private execute(policy: Policy): ControlledRun {
    const run = (this.lastRun = new ControlledRun(this.context, policy));
    this.coverage.tap(run.execution.runtime);
    const places = this.cuts.polls.size > 0 ? run.watchPolls() : undefined;
    run.execute();
    this.schedules++;
    // A long retry takes its rounds within one move.
    this.steps += run.context.knowledge.retries ? run.execution.steps : run.steps.length;
    this.hasLengths ||= run.answers.some(([{ kind }]) => kind !== 'phase');
    for (const finding of run.findings) {
      if (finding.severity !== 'error') this.witness(run, finding);
    }
    this.judge(run);
    if (!this.failure) this.learner.learn(run);
    if (!run.failure && this.settings.until === undefined) this.extensions.note(run);
    if (run.poller && !this.failure) this.retries.note(run, places);
    run.execution.runtime.discard();
    return run;
  }

  /** Keeps the failure of an execution, unless it comes of taking a poll or a wait for endless. */
  private judge(run: ControlledRun): void {
    if (!run.failure || (run.poller && !this.retries.confirms(run))) return;
    const schedule =
      this.settings.until === undefined ? this.extensions.confirm(run) : run.schedule;
    if (schedule) this.fail(run, schedule);
  }

  /** A hang that only the default cut of a run makes is a limit of ours, and no fault of the design. */
  private fail(run: ControlledRun, schedule: Schedule): void {
    if (this.settings.until !== undefined || !givesUpLater(run)) this.failure = schedule;
    else
      this.stall({
        ...run.failure!,
        kind: 'open-poll',
        severity: 'warning',
        cure: `It gives up, but only after ${formatTime(DEFAULT_CUT)}, where a run is cut. Give an --until that lies past its last try.`,
      });
  }

  private witness({ schedule }: ControlledRun, { kind, threads, objects }: Finding): void {
    const about = { kind, threads, objects };
    const key = keyOf(about);
    if (!this.witnesses.has(key) && this.witnesses.size < MOST_WITNESSES)
      this.witnesses.set(key, { about, schedule });
  }
}
