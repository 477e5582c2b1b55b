import type { VirtualAlarm } from '../../base/clock.js';
import type { LocalMemory } from '../../actors/runtime/local-memory.js';
import { SLOWNESS } from '../search/moves.js';
import type { KernelThread } from '../../actors/kernel/core.js';
import { findProperties } from '../../actors/properties.js';
import { actorOf } from '../../actors/runtime/actor.js';
import { Digest, keyOfHash } from '../../base/digest.js';
import { Store, type Dependencies, type Mark } from '../../base/store.js';
import { ControlledRun, type SearchContext } from '../search/controlled-run.js';
import { CPU } from '../search/footprints.js';
import {
  agentName,
  type ChoicePoint,
  type Move,
  type Policy,
  type StepRecord,
} from '../search/step.js';
import { FrameRecorder, type Position } from './frame-recorder.js';
import { ModelHeap, Unreadable, type Snapshot } from './model-heap.js';
import { PlainSharing } from './plain-sharing.js';

/** A state to go back to. */
export interface SavedState {
  readonly mark: Mark;
  readonly snapshot: Snapshot;
  readonly steps: number;
  readonly answers: number;
  readonly findings: number;
  readonly lastAgent: number;
}

/** Answers by a list of indexes into the options, and by the default after that. */
export class ListedAnswers implements Policy {
  indexes: readonly number[] = [];
  /** How many options each question had. */
  counts: number[] = [];
  /** Answers to give as they are, before any other. */
  given: number[] = [];

  move(): number {
    return 0;
  }

  answer({ options }: ChoicePoint): number {
    if (this.given.length > 0) return this.given.pop()!;
    return options[this.indexes[this.counts.push(options.length) - 1] ?? 0]!;
  }

  use(indexes: readonly number[]): void {
    this.indexes = indexes;
    if (this.counts.length > 0) this.counts = [];
  }

  /** The list for the next combination of answers to the same questions, if there is one. */
  next(): number[] | undefined {
    const { indexes, counts } = this;
    const last = counts.findLastIndex((count, i) => (indexes[i] ?? 0) + 1 < count);
    if (last < 0) return undefined;
    return counts.slice(0, last + 1).map((_, i) => (indexes[i] ?? 0) + Number(i === last));
  }
}

/** A loop that comes back to the same state within so many steps is endless for certain. */
const STEPS_TO_REPEAT = 96;
const NOBODY: readonly number[] = [];

/** An execution whose state can be hashed, saved and put back. */
export class UndoableRun extends ControlledRun {
  readonly store: Store;
  readonly heap = new ModelHeap();
  /** The agent that lets code be slow. */
  readonly slowness: number;
  private readonly recorder: FrameRecorder;
  private readonly ticks = new Map<number, number | undefined>();
  private sharing: PlainSharing | undefined = undefined;
  /** The places of the CPUs of general-purpose hosts. */
  private hosts: number[] = [];

  constructor(
    context: SearchContext,
    readonly listed: ListedAnswers,
    dependencies: Dependencies,
  ) {
    const store = new Store(dependencies);
    super(context, listed, 0, store);
    const { runtime, clock } = this.execution;
    this.store = store;
    this.slowness = context.names.numberOf(SLOWNESS);
    store.reader = this.heap;
    this.heap.clock = clock;
    this.recorder = runtime.recorder = new FrameRecorder(this.heap, store);
    runtime.analyses.hangs.stuck.rounds.placeOf = (id) => this.placeOf(id);
    runtime.bus.on('create', ({ object }) => {
      const made = runtime.find(object);
      if (made && actorOf(made).definition.spec.isAlwaysTimed)
        dependencies.add('clock', `${object} keeps the time`);
    });
  }

  override start(): void {
    super.start();
    const { cores } = this.execution.runtime;
    const { names } = this.context;
    this.hosts = cores.flatMap(({ id, settings }) =>
      settings.isTimeShared ? names.placeOf(id, CPU) : [],
    );
    if (!this.hasRivals) return;
    const sharing = new PlainSharing(this.heap, this.store.dependencies, names.numberOf('(plain)'));
    this.sharing = sharing;
    this.recorder.onReach = (snapshot) => sharing.reach(snapshot);
  }

