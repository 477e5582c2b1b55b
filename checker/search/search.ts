import type { PollPlaces } from './poll-places.js';
import { Suspects } from '../states/suspects.js';
import { StuckProof } from '../states/stuck-proof.js';
import { StateSearch, type Judge } from '../states/state-search.js';
import { closureOf } from '../states/closure.js';
import { Assumptions } from '../states/assumptions.js';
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
  /** Another search of the same model visits the states. */
  readonly leavesStates?: boolean;
  readonly isMemoryFull?: () => boolean;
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
/** For each step of other schedules, the search of the states gets so many. */
const STATES_SHARE = 4;
/** Once the states are all visited, other schedules still get so many steps, for other values of ranges. */
const LAST_STEPS = 100_000;
const WIDE_STEPS = 150_000;
const NOT_COMPILED =
  "the model was not compiled for the search. Load it with loadModel, or add the plugin from 'procsync/vitest' to the configuration of Vitest";
/** Milliseconds by which the clocks are set ahead, to see whether a model depends on them. */
const SKEWS = [1_000_003, 7_654_321_007, 86_400_502, 31_337, 2_592_000_254, 911];

/**
 * The default search. It runs the default schedule, and samples. Then it visits the model's states, and
 * beside that takes turns between a complete search of the schedules up to a horizon, more samples,
 * and a bound on delays that it raises step by step.
 */
export class Search {
  schedules = 0;
  /** Every schedule up to the horizon has been tried. */
  hasTriedAll = false;
  /** Workers have taken over the schedules. */
  hasOnlyStates = false;
  /** The first samples are over. */
  isUnderWay = false;
  private failure: Schedule | undefined = undefined;
  private unscheduled: UnscheduledFailure | undefined = undefined;
  private overrun: Finding | undefined = undefined;
  private hasStalled = false;
  private impurity: Impurity | undefined = undefined;
  private delays = -1;
  private steps = 0;
  private seeds = 0;
  private seededSteps = 0;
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
  private readonly suspects: Suspects;
  private states: StateSearch | undefined = undefined;
  private hasVisitedAll = false;
  private readonly plan: Iterator<void>;
  private visits: Iterator<void> | undefined = undefined;
  private lastRun!: ControlledRun;

  constructor(
    private readonly system: SystemDefinition,
    private readonly settings: SearchSettings,
  ) {
    this.learner = new Learner(settings.time, settings.until, settings.stepLimit);
    this.retries = new Retries(this.learner);
    this.extensions = new Extensions(this.learner, this.cuts);
    const isCompiled = closureOf(system.build) !== undefined;
    const context = (): SearchContext => this.context;
    const judge: Judge = {
      context,
      consider: (run) => this.consider(run, undefined, true),
      trapped: (...trap) => this.suspects.noteTrapped(...trap),
      learn: (run) => this.learner.learnProperties(run.execution.runtime),
      settle: () => this.settleAll(),
      tap: (run) => this.coverage.tap(run.execution.runtime),
    };
    const states = new StateSearch(judge, {
      hasHorizon: settings.until !== undefined,
      isNarrow: true,
      isMemoryFull: settings.isMemoryFull,
    });
    if (!isCompiled) states.refuse(NOT_COMPILED);
    if (!settings.leavesStates && !settings.share?.index) this.states = states;
    if (isCompiled && this.states) this.visits = this.visitStates(states, judge);
    this.suspects = new Suspects(
      isCompiled ? new StuckProof(context, new Assumptions()) : undefined,
    );
    this.plan = this.executions();
  }

  get isComplete(): boolean {
    return this.hasVisitedAll || this.hasTriedAll;
  }

  /** Its search of the states could yet change the verdict, or what a pass claims. */
  get needsStates(): boolean {
    const isOfUse = !this.hasTriedAll || (this.cuts.horizon && this.states?.isTimeless === true);
    return this.visits !== undefined && isOfUse;
  }

  get stateCount(): number {
    return this.states?.count ?? 0;
  }

  /** Whether it knows enough to have no use for other searches of the same model. */
  get isDecided(): boolean {
    const { hasVisitedAll, visits, hasStalled, failure, unscheduled } = this;
    return (
      (hasVisitedAll && !visits) || hasStalled || failure !== undefined || unscheduled !== undefined
    );
  }

  get isOver(): boolean {
    return this.isDecided || (!this.hasRival && !this.needsStates);
  }

  /** It has schedules of its own left to try. */
  private get hasRival(): boolean {
    return !this.hasTriedAll && !this.hasOnlyStates;
  }

  /** Runs about `count` more executions. */
  run(count: number): void {
    for (let left = count; left > 0 && !this.isOver; left--) {
      const isDue =
        !this.hasRival ||
        this.hasVisitedAll ||
        (this.isUnderWay && (this.states?.steps ?? 0) <= STATES_SHARE * this.steps);
      if (!this.visits || !isDue) this.plan.next();
      else if (this.visits.next().done) this.visits = undefined;
    }
  }

