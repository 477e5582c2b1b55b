import { SeededChooser } from '../actors/runtime/chooser.js';
import type { SystemDefinition } from '../actors/system.js';
import type { Finding } from '../streams/finding.js';
import type { Duration } from '../streams/time.js';
import { Cuts, PATIENT_ROUNDS, type TimeMode } from './bounds.js';
import { Coverage, mergeCoverage } from './coverage.js';
import { DelayBounded } from './delay-bounded.js';
import { Following } from './following.js';
import { LongRun } from './long-run.js';
import { Names } from './names.js';
import { ReducedSearch } from './reduced-search.js';
import { partingStep, unrepeatable, watchingImpurities, type Impurity } from './repeatability.js';
import { Sampler } from './sampler.js';
import { explore, type Share } from './shares.js';
import type { Policy } from './step.js';
import { FIRST_HORIZON, FIRST_STEPS, Survey } from './survey.js';
import { keyOf, type Remark, type Tally } from './tally.js';
import { Walk, type Ground, type Schedule } from './walk.js';

export interface SearchSettings {
  readonly time: TimeMode;
  readonly until: Duration | undefined;
  readonly seed: number;
  /** Whoever shares a search begins with the same seed, and samples by `seed + stream` after. */
  readonly share?: Share & { readonly stream: number };
}

const FIRST_SAMPLES = 200;
/** Long executions get fewer first samples. */
const FIRST_SAMPLED_STEPS = 200_000;
/** After the first samples, each round has this many executions of the complete search. */
const COMPLETE_PER_ROUND = 12;
const LONG_RUNS = 5;
const MOST_REMARKS = 50;
const MOST_PROBES = 200;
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
  private obstacle: Finding | undefined = undefined;
  private impurity: Impurity | undefined = undefined;
  private delays = -1;
  private steps = 0;
  private readonly names = new Names();
  private readonly cuts = new Cuts();
  private readonly coverage = new Coverage();
  private readonly remarks = new Map<string, Remark>();
  private readonly endless = new Set<string>();
  private readonly probed = new Set<string>();
  private readonly survey: Survey;
  private readonly plan: Iterator<void>;
  private walk!: Walk;

  constructor(
    private readonly system: SystemDefinition,
    private readonly settings: SearchSettings,
  ) {
    this.survey = new Survey(settings.time, settings.until);
    this.plan = this.executions();
  }

  get isOver(): boolean {
    return this.isComplete || this.failure !== undefined || this.obstacle !== undefined;
  }

  /** Runs about `count` more executions. */
  run(count: number): void {
    for (let left = count; left > 0 && !this.isOver; left--) this.plan.next();
  }

  /** Stops at a finding that leaves nothing to search. */
  block(obstacle: Finding): void {
    this.obstacle = obstacle;
  }

  tally(): Tally {
    const { schedules, isComplete, delays, cuts, failure, obstacle } = this;
    const { knowledge } = this.survey;
    const coverage = mergeCoverage(this.coverage.charts());
    const remarks = [...this.remarks.values()];
    return { schedules, isComplete, delays, knowledge, cuts, coverage, remarks, failure, obstacle };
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
    while (this.schedules < FIRST_SAMPLES && this.steps < FIRST_SAMPLED_STEPS) yield sample();
    if (survey.wantsLongRuns) yield* this.longRuns();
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
        if (turn < COMPLETE_PER_ROUND) this.isComplete = complete.next().done === true;
        else if (turn > COMPLETE_PER_ROUND || bounded?.next().done !== false) sample();
        yield;
      }
    }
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
    if (first.failure && isInTime) this.failure = first.schedule;
  }

  /** A few executions as long as the first, on declared times. Only a failure is kept of them. */
  private *longRuns(): Generator<void, void> {
    const random = new SeededChooser(this.settings.seed);
    const horizon = Math.max(FIRST_HORIZON, this.survey.knowledge.horizon);
    const knowledge = { ...this.survey.knowledge, time: 'exact', horizon } as const;
    const ground = { ...this.ground, knowledge, cuts: new Cuts() };
    for (let run = 0; run < LONG_RUNS; run++) {
      const policy = new LongRun(random, run === 0, FIRST_STEPS);
      const { failure, deviations, execution } = new Walk(ground, policy).run();
      this.schedules++;
      // Shrinking need look no further than the failure.
      if (failure)
        this.failure = { knowledge: { ...knowledge, horizon: execution.clock.now }, deviations };
      yield;
    }
  }

  private *completeSearch(share: Share | undefined): Generator<void, void> {
    const search = new ReducedSearch();
    for (const _ of explore(search, (policy) => this.execute(policy), share)) {
      if (search.partedAt !== undefined)
        this.block(unrepeatable(this.walk, search.partedAt, this.impurity));
      yield;
    }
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
    walk.run();
    this.schedules++;
    this.steps += walk.steps.length;
    for (const finding of walk.findings) {
      if (finding.severity !== 'error') this.remark(walk, finding);
    }
    if (walk.failure) this.failure = walk.schedule;
    else {
      this.survey.learn(walk);
      this.probePolls(walk);
    }
    walk.execution.runtime.discard();
    return walk;
  }

  /** Lets each new poll go round on its own, to learn whether it is a bounded retry. */
  private probePolls({ polls, ground, deviations }: Walk): void {
    for (const [place, { steps }] of polls ?? []) {
      if (this.probed.has(place) || this.probed.size >= MOST_PROBES) continue;
      this.probed.add(place);
      const probe = new Walk(ground, new Following(deviations, steps)).run();
      const thread = probe.polls?.get(place)?.thread;
      this.schedules++;
      if (!thread?.isPolling || !probe.persist(thread, 4 * PATIENT_ROUNDS)) continue;
      this.survey.bePatientWith(probe.execution.runtime.analyses.threads.get(thread.id).index);
    }
  }

  private remark({ schedule }: Walk, { kind, threads, objects }: Finding): void {
    const about = { kind, threads, objects };
    const key = keyOf(about);
    if (!this.remarks.has(key) && this.remarks.size < MOST_REMARKS)
      this.remarks.set(key, { about, schedule });
  }
}