  /** Two threads can be free to take the next step. */
  get hasRivals(): boolean {
    return this.hasHost || this.execution.runtime.cores.length > 1;
  }

  /** The place that stands for the time. */
  get time(): number {
    return this.footprints.time;
  }

  get hasHost(): boolean {
    return this.hosts.length > 0;
  }

  /** How many objects its invariants and goals have looked at. */
  get observed(): number {
    const properties = findProperties(this.execution.runtime);
    return properties ? properties.observed.size + Number(properties.isOpaque) : 0;
  }

  override offered(): Move[] {
    const moves = super.offered();
    const isSlow = moves[moves.length - 1]!.kind === 'slow' && moves.length > 1;
    if (isSlow && moves.some((move) => move.kind === 'step' && this.holdsClockBack(move))) {
      moves.pop();
      this.context.cuts.narrowed = true;
    }
    return moves;
  }

  /** Whether code cannot be slow until this move is made. A narrow search takes a tick to be quick. */
  holdsClockBack(move: Move): boolean {
    if (move.kind !== 'step' || !this.context.knowledge.isNarrow) return move.kind === 'ring';
    const { running, ticker } = move.core;
    const { hwi, swi } = ticker.record.tick ?? {};
    return running !== undefined && (running.owner === hwi || running.owner === swi);
  }

  take(move: Move): StepRecord {
    const late =
      move.kind === 'ring' ? this.execution.runtime.coreOf(move.alarm.source) : undefined;
    const wasLate = late?.bootStatus === 'late' && !late.canStep;
    this.make(move);
    const step = this.current!;
    if (move.kind === 'ring' && !this.ticks.has(move.agent)) {
      const core = this.execution.runtime.cores.find(
        ({ ticker }) => ticker.record.tick?.alarm === move.alarm,
      );
      this.ticks.set(move.agent, core && this.context.names.numberOf(core.id));
    }
    // That a processor's time to boot has come concerns nobody else.
    if (wasLate && late.canStep)
      [step.isGlobal, step.writes] = [false, [this.context.names.placeOf(late.id, CPU)]];
    // Whether a race is seen depends on the order of this step and a rival's access.
    for (const { variable, isStore } of move.kind === 'step' ? this.races.ordered : []) {
      const place = this.context.names.placeOf(variable!, 0);
      if (isStore) step.writes = [...step.writes, place];
      else step.reads = [...step.reads, place];
    }
    this.sharing?.stepped(step);
    if (this.failure || this.execution.runtime.hasFailed) this.end = 'failed';
    if (this.heap.refusal) throw new Unreadable(this.heap.refusal);
    return step;
  }

  /** Leaves the hash in `store.high` and `store.low`. */
  rehash(): void {
    this.store.rehash();
    if (this.heap.refusal) throw new Unreadable(this.heap.refusal);
  }

  /** Call it straight after `rehash`. */
  save(): SavedState {
    const { store, heap, steps, answers, findings, lastAgent } = this;
    return {
      mark: store.mark(),
      snapshot: heap.latest,
      steps: steps.length,
      answers: answers.length,
      findings: findings.length,
      lastAgent,
    };
  }

  undo(saved: SavedState, isLast: boolean = false): void {
    this.store.undo(saved.mark, isLast);
    this.heap.restore(saved.snapshot);
    this.footprints.direct.refresh();
    cut(this.steps, saved.steps);
    cut(this.answers, saved.answers);
    cut(this.findings, saved.findings);
    cut(this.deviations, 0);
    this.lastAgent = saved.lastAgent;
    this.failure = this.end = this.poller = undefined;
  }

