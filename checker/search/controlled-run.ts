import type { Ref } from '../../actors/runtime/ref.js';
import type { Store } from '../../base/store.js';
import { coreOf, type Core, type KernelThread } from '../../actors/kernel/core.js';
import { POLL_ROUNDS } from '../../actors/runtime/poll-watch.js';
import { Execution } from '../../platforms/simulation/execution.js';
import type { SystemDefinition } from '../../actors/system.js';
import type { VirtualAlarm } from '../../base/clock.js';
import type { Finding } from '../../streams/finding.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { Time } from '../../base/time.js';
import {
  FAIRNESS,
  MAX_STEPS,
  RAISED_ROUNDS,
  ROUNDS,
  ROUNDS_OF_HANG,
  Cuts,
  type Knowledge,
} from './bounds.js';
import { CPU, Footprints, MASK } from './footprints.js';
import { hashOf, mix } from './hash.js';
import { Moves } from './moves.js';
import { NameTable } from './name-table.js';
import { PollPlaces } from './poll-places.js';
import { Polls } from './polls.js';
import { SearchChooser } from './search-chooser.js';
import { DataRaces } from './races.js';
import {
  agentName,
  newStepRecord,
  type Move,
  type Policy,
  type ChoicePoint,
  type StepRecord,
} from './step.js';

/** What the executions of one search share. */
export interface SearchContext {
  readonly system: SystemDefinition;
  readonly names: NameTable;
  readonly knowledge: Knowledge;
  readonly cuts: Cuts;
  /** Polls that have once gone round to the limit, and need not go as far again. */
  readonly endless: Set<string>;
}

/** A ground for executions that are no part of a search. */
export function contextOf(system: SystemDefinition, knowledge: Knowledge): SearchContext {
  return { system, knowledge, names: new NameTable(), cuts: new Cuts(), endless: new Set() };
}

/** A decision that was not the default: which one, counted from 0, and what was decided. */
export type Deviation = readonly [decision: number, value: number];

/** All that it takes to repeat an execution. */
export interface Schedule {
  readonly knowledge: Knowledge;
  readonly deviations: readonly Deviation[];
}

/** These are judged on declared times only, so slow code never causes them. */
const TIMING = new Set([
  'missed-deadline',
  'starvation',
  'lost-interrupt',
  'missed-goal',
  'priority-inversion',
]);

/** One execution of a model, steered by a policy. It ends at its first error. */
export class ControlledRun {
  readonly execution: Execution;
  readonly steps: StepRecord[] = [];
  readonly deviations: Deviation[] = [];
  readonly answers: (readonly [ChoicePoint, number])[] = [];
  /** The first occurrence of each finding that counts. */
  readonly findings: Finding[] = [];
  failure: Finding | undefined = undefined;
  /** Its failure is a judgement of what was still going on at the horizon. */
  failsByCut = false;
  /** The step that is being taken. */
  current: StepRecord | undefined = undefined;
  /** The longest timeout or sleep that a task has begun. */
  longestWait: Time = 0;
  /** The longest deadline that a thread or a span has declared. */
  longestDeadline: Time = 0;
  /** None if the policy abandoned it, or it reached the step limit. */
  end: EndReason | undefined = undefined;
  /** The thread that was last made to wait in a poll. */
  poller: KernelThread | undefined = undefined;
  /** The thread whose poll was last let go round. */
  persisted: KernelThread | undefined = undefined;
  /** After so many steps, every decision was the default. */
  deviatingSteps = 0;
  private places: PollPlaces | undefined = undefined;
  protected readonly footprints: Footprints;
  private readonly rules: Polls;
  protected readonly races: DataRaces;
  protected moves!: Moves;
  private decisions = 0;
  protected lastAgent = -1;
  /** By agent: the last step before which it could not move, or at which it did. */
  private readonly servedAt: number[] = [];

