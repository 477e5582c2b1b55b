import { SeededChooser } from '../../actors/runtime/chooser.js';
import { DEFAULT_CUT } from '../../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../../actors/system.js';
import type { Finding } from '../../streams/finding.js';
import { formatTime, type Duration } from '../../base/time.js';
import { Cuts, type TimeMode } from './bounds.js';
import { Continuations, givesUpLater } from './continuations.js';
import { Coverage, mergeCoverage } from './coverage.js';
import { DelayBounded } from './delay-bounded.js';
import { Following } from './following.js';
import { LongRun, type Load } from './long-run.js';
import { Names } from './names.js';
import { plainRun } from './plain-run.js';
import { ReducedSearch } from './reduced-search.js';
import { partingStep, unrepeatable, watchingImpurities, type Impurity } from './repeatability.js';
import { Retries } from './retries.js';
import { Sampler } from './sampler.js';
import { explore, type Share } from './shares.js';
import type { Policy } from './step.js';
import { FIRST_STEPS, Survey } from './survey.js';
import { keyOf, type Obstacle, type Remark, type Tally } from './tally.js';
import { Walk, type Ground, type Schedule } from './walk.js';

export interface SearchSettings {
  readonly time: TimeMode;
  readonly until: Duration | undefined;
  readonly seed: number;
  readonly stepLimit?: number | undefined;
  /** Whoever shares a search begins with the same seed, and samples by `seed + stream` after. */
  readonly share?: Share & { readonly stream: number };
}

const FIRST_SAMPLES = 200;
/** Long executions get fewer first samples. */
const FIRST_SAMPLED_STEPS = 200_000;
/** After the first samples, each round has this many executions of the complete search. */
const COMPLETE_PER_ROUND = 12;
/** Before a pass that rests on samples, further seeds are run, for at most about so many steps. */
const MORE_SEEDS = 100;
const MORE_SEEDED_STEPS = 300_000;
const MOST_REMARKS = 50;
/** Milliseconds by which the clocks are set ahead, to see whether a model depends on them. */
const SKEWS = [1_000_003, 7_654_321_007, 86_400_502, 31_337, 2_592_000_254, 911];

/**
 * The default search. It surveys the model, samples, and then takes turns between a complete search
 * with partial-order reduction, more samples, and a bound on delays that it raises step by step.
 */
export class Search {
  schedules = 0;
  isComplete = false;
  /** The first samples are over. */
  isUnderWay = false;
  private failure: Schedule | undefined = undefined;
  private obstacle: Obstacle | undefined = undefined;
  private overrun: Finding | undefined = undefined;
  private hasStalled = false;
  private impurity: Impurity | undefined = undefined;
  private delays = -1;
  private steps = 0;
  /** Some execution has had a range of times to choose from. */
  private hasLengths = false;
  private readonly names = new Names();
  private readonly cuts = new Cuts();
  private readonly coverage = new Coverage();
  private readonly remarks = new Map<string, Remark>();
  private readonly endless = new Set<string>();
  private readonly survey: Survey;
  private readonly retries: Retries;
  private readonly continuations: Continuations;
  private readonly plan: Iterator<void>;
  private walk!: Walk;

  constructor(
    private readonly system: SystemDefinition,
    private readonly settings: SearchSettings,
  ) {
    this.survey = new Survey(settings.time, settings.until, settings.stepLimit);
    this.retries = new Retries(this.survey);
    this.continuations = new Continuations(this.survey, this.cuts);
    this.plan = this.executions();
  }