  /** It may keep another agent from a move that the agent would have come to. */
  mayDisableOthers(
    { isGlobal, kind, reads, writes }: StepRecord,
    holdsClockBack: boolean,
  ): boolean {
    if (isGlobal || kind === 'slow' || writes.some((place) => this.hosts.includes(place)))
      return true;
    return !holdsClockBack && this.moves.mayYetBeSlow && reads.includes(this.time);
  }

  /** Those that are idle, are consuming work, or wait for their time to boot. */
  waitingCores(): readonly number[] {
    let agents = NOBODY;
    for (const core of this.execution.runtime.cores) {
      const isWaiting = core.isOn
        ? !core.settings.isTimeShared &&
          (core.busyUntil === Infinity ? core.running === undefined : !this.moves.mayYetBeSlow)
        : core.bootStatus === 'late' && !core.canStep;
      if (isWaiting) agents = [...agents, this.context.names.numberOf(core.id)];
    }
    return agents;
  }

  ticklessCores(): readonly number[] {
    let agents = NOBODY;
    for (const { id, ticker, settings } of this.execution.runtime.cores) {
      const alarm = ticker.record.tick?.alarm as VirtualAlarm | undefined;
      if (!settings.isTimeShared && (alarm === undefined || alarm.slot < 0))
        agents = [...agents, this.context.names.numberOf(id)];
    }
    return agents;
  }

  /** For the agent that rings a processor's ticks, that processor's own. */
  coreOfTick(agent: number): number | undefined {
    return this.ticks.get(agent);
  }

  /** Tells of each word on which it depends whether a spinning thread can go on. */
  forEachSpin(visit: (agent: number, place: number) => void): void {
    const { cores, platform } = this.execution.runtime;
    const [{ names }, memory] = [this.context, platform.memory as LocalMemory];
    for (const core of cores) {
      const { running } = core;
      if (running === undefined || (!running.record.spin && !core.settings.isTimeShared)) continue;
      for (const thread of core.contenders ?? [running]) {
        if (!thread.record.spin?.object) continue;
        const agent = names.numberOf(agentName(thread));
        memory.onPeek = (segment, offset) => visit(agent, names.placeOf(segment, offset));
        void thread.canStep;
        memory.onPeek = undefined;
      }
    }
  }

  /** A hash of where a thread's code stands, and of all that it can reach. */
  digestOf(thread: KernelThread): number {
    const roots: object[] = [];
    const digest = new Digest((_, root) => roots.push(root));
    digest.add([thread.id, this.recorder.describe(thread, thread.record.history, undefined)]);
    this.heap.snapshotOf(roots, digest);
    return keyOfHash(digest);
  }

  /** Whether a poll, left alone, comes back to the same state. It leaves the run in any state. */
  goesRoundForEver(thread: KernelThread): boolean {
    return this.periodOf(thread, STEPS_TO_REPEAT)[1] > 0;
  }

  /** Once a poll's state repeats, whole rounds of it can be left out. */
  override persist(thread: KernelThread, steps: number): boolean {
    const [taken, period] = this.periodOf(thread, Math.min(steps, STEPS_TO_REPEAT));
    return super.persist(thread, period > 0 ? (steps - taken) % period : steps - taken);
  }

  private periodOf(thread: KernelThread, most: number): [taken: number, period: number] {
    const seen: number[] = [];
    while (seen.length < most) {
      if (super.persist(thread, 1)) return [most, 0];
      this.rehash();
      const hash = keyOfHash(this.store);
      const earlier = seen.indexOf(hash);
      seen.push(hash);
      if (earlier >= 0) return [seen.length, seen.length - 1 - earlier];
    }
    return [most, 0];
  }

  /** A number for the `yield*` of each generator in which a task waits. */
  placeOf(id: string): number {
    const record = (this.execution.runtime.find(id) as KernelThread | undefined)?.record;
    let place = record?.position?.place ?? 0;
    for (const { code } of (record?.history as Position | undefined)?.progress.frames() ?? [])
      place = (Math.imul(place, 0x9e3779b1) + code.serial) | 0;
    return place;
  }
}

function cut(list: unknown[], length: number): void {
  while (list.length > length) list.pop();
}
