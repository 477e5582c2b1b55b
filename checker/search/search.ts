import { StateSearch, type Judge } from '../states/state-search.js';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import type { SystemDefinition } from '../../actors/system.js';
import { mergeCoverage } from './coverage.js';
import { DelayBounded } from './delay-bounded.js';
import { ReducedSearch } from './reduced-search.js';
import { unrepeatable } from './repeatability.js';
import { Sampler } from './sampler.js';
import { explore, type WorkShare } from './shares.js';
import type { SearchSummary } from './summary.js';
import type { SearchContext } from './controlled-run.js';
import { Executions, type SearchSettings } from './executions.js';

const FIRST_SAMPLES = 200;
/** Long executions get fewer first samples. */
const FIRST_SAMPLED_STEPS = 200_000;
/** After the first samples, each round has this many executions of the complete search. */
const COMPLETE_PER_ROUND = 12;
/** The states wait for so many steps of samples, which find most failures, and by shorter schedules. */
const EARLY_STEPS = 10_000;
/** For each step of other schedules, the search of the states gets so many. */
const STATES_SHARE = 4;
/** Once the states are all visited, other schedules still get so many steps, for other values of ranges. */
const LAST_STEPS = 100_000;
/** The states get so many steps even if all schedules have been tried first. */
const EXTRA_STEPS = 50_000;
/** A search with every option is given up after so many. */
const WIDE_STEPS = 150_000;
const NOT_COMPILED =
  "the model was not compiled for the search. Load it with loadModel, or add the plugin from 'procsync/vitest' to the configuration of Vitest";

/**
 * The default search. It runs the default schedule, and samples. Then it visits the model's states, and
 * beside that takes turns between a complete search of the schedules up to a horizon, more samples,
 * and a bound on delays that it raises step by step.
 */
export class Search extends Executions {
  /** Every schedule up to the horizon has been tried. */
  hasTriedAll = false;
  /** Workers have taken over the schedules. */
  hasOnlyStates = false;
  /** The first samples are over. */
  isUnderWay = false;
  private delays = -1;
  private states: StateSearch | undefined = undefined;
  private hasVisitedAll = false;
  private readonly learnedAtStart: number;
  private readonly plan: Iterator<void>;
  private readonly leftOver = this.settleForEver();
  private visits: Iterator<void> | undefined = undefined;

  constructor(system: SystemDefinition, settings: SearchSettings) {
    super(system, settings);
    this.learnedAtStart = system.compiled?.learned.size ?? 0;
    const { isCompiled } = this;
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
    this.plan = this.trySchedules();
  }

  get isComplete(): boolean {
    return (this.hasVisitedAll || this.hasTriedAll) && !this.isOutdated;
  }

  /** Its search of the states could yet change the verdict, or what a pass claims. */
  get needsStates(): boolean {
    const { states, visits, hasTriedAll, cuts } = this;
    if (!visits || !hasTriedAll) return visits !== undefined;
    // Only the states show what cores share through plain variables.
    return (
      (cuts.horizon && states!.isTimeless) || (!this.hasVisitedAll && states!.steps < EXTRA_STEPS)
    );
  }

  get isOfC(): boolean {
    return this.system.compiled !== undefined;
  }

  get stateCount(): number {
    return this.states?.count ?? 0;
  }

  /** Whether it knows enough to have no use for other searches of the same model. */
  get isDecided(): boolean {
    const { hasVisitedAll, visits, hasStalled, failure, unscheduled } = this;
    return (
      this.isOutdated ||
      (hasVisitedAll && !visits) ||
      hasStalled ||
      failure !== undefined ||
      unscheduled !== undefined
    );
  }

  get isOver(): boolean {
    return this.isDecided || (!this.hasRival && !this.needsStates && !this.suspects.hasJobs);
  }

  protected get hasClosedStates(): boolean {
    return this.states?.outcome === 'closed';
  }

  /** It must start again, as when some access was no step that should have been. */
  private get isOutdated(): boolean {
    return (this.system.compiled?.learned.size ?? 0) > this.learnedAtStart;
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
        ((this.isUnderWay || this.steps > EARLY_STEPS) &&
          (this.states?.steps ?? 0) <= STATES_SHARE * this.steps);
      if (!this.hasRival && !this.needsStates) this.leftOver.next();
      else if (!this.visits || !isDue) this.plan.next();
      else if (this.visits.next().done) this.visits = undefined;
    }
  }

  /** Takes in how the workers that took over the schedules have ended. */
  learnOf(isComplete: boolean, wasCut: boolean): void {
    this.hasTriedAll = isComplete;
    this.cuts.horizon ||= wasCut;
  }

  summary(): SearchSummary {
    const { schedules, isComplete, delays, cuts, failure, unscheduled, overrun } = this;
    const { knowledge } = this.learner;
    const coverage = mergeCoverage(this.coverage.charts());
    const witnesses = [...this.witnesses.values()];
    const { undecided: suspect, unshown: hasUnshownStuck } = this.suspects;
    const states = this.states?.summary();
    const found = { witnesses, failure, unscheduled, overrun, states, suspect, hasUnshownStuck };
    const newlyLearned = [...(this.system.compiled?.learned ?? [])].slice(this.learnedAtStart);
    const learned = { newlyLearned, isPastFirstSamples: this.isUnderWay || this.stateCount > 0 };
    return { ...learned, schedules, isComplete, delays, knowledge, cuts, coverage, ...found };
  }

  private *settleForEver(): Generator<void, void> {
    for (;;) yield void (yield* this.settleNext());
  }

  private *trySchedules(): Generator<void, void> {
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
    yield* this.seedRun;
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
      yield* this.seedRun;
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

  private *completeSearch(share: WorkShare | undefined): Generator<void, void> {
    const search = new ReducedSearch();
    for (const _ of explore(search, (policy) => this.execute(policy), share)) {
      if (search.divergedAt !== undefined)
        this.refuse(unrepeatable(this.lastRun, search.divergedAt, this.impurity));
      yield;
    }
    yield* this.finish(this.cuts.horizon, this.cuts.polls);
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
}
