import { ticksName } from '../../actors/kernel/ticks.js';
import { Unreadable } from './model-heap.js';
import { MAX_TIME } from '../../base/time.js';
import { MAX_STEPS, type Knowledge } from '../search/bounds.js';
import { contextOf, ControlledRun, type SearchContext } from '../search/controlled-run.js';
import { LongRun, prefixOf, type Prefix } from '../search/long-run.js';
import type { Assumptions } from './assumptions.js';
import { Exploration } from './exploration.js';
import { ListedAnswers, UndoableRun } from './undoable-run.js';

/** The steps in which the default schedule must come round, and the states that a proof may visit. */
const MOST_STEPS = 30_000;
const MOST_STATES = 30_000;
const COUNTING = new Set(['semaphore', 'sem']);

/** A run that shows what is stuck; or else one of the waits can end; or the states did not close. */
export type Proof = ControlledRun | 'ends' | 'unknown';

/** Shows that some waits never end, from the state to which a schedule leads. */
export class StuckProof {
  constructor(
    private readonly context: () => SearchContext,
    private readonly assumptions: Assumptions,
  ) {}

  /** With `known`, a search has shown already that just those waits never end. */
  *prove(
    prefix: Prefix,
    waits: readonly string[],
    known?: ReadonlySet<string>,
  ): Generator<void, Proof> {
    // Semaphores from which something is taken. The count of any other only grows, and is left out.
    const counted = new Set<string>();
    for (;;) {
      const before = this.assumptions.size + counted.size;
      const isOutdated = (): boolean => this.assumptions.size + counted.size !== before;
      if (this.assumptions.has('clock')) return 'unknown';
      const proof = yield* this.attempt(prefix, waits, known, counted, isOutdated);
      if (proof === 'ends' || !isOutdated()) return proof;
    }
  }

  private *attempt(
    prefix: Prefix,
    waits: readonly string[],
    known: ReadonlySet<string> | undefined,
    counted: Set<string>,
    isOutdated: () => boolean,
  ): Generator<void, Proof> {
    const context = this.context();
    const knowledge = { ...context.knowledge, horizon: MAX_TIME };
    const run = new UndoableRun(
      { ...fresh(context), knowledge },
      new ListedAnswers(),
      this.assumptions,
    );
    const { bus, analyses } = run.execution.runtime;
    const { stuck } = analyses.hangs;
    const growing = new Set<string>();
    bus.on('create', ({ object, kind }) => {
      if (!COUNTING.has(kind) || counted.has(object) || knowledge.observed.includes(object)) return;
      growing.add(object);
      run.store.unread.add(object);
    });
    run.listed.given = prefix.answers.toReversed();
    run.start();
    for (const core of run.execution.runtime.cores) run.store.unread.add(ticksName(core));
    for (const agent of prefix.agents) {
      const move = run.offered().find((each) => each.agent === agent);
      if (!move || run.end) return 'ends';
      run.take(move);
    }
    run.listed.given = [];
    const count = (object: string = ''): unknown => growing.has(object) && counted.add(object);
    bus.on('call', ({ object, name }) => name.startsWith('post') || count(object));
    bus.on('consume', ({ object }) => count(object));

    const movedAt = new Map<string, number>();
    stuck.onEnd = (name) => movedAt.set(name, run.steps.length);
    const seen = new Map<bigint, number>();
    const mostSteps = known ? (knowledge.stepLimit ?? MAX_STEPS) : run.steps.length + MOST_STEPS;
    let roundFrom: number | undefined;
    for (;;) {
      if (run.end || waits.some((name) => movedAt.has(name))) return 'ends';
      if (isOutdated() || run.steps.length >= mostSteps) return 'unknown';
      const [move] = run.offered();
      if (move!.kind === 'pass') {
        const hash = run.store.hash();
        if ((roundFrom = seen.get(hash)) !== undefined) break;
        seen.set(hash, run.steps.length);
      }
      run.listed.use([]);
      const { thread = '', kind } = run.take(move!);
      movedAt.set(kind === 'persist' ? run.persisted!.id : thread, run.steps.length - 1);
    }
    const still = new Set(stuck.open().map(({ name }) => name));
    for (const [name, step] of movedAt) if (step >= roundFrom) still.delete(name);
    const way = prefixOf(run);
    const horizon = Math.max(context.knowledge.horizon, run.execution.nextInstant);

    if (run.heap.refusal) throw new Unreadable(run.heap.refusal);
    if (!known) {
      let hasLeft = false;
      const exploration = new Exploration({
        ended: () => void (hasLeft = true),
        found() {},
        entered: () => false,
        trapped() {},
      });
      exploration.begin(run);
      for (let isLeft = true; isLeft; yield) {
        isLeft = exploration.advance(256);
        for (const name of exploration.movedAt.keys()) still.delete(name);
        if (waits.some((name) => !still.has(name))) return 'ends';
        if (hasLeft || isOutdated() || exploration.table.size > MOST_STATES) return 'unknown';
      }
    }
    const proved = [...still].filter((name) => known?.has(name) ?? true);
    return show(context, { ...context.knowledge, horizon }, way, roundFrom, proved);
  }
}

/** Runs the way in and one round as any replay will, with the lines of the model. */
function show(
  context: SearchContext,
  rules: Knowledge,
  way: Prefix,
  roundFrom: number,
  proved: readonly string[],
): ControlledRun {
  const runWith = (waits: readonly number[]): ControlledRun => {
    const knowledge = { ...rules, stuck: { steps: way.agents.length, roundFrom, waits } };
    const policy = new LongRun(1, 'heaviest', way);
    return new ControlledRun({ ...fresh(context), knowledge }, policy).execute();
  };
  const open = runWith([]).execution.runtime.analyses.hangs.stuck.open();
  return runWith(open.flatMap(({ name }, i) => (proved.includes(name) ? i : [])));
}

function fresh({ system, knowledge, names }: SearchContext): SearchContext {
  return { ...contextOf(system, knowledge), names };
}