  /** Subscribe to `execution.runtime.bus` before `execute`, to hear everything. */
  constructor(
    readonly context: SearchContext,
    private readonly policy: Policy,
    sites: number = 0,
    store?: Store,
  ) {
    const { system, names, knowledge, cuts } = context;
    const now = (): Time => this.execution.clock.now;
    const chooser = new SearchChooser(knowledge, cuts, now, (choice) => this.ask(choice));
    this.execution = new Execution(system, {
      chooser,
      // A task's waits are told apart by their lines.
      sites: knowledge.stuck ? sites || 1 : sites,
      pollRounds: ROUNDS,
      stepLimit: Infinity,
      isMeasured: sites === Infinity,
      store,
    });
    const { runtime } = this.execution;
    this.footprints = new Footprints(this.execution, names, knowledge);
    this.rules = runtime.polls = new Polls(runtime, names, knowledge.slowToGiveUp);
    this.races = new DataRaces(runtime);
    if (knowledge.stuck)
      runtime.analyses.hangs.stuck.rounds.placeOf = (id) =>
        JSON.stringify(runtime.analyses.findings.probes.callPathOf(id));
    runtime.bus.on('finding', ({ finding }) => this.note(finding));
    runtime.analyses.threads.on('block', ({ id }, { timeout }) => {
      if (timeout === undefined) return;
      this.footprints.readTime();
      this.longestWait = Math.max(
        this.longestWait,
        timeout * runtime.coreOf(runtime.find(id)!.processor)!.settings.tick,
      );
    });
    runtime.bus.on('problem', ({ problem: { kind, threads } }) => {
      if (kind === 'waits-for-stub') cuts.behindStub ||= keepsOthersOut(runtime.find(threads[0]!));
    });
    runtime.bus.on('spin', ({ thread, isPoll }) => isPoll && this.notePoll(thread));
    const noteDeadline = (deadline: Time = 0): void => {
      this.longestDeadline = Math.max(this.longestDeadline, deadline);
    };
    runtime.bus.on('create', ({ thread }) => noteDeadline(thread?.deadline));
    runtime.bus.on('spanDeclare', ({ deadline }) => noteDeadline(deadline));
  }

  /** Call it before `execute`, to learn where threads wait in polls. That slows each call. */
  watchPolls(): PollPlaces {
    return (this.places = new PollPlaces(this.execution.runtime));
  }

  /** The clock has moved while some code had yet to run. */
  get hasBeenSlow(): boolean {
    return this.moves?.hasBeenSlow ?? false;
  }

  get schedule(): Schedule {
    return { knowledge: this.context.knowledge, deviations: this.deviations };
  }

  /** Whether a finding of this execution counts. */
  counts({ kind, length }: Finding): boolean {
    return !(
      this.hasBeenSlow &&
      TIMING.has(kind) &&
      (kind !== 'missed-goal' || length !== undefined)
    );
  }

  start(): void {
    const { execution, context } = this;
    execution.build();
    this.moves = new Moves(execution, context.names, context.knowledge);
    this.footprints.watch();
  }

  offered(): Move[] {
    return this.moves.list(this.lastAgent);
  }

  /** Reports what is open at its `end`, and leaves the streams as they are. */
  stop(): void {
    this.execution.runtime.analyses.stop(this.end!);
  }

  execute(): this {
    const { execution, context, policy } = this;
    this.start();
    const { stepLimit = MAX_STEPS, stuck } = context.knowledge;
    while (this.end === undefined) {
      if (this.steps.length === stuck?.roundFrom) {
        const { bus } = execution.runtime;
        bus.publish({ type: 'round', time: bus.now, steps: stuck.steps - stuck.roundFrom });
      }
      if (this.failure || execution.runtime.hasFailed) this.end = 'failed';
      else if (this.steps.length === stuck?.steps) this.endStuck(stuck.waits);
      else if (this.steps.length >= stepLimit) {
        context.cuts.steps = true;
        return this;
      } else {
        const moves = this.fair(this.offered());
        const index = policy.move(moves);
        if (index < 0) return this;
        if (moves.length > 1) this.decide(index, 0);
        this.make(moves[index]!);
      }
    }
    const hadFailed = this.failure !== undefined;
    execution.runtime.close(this.end);
    this.failsByCut = this.end === 'until' && !hadFailed && !stuck && this.failure !== undefined;
    return this;
  }

