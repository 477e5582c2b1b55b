import type { Move, StepRecord } from '../search/step.js';
import { ANYTHING, Futures, type Future } from './futures.js';
import type { UndoableRun } from './undoable-run.js';

const NONE: readonly never[] = [];
const UNTRIED = 1.5;
const MOST_WIDTHS = 100_000;

/** What the reduction keeps of a state on the search's stack. */
export class Expansion {
  /** The agents whose moves have been taken, and the steps that those made. */
  readonly agents: number[] = [];
  readonly steps: Pick<StepRecord, 'reads' | 'writes'>[] = [];
  /** Those agents, and others that cannot move before one of them has. */
  readonly members: number[] = [];
  /** Every move must be taken. */
  isFull = false;
  /** Nothing is known of what can follow. */
  isUnbounded = false;
  /** The cores that have no step until someone writes their CPU, whose place is their own number. */
  waiting: readonly number[] = NONE;
  /** The cores whose ticks have no alarm set. Only the core itself can set that. */
  tickless: readonly number[] = NONE;
  /** The moves before which code cannot be slow. */
  urgent: readonly Move[] = NONE;
  /** What stands for the first move in `widths`. */
  firstKey: number | undefined = undefined;

  constructor(
    readonly moves: readonly Move[],
    readonly future: Future,
  ) {}
}

/**
 * Partial-order reduction by persistent sets. From each state it takes one agent's move, and learns
 * all that anyone can then do before time passes. Another agent's move is taken too only if that agent
 * may touch what a taken move touches. Time waits for every agent, so none is put off past an instant.
 */
export class Reduction {
  readonly futures = new Futures();
  /** By depth, for their memory. */
  private readonly pool: Future[] = [];
  /** By an agent and its thread's state: how many moves had to be taken when that one came first. */
  private readonly widths = new Map<number, number>();

  begin(run: UndoableRun, moves: readonly Move[], depth: number): Expansion {
    const future = (this.pool[depth] = this.futures.empty(this.pool[depth]));
    const expansion = new Expansion(moves, future);
    if (moves.length > 1) {
      expansion.waiting = run.waitingCores();
      expansion.tickless = run.ticklessCores();
      expansion.urgent = moves.filter((move) => run.holdsClockBack(move));
    }
    expansion.isFull = moves.some(({ kind }) => kind === 'pass' || kind === 'persist');
    this.noteSpins(expansion, run);
    return expansion;
  }

  /** The next move to take from a state, if the moves so far are not enough. */
  nextMove(expansion: Expansion, run: UndoableRun): Move | undefined {
    const { moves, agents } = expansion;
    if (agents.length === moves.length) return undefined;
    let move = agents.length === 0 && moves.length > 1 ? this.mostPromising(expansion) : moves[0];
    if (agents.length > 0) {
      const isFull = expansion.isFull || expansion.isUnbounded;
      const rival = isFull ? undefined : this.nextRival(expansion, run);
      if (!isFull && rival === undefined) return undefined;
      move = moves.find(({ agent }) => agent === rival);
      if (rival === run.slowness) move ??= expansion.urgent[0];
      // A rival that cannot move yet may be enabled by any of the others.
      expansion.isFull ||= !move;
      move ??= moves.find(({ agent }) => !agents.includes(agent));
    }
    agents.push(move!.agent);
    expansion.members.push(move!.agent);
    if (expansion.urgent.includes(move!)) expansion.members.push(run.slowness);
    return move;
  }

  /** The state's own move has made `step`, after which `offered` can be taken. */
  noteFirst(
    expansion: Expansion,
    step: StepRecord,
    offered: readonly Move[],
    run: UndoableRun,
  ): void {
    if (expansion.isFull || expansion.moves.length === 1) return;
    expansion.steps.push(step);
    expansion.isFull =
      run.mayDisableOthers(step, expansion.members.includes(run.slowness)) ||
      expansion.moves.some(
        ({ agent }) => agent !== step.agent && !offered.some((move) => move.agent === agent),
      );
  }

  /** Any step on the way to the next state. It tells whether what follows it is still of this instant. */
  note(expansion: Expansion, step: StepRecord, run: UndoableRun, hadRivals: boolean): boolean {
    const { future } = expansion;
    const { agent, reads, writes, kind } = step;
    // These wait until nobody else can move.
    const isLast = kind === 'pass' || (kind === 'persist' && !run.context.knowledge.retries);
    if (isLast && !step.couldBeEarly && !(hadRivals && kind === 'pass' && run.hasHost))
      return false;
    if (step.isGlobal) expansion.isUnbounded = true;
    for (const place of reads) this.futures.add(future, agent, place, false);
    // Slowness ends work too, but a core that has a step to take has no work under way.
    for (const place of kind === 'slow' ? [run.time] : writes)
      this.futures.add(future, agent, place, true);
    this.noteSpins(expansion, run);
    return true;
  }

  /** What can follow a successor can follow the state too. */
  include(expansion: Expansion, future: number): void {
    if (future === ANYTHING) expansion.isUnbounded = true;
    else this.futures.include(expansion.future, future);
  }

  /**
   * The cycle condition. A successor that is still on the stack has a future that is not yet known,
   * and an agent that is put off all the way round a cycle would never move.
   */
  closeCycle(expansion: Expansion): void {
    expansion.isUnbounded = true;
  }

  end({ future, isUnbounded, firstKey, agents }: Expansion): number {
    if (firstKey !== undefined && this.widths.size < MOST_WIDTHS)
      this.widths.set(firstKey, agents.length);
    return isUnbounded ? ANYTHING : this.futures.numberOf(future);
  }

  /** The move that needed the fewest others beside it when it was last taken first. */
  private mostPromising(expansion: Expansion): Move {
    let [best, least] = [expansion.moves[0]!, Infinity];
    for (const move of expansion.moves) {
      if (expansion.isFull || least === 1 || (move.kind !== 'step' && move.kind !== 'ring'))
        continue;
      const thread = move.kind === 'step' ? (move.task ?? move.core.running) : undefined;
      const key = ((thread?.share?.high ?? 0) >> 2) + move.agent;
      const width = this.widths.get(key) ?? UNTRIED;
      if (width >= least) continue;
      [best, least] = [move, width];
      expansion.firstKey = key;
    }
    return best;
  }

  /** One that cannot move before some member has becomes a member itself, and needs no move taken. */
  private nextRival(expansion: Expansion, run: UndoableRun): number | undefined {
    const { waiting, tickless, members, steps } = expansion;
    for (;;) {
      const rival = this.rivalOf(expansion);
      if (rival === undefined) return undefined;
      const core = run.coreOfTick(rival);
      if (waiting.includes(rival)) steps.push({ reads: [rival], writes: [] });
      else if (!tickless.includes(core!) || !members.includes(core!)) return rival;
      members.push(rival);
    }
  }

  private rivalOf({ steps, future, members: agents }: Expansion): number | undefined {
    const { futures } = this;
    for (const { reads, writes } of steps) {
      let rival: number | undefined;
      for (const place of reads) rival ??= futures.rivalOf(future, agents, place, false);
      for (const place of writes) rival ??= futures.rivalOf(future, agents, place, true);
      if (rival !== undefined) return rival;
    }
    return undefined;
  }

  /** A thread that spins takes no steps, but it reads the words that could end its spin. */
  private noteSpins({ future }: Expansion, run: UndoableRun): void {
    run.forEachSpin((agent, place) => this.futures.add(future, agent, place, false));
  }
}