  /** Takes in how the workers that took over the schedules have ended. */
  learnOf(isComplete: boolean, wasCut: boolean): void {
    this.hasTriedAll = isComplete;
    this.cuts.horizon ||= wasCut;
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
    const { undecided: suspect, unshown: hasUnshownStuck } = this.suspects;
    const states = this.states?.summary();
    const found = { witnesses, failure, unscheduled, overrun, states, suspect, hasUnshownStuck };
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
        } else if (complete.next().done) this.hasTriedAll = learner.knowledge === knowledge;
        yield;
        if (yield* this.settleNext()) yield;
      }
    }
  }

  /** A narrow search decides. One with every option follows, for as long as that is cheap. */
  private *visitStates(narrow: StateSearch, judge: Judge): Generator<void, void> {
    do {
      yield* narrow.run();
      if (!narrow.isComplete) return;
      const isCut = narrow.outcome === 'horizon' && !this.hasTriedAll;
      yield* isCut ? this.finish(true, this.cuts.unprovedPolls) : this.settleAll();
    } while (narrow.reopen());
    // The rest only adds to the pass, so the budget may end it.
    this.hasVisitedAll = true;
    if (!this.hasTriedAll) yield* this.finish(false, this.cuts.unprovedPolls);
    if (this.cuts.narrowed) {
      const wide = new StateSearch(judge, {
        hasHorizon: !narrow.isTimeless,
        isNarrow: false,
        isMemoryFull: this.settings.isMemoryFull,
      });
      for (const _ of wide.run()) {
        if (wide.steps > WIDE_STEPS) break;
        yield;
      }
      if (wide.outcome === narrow.outcome) this.states = wide;
    }
    const isSampled = this.states!.summary().isNarrow || this.cuts.ranges.size > 0;
    for (const last = this.steps + LAST_STEPS; isSampled && this.hasRival && this.steps < last;)
      yield void this.plan.next();
  }

  /** Answers one question that an earlier execution left open, if there is any. */
  private *settleNext(): Generator<void, boolean> {
    if (!this.retries.probeNext()) {
      const job = this.suspects.next();
      const run = job ? yield* job : this.extensions.decideNext();
      if (!run && !job) return false;
      if (run && job) this.witnessAll(run);
      if (run?.context.knowledge.stuck) this.failure ??= run.failure && run.schedule;
      else if (run) this.judge(run);
    }
    this.schedules++;
    return true;
  }

  private *settleAll(): Generator<void, void> {
    while (yield* this.settleNext()) yield;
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
    // The same choices, made in the search's own way, give a schedule to shrink and to replay.
    const repeat = (): ControlledRun => {
      const knowledge = { ...this.learner.knowledge, time: 'exact', horizon: time } as const;
      const context = { ...this.context, knowledge, cuts: new Cuts(), endless: new Set<string>() };
      return new ControlledRun(context, new LongRun(seed, load)).execute();
    };
    if (
      !error &&
      plain.hasSuspect &&
      until === undefined &&
      seed === this.settings.seed &&
      load === 'drawn'
    )
      this.suspects.note(repeat(), true);
    if (!error && end === 'finished') this.learner.learnEnd(time);
    else if (!error) this.cuts.followed += Number(time > this.learner.knowledge.horizon);
    else if (error.kind === 'endless-loop') this.overrun ??= { ...error, severity: 'warning' };
    else {
      const run = repeat();
      const isRepeated = run.failure?.kind === error.kind;
      const schedule = isRepeated ? run.schedule : this.extensions.unconfirmed.get(keyOf(error));
      if (schedule) this.fail(run, schedule);
      else this.unscheduled = plain.unscheduled;
    }
    yield;
    return plain.cost;
  }

  private *completeSearch(share: WorkShare | undefined): Generator<void, void> {
    const search = new ReducedSearch();
    for (const _ of explore(search, (policy) => this.execute(policy), share)) {
      if (search.divergedAt !== undefined)
        this.refuse(unrepeatable(this.lastRun, search.divergedAt, this.impurity));
      yield;
    }
    yield* this.finish(this.cuts.horizon, this.cuts.polls);
  }

  /** What a pass needs where it rests on a horizon, a range or a poll. */
  private *finish(isCut: boolean, polls: ReadonlySet<string>): Generator<void, void> {
    const { cuts, settings } = this;
    yield* this.settleAll();
    for (let run; isCut && (run = this.extensions.sampleNext());) {
      this.schedules++;
      yield this.judge(run);
    }
    const isSampled = isCut || cuts.ranges.size > 0 || polls.size > 0;
    const seeds = isSampled && !settings.share?.stream ? MORE_SEEDS : 0;
    while (this.seeds < seeds && this.seededSteps < MORE_SEEDED_STEPS)
      this.seededSteps += yield* this.runPlainly(settings.seed + ++this.seeds, 'drawn');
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
    this.consider(run, places, false);
    run.execution.runtime.discard();
    return run;
  }

  /** `isRetraced`: it comes from the search of the states, and may lie past the horizon. */
  private consider(run: ControlledRun, places: PollPlaces | undefined, isRetraced: boolean): void {
    this.witnessAll(run);
    this.judge(run, isRetraced);
    if (!this.failure && !isRetraced) this.learner.learn(run);
    if (!run.failure && this.settings.until === undefined) this.extensions.note(run);
    if (run.poller && !this.failure) this.retries.note(run, places);
  }

  /** Keeps the failure of an execution, unless it comes of taking a poll or a wait for endless. */
  private judge(run: ControlledRun, isUrgent: boolean = false): void {
    if (!run.failure && this.settings.until === undefined) this.suspects.note(run, isUrgent);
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

  private witnessAll({ schedule, findings }: ControlledRun): void {
    for (const { kind, threads, objects, severity } of findings) {
      const about = { kind, threads, objects };
      const key = keyOf(about);
      if (severity !== 'error' && !this.witnesses.has(key) && this.witnesses.size < MOST_WITNESSES)
        this.witnesses.set(key, { about, schedule });
    }
  }
}