  /** Lets a waiting poll go round for up to `steps` steps, and tells whether it ended by itself. */
  persist(thread: KernelThread, steps: number): boolean {
    const { core } = thread;
    for (
      let left = steps;
      left > 0 && thread.isPolling && !this.execution.runtime.hasFailed;
      left--
    ) {
      if (core.contenders?.includes(thread)) core.select(thread);
      this.rules.wakeAll();
      if (!core.canStep) break;
      this.execution.stepPoll(core);
    }
    return !thread.isPolling || this.execution.runtime.hasFailed;
  }

  private endStuck(waits: readonly number[]): void {
    const { stuck } = this.execution.runtime.analyses.hangs;
    const open = stuck.open();
    stuck.proved = new Set(waits.flatMap((index) => open[index]?.name ?? []));
    this.end = 'until';
  }

  protected make(move: Move): void {
    const { footprints, steps } = this;
    const step = (this.current = newStepRecord(
      move,
      this.execution.clock.now,
      steps.at(-1)?.fingerprint ?? 0,
    ));
    if (move.kind === 'step') this.stepCore(step, move.core, move.task);
    else {
      footprints.begin(step);
      if (move.kind === 'ring') this.ring(step, move.alarm);
      else if (move.kind === 'persist') this.outlast(step, move.thread, move.steps);
      else this.passTime(step);
      footprints.end();
    }
    step.fingerprint = mix(step.fingerprint, hashOf(step.thread ?? move.kind));
    steps.push(step);
    this.rules.stepped(step);
    for (const { contenders, running } of footprints.addDirectAccesses(step)) {
      // A poll may be waiting for what was changed, so it has to prove endless again.
      for (const thread of contenders ?? [running])
        if (thread && move.kind === 'step') this.moves.endless.delete(thread.id);
    }
    this.context.cuts.directAccess ||= footprints.direct.isInUse;
    this.policy.stepped?.(step);
  }

  private stepCore(step: StepRecord, core: Core, task: KernelThread | undefined): void {
    const { execution, footprints } = this;
    const { alarms, now } = execution.clock;
    const wasDue =
      task && alarms.deadline <= now && alarms.entries.filter(({ deadline }) => deadline <= now);
    footprints.begin(step, core, task);
    const thread = core.running;
    step.thread = thread?.id ?? core.id;
    // A host's switch to this task may take time, which then comes first.
    if (core.busyUntil === Infinity) execution.step(core);
    // Cancelling what is due lets the tick come, which the host's other tasks can see.
    if (wasDue && wasDue.some(({ slot, deadline }) => slot < 0 || deadline > now))
      footprints.write(core.id, CPU);
    footprints.end(thread);
    step.hasReturned = thread?.record.isFinished === true && step.operation === 0;
    this.lastAgent = step.agent;
    if (!thread) return;
    this.races.stepped(thread, step);
    const isHeld = thread.isPolling && thread.record.spin !== undefined;
    if (isHeld) {
      this.poller = thread;
      // After a change it may be in another loop.
      const { outlasted } = this.moves;
      if (outlasted.get(thread.id) !== execution.runtime.changes) outlasted.delete(thread.id);
    }
    this.places?.stepped(thread.id, isHeld, this.steps.length + 1);
  }

  private ring(step: StepRecord, alarm: VirtualAlarm): void {
    const { runtime } = this.execution;
    const { names } = this.context;
    const source = runtime.find(alarm.source);
    step.operation = hashOf(alarm.source);
    step.fingerprint = mix(step.fingerprint, step.operation);
    this.execution.ring(alarm);
    runtime.settle();
    if (source?.kind !== 'hwi') return void (step.isGlobal = true);
    const { id, running } = runtime.coreOf(source.processor)!;
    this.footprints.write(id, CPU);
    if (running?.owner !== source || running.record.hasStarted) return;
    this.lastAgent = names.numberOf(id);
    // If slow code could make its next raise a lost one, where this one lands does matter.
    if (alarm.slot >= 0 && this.moves.mayBeSlowUntil(alarm.deadline)) return;
    step.handler = {
      thread: source.id,
      cpu: names.placeOf(id, CPU),
      mask: names.placeOf(id, MASK),
    };
  }

