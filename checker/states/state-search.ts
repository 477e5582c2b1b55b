import type { KernelThread } from '../../actors/kernel/core.js';
import { MAX_TIME, type Time } from '../../base/time.js';
import type { Finding } from '../../streams/finding.js';
import { MAX_STEPS, type Knowledge } from '../search/bounds.js';
import { ControlledRun, type SearchContext } from '../search/controlled-run.js';
import { LongRun, prefixOf, type Prefix } from '../search/long-run.js';
import { keyOf } from '../search/summary.js';
import { Assumptions } from './assumptions.js';
import { Census } from './census.js';
import type { Factor, StateSummary } from './state-summary.js';
import { Exploration, type Visitor } from './exploration.js';
import { Unreadable } from './model-heap.js';
import type { Reduction } from './reduction.js';
import { ListedAnswers, UndoableRun } from './undoable-run.js';

/** The search that this one serves. It judges each schedule as it would one of its own. */
export interface Judge {
  readonly context: () => SearchContext;
  /** An execution ends in a failure or at a cut, or has a finding or a poll that is new. */
  consider(run: ControlledRun): void;
  /** No schedule from the end of `prefix` on ends the waits in `still`. */
  trapped(prefix: Prefix, still: ReadonlySet<string>, hasError: boolean): void;
  /** The model's invariants and goals have looked at an object that is new. */
  learn(run: ControlledRun): void;
  /** Answers the questions that the executions so far have left open. */
  settle(): Generator<void, void>;
  tap(run: ControlledRun): void;
}

export interface StateOptions {
  readonly hasHorizon: boolean;
  readonly isNarrow: boolean;
  /** Gives null for a search that takes every move. */
  readonly reduction?: () => Reduction | null;
  readonly mostBytes?: number;
  /** Whether the states on the present path have filled the memory that they may have. */
  readonly isMemoryFull?: (() => boolean) | undefined;
}

/** The states on one path, the values that the model's objects have had on it, and the table's size. */
export const MOST_DEPTH = 200_000;
const MOST_COPIED = 40_000_000;
export const MOST_BYTES = 2 ** 30;
/** From this depth on, a value that has only grown is taken to grow for ever. */
const DEPTH_OF_GROWTH = 24_000;
const FIRST_DEEP = 2048;
const EDGES_PER_TURN = 64;

/** Searches a model's states: for all time, or if they do not repeat, up to the horizon. */
export class StateSearch {
  readonly assumptions = new Assumptions();
  outcome: StateSummary['outcome'] = 'unfinished';
  /** It has not given up on all time. */
  isTimeless: boolean;
  private exploration: Exploration | undefined = undefined;
  private census = new Census();
  private reason: string | undefined = undefined;
  private growing: Factor[] | undefined = undefined;
  private earlierSteps = 0;
  /** What is to be put to the judge, once the run is between two edges. */
  private readonly questions: (() => void)[] = [];
  private readonly asked = new Set<unknown>();
  /** By depth: how many values the model's objects have had on the way. */
  private readonly copied: number[] = [];
  private copiedBefore = 0;
  private limit: 'too deep' | 'too many' | undefined = undefined;
  private nextDeep = FIRST_DEEP;
  private isCut = false;
  private isOutdated = (): boolean => false;

  constructor(
    private readonly judge: Judge,
    private readonly options: StateOptions,
  ) {
    this.isTimeless = !options.hasHorizon;
  }

  get steps(): number {
    return this.earlierSteps + (this.exploration?.steps ?? 0);
  }

  get count(): number {
    return this.exploration?.table.size ?? 0;
  }

  get isComplete(): boolean {
    return this.outcome === 'closed' || this.outcome === 'horizon';
  }

  summary(): StateSummary {
    const { count, steps, outcome, reason, growing } = this;
    const bytes = this.exploration?.bytes ?? 0;
    const isNarrow = this.options.isNarrow && this.judge.context().cuts.narrowed;
    return {
      count,
      steps,
      bytes,
      isNarrow,
      outcome,
      reason,
      growing,
      factors: this.census.factors().slice(0, 4),
    };
  }

  *run(): Generator<void, void> {
    try {
      while (this.outcome === 'unfinished') yield* this.attempt();
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.refuse(error.message);
    }
  }