  get isOver(): boolean {
    const { isComplete, hasStalled, failure, obstacle } = this;
    return isComplete || hasStalled || failure !== undefined || obstacle !== undefined;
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

  tally(): Tally {
    const { schedules, isComplete, delays, cuts, failure, obstacle, overrun } = this;
    const { knowledge } = this.survey;
    const coverage = mergeCoverage(this.coverage.charts());
    const remarks = [...this.remarks.values()];
    const found = { remarks, failure, obstacle, overrun };
    return { schedules, isComplete, delays, knowledge, cuts, coverage, ...found };
  }

  private *executions(): Generator<void, void> {
    const { survey, settings } = this;
    yield this.begin();
    let sampler = new Sampler(new SeededChooser(settings.seed));
    sampler.learn(this.walk);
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
    for (let share: Share | undefined = settings.share; ; share = undefined) {
      const { knowledge } = survey;
      const complete = this.completeSearch(share);
      const bounded = settings.share?.stream ? undefined : this.boundedSearch();
      for (
        let turn = 0;
        survey.knowledge === knowledge;
        turn = (turn + 1) % (COMPLETE_PER_ROUND + 3)
      ) {
        if (turn >= COMPLETE_PER_ROUND) {
          if (turn > COMPLETE_PER_ROUND || bounded?.next().done !== false) sample();
        } else if (complete.next().done) this.isComplete = survey.knowledge === knowledge;
        yield;
        if (this.settleNext()) yield;
      }
    }
  }

  /** Runs one execution for a question that an earlier one left open, if there is any. */
  private settleNext(): boolean {
    if (!this.retries.probeNext()) {
      const walk = this.continuations.decideNext();
      if (!walk) return false;
      this.judge(walk);
    }
    this.schedules++;
    return true;
  }

  private *settleAll(): Generator<void, void> {
    while (this.settleNext()) yield;
  }

  private block(finding: Finding): void {
    this.obstacle = { findings: [finding] };
  }

  /** The default schedule, twice: to find the horizon, and to see that the model is repeatable. */
  private begin(): void {
    const ground = { ...this.ground, cuts: new Cuts() };
    const runWithSkew = (skew: number, isFirst: boolean): Walk => {
      const walk = new Walk(ground, new Following([], FIRST_STEPS));
      if (isFirst) this.survey.watchFirst(walk);
      const [, impurity] = watchingImpurities(skew, () => walk.run());
      this.impurity ??= impurity;
      this.schedules++;
      return walk;
    };
    const first = (this.walk = runWithSkew(0, true));
    for (const skew of SKEWS) {
      const parted = partingStep(first, runWithSkew(skew, false));
      if (parted !== undefined) return this.block(unrepeatable(first, parted, this.impurity));
      if (!this.impurity) break;
    }
    this.survey.learnFirst(first);
    // With `until` in ticks, the first execution may have run past it.
    const isInTime =
      this.settings.until === undefined ||
      first.execution.clock.now <= this.survey.knowledge.horizon;
    if (isInTime) this.judge(first);
  }

  /** Runs the model as `run` does, to its end or its cut. It gives what that cost, in steps. */
  private *runPlainly(seed: number, load: Load): Generator<void, number> {
    const { until, stepLimit } = this.settings;
    const run = yield* plainRun(this.system, { seed, until, stepLimit }, load);
    const { end, time, error } = run;
    this.schedules++;
    if (!error && end === 'finished') this.survey.learnEnd(time);
    else if (!error) this.cuts.followed += Number(time > this.survey.knowledge.horizon);
    else if (error.kind === 'endless-loop') this.overrun ??= { ...error, severity: 'warning' };
    else {
      // The same choices, made in the search's own way, give a schedule to shrink and to replay.
      const knowledge = { ...this.survey.knowledge, time: 'exact', horizon: time } as const;
      const ground = { ...this.ground, knowledge, cuts: new Cuts(), endless: new Set<string>() };
      const walk = new Walk(ground, new LongRun(seed, load)).run();
      const isRepeated = walk.failure?.kind === error.kind;
      const schedule = isRepeated ? walk.schedule : this.continuations.doubted.get(keyOf(error));
      if (schedule) this.fail(walk, schedule);
      else this.obstacle = run.obstacle;
    }
    yield;
    return run.cost;
  }

  private *completeSearch(share: Share | undefined): Generator<void, void> {
    const { cuts, settings } = this;
    const search = new ReducedSearch();
    for (const _ of explore(search, (policy) => this.execute(policy), share)) {
      if (search.partedAt !== undefined)
        this.block(unrepeatable(this.walk, search.partedAt, this.impurity));
      yield;
    }
    yield* this.settleAll();
    for (let walk; (walk = this.continuations.sampleNext());) {
      this.schedules++;
      yield this.judge(walk);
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

  private get ground(): Ground {
    const { system, names, cuts, endless } = this;
    return { system, names, cuts, endless, knowledge: this.survey.knowledge };
  }

  private execute(policy: Policy): Walk {
    const walk = (this.walk = new Walk(this.ground, policy));
    this.coverage.tap(walk.execution.runtime);
    const places = this.cuts.polls.size > 0 ? walk.watchPolls() : undefined;
    walk.run();
    this.schedules++;
    // A long retry takes its rounds within one move.
    this.steps += walk.ground.knowledge.retries ? walk.execution.steps : walk.steps.length;
    this.hasLengths ||= walk.answers.some(([{ kind }]) => kind !== 'phase');
    for (const finding of walk.findings) {
      if (finding.severity !== 'error') this.remark(walk, finding);
    }
    this.judge(walk);
    if (!this.failure) this.survey.learn(walk);
    if (!walk.failure && this.settings.until === undefined) this.continuations.note(walk);
    if (walk.poller && !this.failure) this.retries.note(walk, places);
    walk.execution.runtime.discard();
    return walk;
  }

  /** Keeps the failure of an execution, unless it comes of taking a poll or a wait for endless. */
  private judge(walk: Walk): void {
    if (!walk.failure || (walk.poller && !this.retries.confirms(walk))) return;
    const schedule =
      this.settings.until === undefined ? this.continuations.confirm(walk) : walk.schedule;
    if (schedule) this.fail(walk, schedule);
  }

  /** A hang that only the default cut of a run makes is a limit of ours, and no fault of the design. */
  private fail(walk: Walk, schedule: Schedule): void {
    if (this.settings.until !== undefined || !givesUpLater(walk)) this.failure = schedule;
    else
      this.stall({
        ...walk.failure!,
        kind: 'open-poll',
        severity: 'warning',
        cure: `It gives up, but only after ${formatTime(DEFAULT_CUT)}, where a run is cut. Give an --until that lies past its last try.`,
      });
  }

  private remark({ schedule }: Walk, { kind, threads, objects }: Finding): void {
    const about = { kind, threads, objects };
    const key = keyOf(about);
    if (!this.remarks.has(key) && this.remarks.size < MOST_REMARKS)
      this.remarks.set(key, { about, schedule });
  }
}