  private outlast(step: StepRecord, thread: KernelThread, retrySteps: number | undefined): void {
    const { endless, names } = this.context;
    const { fingerprint } = step;
    this.persisted = thread;
    const isLast = this.execution.nextInstant === Infinity;
    const place = `${thread.id}\n${this.execution.runtime.analyses.threads.get(thread.id).spin?.on}\n${isLast}`;
    const isKnown = endless.has(place) && this.moves.retryStepsOf(thread) === undefined;
    const rounds = isKnown ? RAISED_ROUNDS : isLast ? ROUNDS_OF_HANG : POLL_ROUNDS;
    if (!this.persist(thread, retrySteps ?? 4 * rounds)) {
      if (retrySteps === undefined) endless.add(place);
      else this.moves.outlasted.set(thread.id, this.execution.runtime.changes);
      this.moves.endless.add(thread.id);
      step.fingerprint = fingerprint;
    }
    this.lastAgent = names.numberOf(agentName(thread));
  }

  private passTime(step: StepRecord): void {
    const { execution } = this;
    const { knowledge, cuts } = this.context;
    const { cores, platform } = execution.runtime;
    for (const core of cores) {
      const workers = core.contenders?.filter(({ workLeft }) => workLeft > 0) ?? [];
      if (workers.length === 0) continue;
      core.select(workers[platform.chooser.pick(workers.length, 'task', core.id)]!);
      step.couldBeEarly = step.isGlobal = true;
    }
    if (step.kind === 'slow') {
      this.moves.hasBeenSlow = true;
      this.footprints.beSlow();
    }
    const next = execution.nextInstant;
    this.lastAgent = -1;
    if (next === Infinity) this.end = 'finished';
    else {
      execution.advanceTo(Math.min(next, knowledge.horizon));
      if (next > knowledge.horizon) [this.end, cuts.horizon] = ['until', true];
      execution.runtime.settle();
    }
  }

  /** An agent that has been passed over for very long gets its turn, as it would on a chip. */
  private fair(moves: Move[]): Move[] {
    const { servedAt } = this;
    const count = this.steps.length;
    if (count < FAIRNESS) return moves;
    const last = this.steps[count - 1]!.agent;
    const waited = moves.map(({ agent }) => (agent === last ? count : (servedAt[agent] ?? count)));
    servedAt.length = 0;
    moves.forEach(({ agent }, i) => (servedAt[agent] = waited[i]!));
    const overdue = moves.find(
      ({ kind }, i) => kind !== 'slow' && count - waited[i]! > FAIRNESS * moves.length,
    );
    if (!overdue) return moves;
    this.context.cuts.fairness = true;
    return [overdue];
  }

  private ask(choice: ChoicePoint): number {
    const answer = this.policy.answer(choice);
    if (this.current) this.current.hasChosen = true;
    this.answers.push([choice, answer]);
    this.decide(answer, choice.options[0]!);
    return answer;
  }

  private decide(value: number, byDefault: number): void {
    if (value !== byDefault) {
      this.deviations.push([this.decisions, value]);
      this.deviatingSteps = this.steps.length + 1;
    }
    this.decisions++;
  }

  private note(finding: Finding): void {
    if (!this.counts(finding)) return;
    this.findings.push(finding);
    if (finding.severity === 'error') this.failure ??= finding;
  }

  private notePoll(id: string): void {
    this.moves.hasSeenPoll = true;
    this.moves.endless.delete(id);
    // A search that remembers states can tell whether a poll is endless.
    if (!this.execution.runtime.store) this.context.cuts.polls.add(id);
  }
}

/** Whether other code of its core cannot run for as long as this thread, which is running, goes on. */
function keepsOthersOut(thread: Ref | undefined): boolean {
  if (thread?.kind !== 'task') return true;
  const { ready, postedSwis, pendingHwis } = coreOf(thread as KernelThread).scheduler.view(2);
  return ready.length + postedSwis.length + pendingHwis.length > 1;
}