  /** Takes up the search again if something has been learned since it ended, and tells whether it has. */
  reopen(): boolean {
    if (this.isOutdated()) this.outcome = 'unfinished';
    return this.outcome === 'unfinished';
  }

  refuse(reason: string): void {
    [this.outcome, this.reason, this.exploration] = ['unreadable', reason, undefined];
  }

  /** It ends early if something is learned that its states have left out. */
  private *attempt(): Generator<void, void> {
    const { judge, assumptions } = this;
    if (assumptions.has('subscribers')) return this.refuse(assumptions.why('subscribers')!);
    if (assumptions.has('clock') && this.isTimeless) this.giveUp([], assumptions.why('clock'));
    if (!this.isTimeless) assumptions.add('clock');
    const given = judge.context();
    const horizon = this.isTimeless ? MAX_TIME : given.knowledge.horizon;
    const context = {
      ...given,
      knowledge: { ...given.knowledge, horizon, isNarrow: this.options.isNarrow },
      endless: NEVER_KNOWN,
    };
    const { size } = assumptions;
    this.isOutdated = () =>
      assumptions.size !== size || !this.isSameTo(given.knowledge, judge.context().knowledge);
    this.earlierSteps = this.steps;
    const exploration = (this.exploration = new Exploration(
      this.visitor(),
      this.options.reduction?.(),
    ));
    [this.census, this.limit, this.nextDeep, this.isCut] = [
      new Census(),
      undefined,
      FIRST_DEEP,
      false,
    ];
    // The builder may ask the chooser too.
    for (let answers: number[] | undefined = []; answers;) {
      const run: UndoableRun = new UndoableRun(context, new ListedAnswers(), assumptions);
      judge.tap(run);
      this.census.watch(run);
      run.listed.use(answers);
      run.start();
      answers = run.listed.next();
      exploration.begin(run);
      for (let [isLeft, observed] = [true, 0]; isLeft; yield) {
        isLeft = exploration.advance(EDGES_PER_TURN);
        if (run.observed !== observed) judge.learn(run);
        observed = run.observed;
        for (const ask of this.questions.splice(0)) {
          ask();
          yield* judge.settle();
        }
        if (this.isOutdated() || this.outcome !== 'unfinished') return;
        if (!this.limit) continue;
        if (this.isTimeless && this.limit === 'too deep') return this.giveUp(this.census.growing());
        return void (this.outcome = this.limit);
      }
    }
    this.outcome = this.isCut ? 'horizon' : 'closed';
  }

  private giveUp(growing: Factor[], reason?: string): void {
    [this.isTimeless, this.growing, this.reason] = [false, growing, reason];
  }

  private isSameTo(a: Knowledge, b: Knowledge): boolean {
    const rules = ['slowToGiveUp', 'retries', 'observed', 'isOpaque'] as const;
    return (
      rules.every((rule) => a[rule] === b[rule]) &&
      (this.isTimeless || this.outcome === 'closed' || a.horizon === b.horizon)
    );
  }

  private visitor(): Visitor {
    return {
      ended: (run) => {
        this.isCut ||= run.end === 'until';
        if (run.end === 'until' && this.isTimeless) this.limit = 'too deep';
        else if (run.failure)
          this.retrace(run, run.end === 'until' ? this.signatureOf(run) : undefined, run.failure);
      },
      found: (run, finding) => this.retrace(run, keyOf(finding)),
      entered: (run, depth, state) => this.enter(run, depth, state),
      trapped: (run, still, doesTimePass) => {
        const { cuts } = run.context;
        if (!doesTimePass) return void (cuts.endlessLoop = true);
        const { stuck } = run.execution.runtime.analyses.hangs;
        const places = [...still].map((name) => run.placeOf(name));
        const problems = stuck.problemsOf(still, 'searched');
        const hasError = problems.some(({ kind }) => kind !== 'at-rest' && kind !== 'undriven');
        const prefix = prefixOf(run);
        const key = [this.signatureOf(run), ...still, ...places, ...problems.map(keyOf)].join();
        const { threads } = run.execution.runtime.analyses;
        const isOnlyWaiting = [...still].every(
          (name) => threads.find(name)?.spin === undefined && threads.find(name),
        );
        if (problems.length > 0 || !isOnlyWaiting)
          this.ask(key, () => this.judge.trapped(prefix, still, hasError));
        run.end = 'until';
        run.stop();
        this.retrace(run, `cut ${key} ${run.findings.map(keyOf).join()}`, undefined, true);
      },
    };
  }

