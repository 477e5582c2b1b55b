import type { PollPlaces } from './poll-places.js';
import { Suspects, WITH_LINES } from '../states/suspects.js';
import { StuckProof } from '../states/stuck-proof.js';
import { closureOf } from '../states/closure.js';
import { Assumptions } from '../states/assumptions.js';
import { DEFAULT_CUT } from '../../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../../actors/system.js';
import type { Finding } from '../../streams/finding.js';
import { formatTime, type Duration } from '../../base/time.js';
import { Cuts, type TimeMode } from './bounds.js';
import { Extensions, givesUpLater } from './extensions.js';
import { Coverage } from './coverage.js';
import { ReplayPolicy } from './replay-policy.js';
import { LongRun, type Load } from './long-run.js';
import { NameTable } from './name-table.js';
import { plainRun, MOVES_PER_SLICE } from './plain-run.js';
import { divergingStep, unrepeatable, watchingImpurities, type Impurity } from './repeatability.js';
import { Retries } from './retries.js';
import type { WorkShare } from './shares.js';
import type { Policy } from './step.js';
import { FIRST_STEPS, Learner } from './learner.js';
import { keyOf, type UnscheduledFailure, type Witness } from './summary.js';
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

/** Before a pass that rests on samples, further seeds are run, for at most about so many steps. */
const MORE_SEEDS = 100;
const MORE_SEEDED_STEPS = 300_000;
/** A plain run's moves are far cheaper than the steps by which the states get their share. */
const PLAIN_MOVES_PER_STEP = 8;
const LONG_RUN = 50_000;
const MOST_WITNESSES = 50;
/** Milliseconds by which the clocks are set ahead, to see whether a model depends on them. */
const SKEWS = [1_000_003, 7_654_321_007, 86_400_502, 31_337, 2_592_000_254, 911];

/** Runs the executions of one search, judges each, and answers the questions that they leave open. */
export abstract class Executions {
  schedules = 0;
  protected failure: Schedule | undefined = undefined;
  protected unscheduled: UnscheduledFailure | undefined = undefined;
  protected overrun: Finding | undefined = undefined;
  protected hasStalled = false;
  protected impurity: Impurity | undefined = undefined;
  protected steps = 0;
  private seeds = 0;
  private seededSteps = 0;
  /** Some execution has had a range of times to choose from. */
  protected hasLengths = false;
  private readonly names = new NameTable();
  protected readonly cuts = new Cuts();
  protected readonly coverage = new Coverage();
  protected readonly witnesses = new Map<string, Witness>();
  private readonly endless = new Set<string>();
  protected readonly learner: Learner;
  protected readonly retries: Retries;
  protected readonly extensions: Extensions;
  protected readonly suspects: Suspects;
  protected lastRun!: ControlledRun;
  /** The run of `procsync run`, which no pass may go without. */
  protected readonly seedRun: Generator<void, unknown>;
  /** The model is compiled so that its state can be read. */
  protected readonly isCompiled: boolean;

  constructor(
    protected readonly system: SystemDefinition,
    protected readonly settings: SearchSettings,
  ) {
    this.learner = new Learner(settings.time, settings.until, settings.stepLimit);
    this.retries = new Retries(this.learner);
    this.extensions = new Extensions(this.learner, this.cuts);
    this.seedRun = this.runPlainly(settings.seed, 'drawn');
    this.isCompiled = system.compiled !== undefined || closureOf(system.build) !== undefined;
    const proof = new StuckProof(() => this.context, new Assumptions());
    this.suspects = new Suspects(this.isCompiled ? proof : undefined);
  }

  /** The states repeat, and all have been visited. */
  protected abstract get hasClosedStates(): boolean;

  /** An execution has reached a limit of ours, after which the search cannot go on. */
  stall(overrun: Finding): void {
    this.overrun = overrun;
    this.hasStalled = true;
  }

  /** Answers one question that an earlier execution left open, if there is any. */
  protected *settleNext(): Generator<void, boolean> {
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

  protected *settleAll(): Generator<void, void> {
    while (yield* this.settleNext()) yield;
  }

  protected refuse(finding: Finding): void {
    this.unscheduled = { findings: [finding] };
  }

  /** The default schedule, twice: to find the horizon, and to see that the model is repeatable. */
  protected begin(): void {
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
  protected *runPlainly(seed: number, load: Load): Generator<void, number> {
    const { until, stepLimit } = this.settings;
    const running = plainRun(this.system, { seed, until, stepLimit }, load);
    let slice = running.next();
    for (let moves = MOVES_PER_SLICE; !slice.done; moves += MOVES_PER_SLICE) {
      // C that never waits takes millions of steps to its cut, and they must not hold up the states.
      if (this.system.compiled && moves > LONG_RUN) {
        if (this.hasClosedStates) return moves;
        this.steps += MOVES_PER_SLICE / PLAIN_MOVES_PER_STEP;
      }
      yield;
      slice = running.next();
    }
    const plain = slice.value;
    const { end, time, error } = plain;
    this.schedules++;
    // The same choices, made in the search's own way, give a schedule to shrink and to replay.
    const repeat = (): ControlledRun => {
      const knowledge = { ...this.learner.knowledge, time: 'exact', horizon: time } as const;
      const context = { ...this.context, knowledge, cuts: new Cuts(), endless: new Set<string>() };
      return new ControlledRun(context, new LongRun(seed, load), WITH_LINES).execute();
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

  /** What a pass needs where it rests on a horizon, a range or a poll. */
  protected *finish(isCut: boolean, polls: ReadonlySet<string>): Generator<void, void> {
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

  protected get context(): SearchContext {
    const { system, names, cuts, endless } = this;
    return { system, names, cuts, endless, knowledge: this.learner.knowledge };
  }

  protected execute(policy: Policy): ControlledRun {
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
  protected consider(
    run: ControlledRun,
    places: PollPlaces | undefined,
    isRetraced: boolean,
  ): void {
    this.witnessAll(run);
    this.judge(run, isRetraced);
    if (!this.failure && !isRetraced) this.learner.learn(run);
    if (!run.failure && this.settings.until === undefined) this.extensions.note(run);
    if (run.poller && !this.failure) this.retries.note(run, places);
  }

  /** Keeps the failure of an execution, unless it comes of taking a poll or a wait for endless. */
  protected judge(run: ControlledRun, isUrgent: boolean = false): void {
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
