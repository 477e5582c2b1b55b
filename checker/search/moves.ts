import { snapshotOf } from '../../base/data.js';
import type { Core, KernelThread } from '../../actors/kernel/core.js';
import type { Execution } from '../../platforms/simulation/execution.js';
import type { VirtualAlarm } from '../../base/clock.js';
import type { Time } from '../../base/time.js';
import type { Rules } from './bounds.js';
import type { NameTable } from './name-table.js';
import { agentName, type Move } from './step.js';

export const SLOWNESS = '(slowness)';
const NONE: readonly Move[] = [];

/** Lists what can happen next. Tokens name moves by their place in this list, so its order is fixed. */
export class Moves {
  /** The clock has moved while some code had yet to run. */
  hasBeenSlow = false;
  hasSeenPoll = false;
  /** Polls that have proved endless, and so let time pass. */
  readonly endless = new Set<string>();
  /** Threads with a long retry, whose present loop has outlasted it: `runtime.changes` at that time. */
  readonly outlasted = new Map<string, number>();
  private readonly known = new Map<Core | KernelThread | VirtualAlarm, Move>();
  private readonly pass: Move;
  private readonly slow: Move;
  private readonly tick: Time;

  constructor(
    private readonly execution: Execution,
    private readonly names: NameTable,
    private readonly rules: Rules,
  ) {
    this.pass = { kind: 'pass', agent: names.numberOf('(clock)') };
    this.slow = { kind: 'slow', agent: names.numberOf(SLOWNESS) };
    const { cores } = execution.runtime;
    this.tick = cores.reduce((least, { settings }) => Math.min(least, settings.tick), Infinity);
    execution.runtime.store?.keep({ save: () => this.save(), describe: () => this.describe() });
  }

  get mayYetBeSlow(): boolean {
    return this.rules.time === 'any' || (this.rules.time === 'near' && !this.hasBeenSlow);
  }

  /** The default comes first: the agent that stepped `last` at this instant, or else an alarm that is due. */
  list(last: number): Move[] {
    const { clock, runtime } = this.execution;
    const moves = clock.alarms.deadline <= clock.now ? this.rings() : [];
    const rings = moves.length;
    /** Some step cannot be put off merely by letting a host's other task consume its work. */
    let isPressing = rings > 0;
    for (const core of runtime.cores) {
      const { contenders } = core;
      if (contenders) {
        const before = moves.length;
        let hasWork = false;
        for (const task of contenders) {
          if (task.canStep) moves.push(this.stepOf(core, task));
          else hasWork ||= task.workLeft > 0;
        }
        isPressing ||= moves.length > before && !hasWork;
      } else if (core.canStep) {
        const { running } = core;
        moves.push(
          this.stepOf(core, running && agentName(running) !== core.id ? running : undefined),
        );
        isPressing = true;
      }
    }
    for (let i = 1; i < moves.length; i++) {
      const move = moves[i]!;
      if (move.agent !== last) continue;
      for (let at = i; at > 0; at--) moves[at] = moves[at - 1]!;
      moves[0] = move;
    }
    if (moves.length === 0 && this.hasSeenPoll) this.addPersisting(moves);
    const retries = this.hasSeenPoll && this.rules.retries ? this.retries() : NONE;
    // With nothing due, to pass would be to end the execution while a retry is under way.
    isPressing ||= retries.length > 0 && this.execution.nextInstant === Infinity;
    if (!isPressing && moves[0]?.kind !== 'persist') moves.push(this.pass);
    for (const retry of retries) moves.push(retry);
    // It is on offer even with no code left to run, so that it commutes with steps that ignore time.
    if (rings === 0 && this.mayBeSlowUntil(this.execution.nextInstant)) moves.push(this.slow);
    return moves;
  }

  /** Whether code may be so slow that the clock reaches `time` first. */
  mayBeSlowUntil(time: Time): boolean {
    const { time: mode, horizon } = this.rules;
    if (mode === 'exact' || time > horizon) return false;
    return mode === 'any' || (!this.hasBeenSlow && time - this.execution.clock.now <= this.tick);
  }

  /** In how many steps the thread's longest retry gives up, if it has a long one. */
  retryStepsOf({ id }: KernelThread): number | undefined {
    const { index } = this.execution.runtime.analyses.threads.get(id);
    return this.rules.retries?.find(([thread]) => thread === index)?.[1];
  }

  private save(): () => void {
    const { hasBeenSlow, hasSeenPoll } = this;
    const restore = hasSeenPoll ? snapshotOf([this.endless, this.outlasted]) : undefined;
    return () => {
      if (restore) restore();
      else if (this.hasSeenPoll) [this.endless, this.outlasted].forEach((each) => each.clear());
      this.hasBeenSlow = hasBeenSlow;
      this.hasSeenPoll = hasSeenPoll;
    };
  }

  private describe(): unknown {
    const isSlow = this.hasBeenSlow;
    if (!this.hasSeenPoll) return isSlow ? '(slow)' : undefined;
    const { runtime } = this.execution;
    const polls = [...this.endless]
      .filter((id) => runtime.analyses.threads.get(id).spin)
      .concat(
        Array.from(this.outlasted, ([id, changes]) => `${id} ${changes === runtime.changes}`),
      );
    return polls.length > 0 ? ['(moves)', isSlow, polls.sort()] : isSlow ? '(slow)' : undefined;
  }

  private retries(): Move[] {
    return this.pollers().flatMap((thread): Move[] => {
      const steps = this.retryStepsOf(thread);
      if (steps === undefined || thread.canStep || this.outlasted.has(thread.id)) return [];
      const agent = this.names.numberOf(`(retry of ${thread.id})`);
      return [{ kind: 'persist', agent, thread, steps }];
    });
  }

  /** Threads that wait in a poll, and have the CPU or could be given it. */
  private pollers(): KernelThread[] {
    return this.execution.runtime.cores
      .flatMap((core) => core.contenders ?? core.running ?? [])
      .filter((thread) => thread.isPolling && thread.workLeft === 0);
  }

  private rings(): Move[] {
    const { alarms, now } = this.execution.clock;
    return alarms.entries
      .filter(({ deadline }) => deadline <= now)
      .sort((a, b) => a.order - b.order)
      .map((alarm) => this.known.get(alarm) ?? this.rememberRing(alarm));
  }

  private rememberRing(alarm: VirtualAlarm): Move {
    const twins = [...this.known.values()].filter(
      (move) => move.kind === 'ring' && move.alarm.source === alarm.source,
    );
    const agent = this.names.numberOf(`(alarm ${twins.length} of ${alarm.source})`);
    return this.remember(alarm, { kind: 'ring', agent, alarm });
  }

  private stepOf(core: Core, task: KernelThread | undefined): Move {
    const owner = task ?? core;
    return (
      this.known.get(owner) ??
      this.remember(owner, { kind: 'step', agent: this.names.numberOf(owner.id), core, task })
    );
  }

  private remember(owner: Core | KernelThread | VirtualAlarm, move: Move): Move {
    this.known.set(owner, move);
    this.execution.runtime.store?.onUndo(() => this.known.delete(owner));
    return move;
  }

  private addPersisting(moves: Move[]): void {
    for (const thread of this.pollers()) {
      if (this.endless.has(thread.id)) continue;
      moves.push({ kind: 'persist', agent: this.names.numberOf(`(poll of ${thread.id})`), thread });
    }
  }
}