  private enter(run: UndoableRun, depth: number, state: number): boolean {
    const { heap, poller, context } = run;
    const { stepLimit = MAX_STEPS } = context.knowledge;
    this.census.visit(run, depth, state);
    const copied = (this.copied[depth] =
      (this.copied[depth - 1] ?? 0) + Math.max(0, heap.copied - this.copiedBefore));
    this.copiedBefore = heap.copied;
    const isFull = depth % 1024 === 0 && this.options.isMemoryFull?.();
    if (depth > MOST_DEPTH || run.steps.length > stepLimit || copied > MOST_COPIED || isFull)
      this.limit = 'too deep';
    else if (
      state % 4096 === 0 &&
      2 * this.exploration!.bytes > (this.options.mostBytes ?? MOST_BYTES)
    )
      this.limit = 'too many';
    if (this.isTimeless && depth === this.nextDeep) return this.lookForGrowth(run, depth);
    return poller !== undefined && this.tryPoll(run, poller);
  }

  private lookForGrowth(run: UndoableRun, depth: number): boolean {
    this.nextDeep = depth < DEPTH_OF_GROWTH ? Math.min(4 * depth, DEPTH_OF_GROWTH) : 2 * depth;
    if (depth >= DEPTH_OF_GROWTH && this.census.growing().length > 0) this.limit = 'too deep';
    // A task that is stuck may be why something piles up.
    run.end = 'until';
    run.stop();
    const suspects = run.findings.filter(
      ({ kind, severity }) => kind === 'possibly-stuck' || severity === 'error',
    );
    if (suspects.length > 0)
      this.retrace(run, `deep ${suspects.map(keyOf).join()}`, undefined, true);
    return true;
  }

  /** A loop that was made to wait may be a retry that gives up. */
  private tryPoll(run: UndoableRun, poller: KernelThread): boolean {
    run.poller = undefined;
    if (!poller.isPolling) return false;
    const key = run.digestOf(poller);
    if (this.asked.has(key)) return false;
    const [prefix, time] = [prefixOf(run), run.execution.clock.now];
    if (run.goesRoundForEver(poller)) this.asked.add(key);
    else {
      run.context.cuts.unprovedPolls.add(poller.id);
      this.ask(key, () => this.judge.consider(this.repeat(prefix, time, true)));
    }
    return true;
  }

  /** Has the judge consider the schedule by which the run came here, once for each `key`. */
  private retrace(
    run: UndoableRun,
    key: unknown,
    failure?: Finding,
    goesOn: boolean = false,
  ): void {
    if (key !== undefined && this.asked.has(key)) return;
    const [prefix, time] = [prefixOf(run), run.execution.clock.now];
    const isOver = run.end !== undefined;
    this.ask(key, () => {
      const again = this.repeat(prefix, goesOn ? 2 * time : time, !isOver);
      if (failure && !again.failure) again.context.cuts.unrepeated = true;
      this.judge.consider(again);
    });
  }

  private repeat(prefix: Prefix, time: Time, isStopped: boolean): ControlledRun {
    const context = this.judge.context();
    const knowledge = {
      ...context.knowledge,
      horizon: this.isTimeless
        ? Math.max(context.knowledge.horizon, Math.min(time, MAX_TIME))
        : context.knowledge.horizon,
    };
    const policy = new LongRun(1, 'heaviest', prefix, isStopped);
    return new ControlledRun({ ...context, knowledge, endless: new Set() }, policy).execute();
  }

  private ask(key: unknown, question: () => void): void {
    if (key !== undefined && this.asked.has(key)) return;
    this.asked.add(key);
    this.questions.push(question);
  }

  /** How the threads stand, as far as a finding at a cut could depend on it. */
  private signatureOf(run: UndoableRun): string {
    const { execution, failure, hasBeenSlow } = run;
    const spins = execution.runtime.analyses.threads.all.map(({ id, spin }) => [
      spin?.on,
      failure && run.placeOf(id),
    ]);
    return [failure && keyOf(failure), failure && hasBeenSlow, ...spins].join();
  }
}

/** Every poll is given all of its rounds, as in a replay. Those that repeat cost nothing. */
const NEVER_KNOWN = Object.assign(new Set<string>(), { has: () => false });
