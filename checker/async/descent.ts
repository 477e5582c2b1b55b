import { mix } from '../search/hash.js';
import { EXTRA_ROUNDS, overtake, PROBE_STEPS, type Loops } from './loops.js';
import type { Operation } from './operation.js';
import type { Policy } from './plan.js';
import type { Run } from './run.js';
import type { Strategy } from './strategies.js';
import type { Decision, Tree } from './tree.js';

/** A run takes the default after so many decisions, and the search is then not complete. */
export const DEEPEST = 2000;
/** How many different lengths are tried for one `io` at one point of a schedule. */
export const MOST_LENGTHS = 16;

/** The policy of one run of a search, which goes down a branch of the tree that is still open. */
export class Descent implements Policy {
  run!: Run;
  /** An earlier run with the same answers was asked something else. */
  hasDiverged = false;
  isTooDeep = false;
  /** Some `io` had more lengths that matter than are tried. */
  hasMoreLengths = false;
  /** It has left the tree to learn whether a loop ends while `waiting` is held back. */
  probe: { readonly waiting: Operation; readonly from: number; isOver: boolean } | undefined;
  /** An endless loop goes round, while this waits, until another timer is next. */
  private outwaited: { readonly waiting: Operation; readonly from: number } | undefined;
  private extraRounds = 0;
  private readonly lengths: [step: number, most: number, Decision][] = [];

  constructor(
    private readonly tree: Tree,
    private readonly loops: Loops,
    private readonly strategy: Strategy,
  ) {
    tree.rewind();
  }

  move(moves: readonly Operation[], step: number): number {
    const waiting = this.probe || this.run.hasReturned ? undefined : this.loops.suspect(moves);
    if (waiting) this.probe = { waiting, from: step - 1, isOver: false };
    if (this.probe) return this.probeWith(moves);
    if (moves.length === 1) return 0;
    const index = this.goOnWaiting(moves) ?? this.decideAmong(moves, step);
    overtake(moves[index]!, moves);
    return index;
  }

  lateness(most: number, step: number): number {
    if (this.outwaited) return 0;
    const decision = this.ask([0]);
    if (decision) this.lengths.push([step, most, decision]);
    return this.answer(decision);
  }

  choose(count: number): number {
    return count > 1 ? this.answer(this.ask(Array.from({ length: count }, (_, i) => i))) : 0;
  }

  /** Call it once the run has ended without a failure. */
  finish(): void {
    if (this.probe) return this.endProbe();
    this.hasDiverged ||= !this.isTooDeep && this.tree.expectsMore;
    const { criticalLateness, plan } = this.run;
    for (const [step, most, { answers }] of this.lengths) {
      const length = plan.lateness[step - 1]! + (criticalLateness.get(step) ?? Infinity);
      if (length > most || answers.includes(length)) continue;
      if (answers.length < MOST_LENGTHS) answers.push(length);
      else this.hasMoreLengths = true;
    }
    this.tree.close();
  }

  private decideAmong(moves: readonly Operation[], step: number): number {
    const { loops } = this;
    const isRationed = this.extraRounds >= EXTRA_ROUNDS;
    const allowed: number[] = [];
    moves.forEach((move, index) => {
      const waiting = isRationed ? loops.overtakenAgain(move, moves) : undefined;
      if (!waiting || (move.timer && loops.hasOtherTimer(this.run.pendingTimers, waiting)))
        allowed.push(index);
    });
    const index = allowed.length > 1 ? this.answer(this.ask(allowed), moves) : allowed[0]!;
    const waiting = loops.overtakenAgain(moves[index]!, moves);
    if (waiting && isRationed) this.outwaited = { waiting, from: step };
    else if (waiting) this.extraRounds++;
    return index;
  }

  private goOnWaiting(moves: readonly Operation[]): number | undefined {
    if (!this.outwaited) return undefined;
    const { waiting, from } = this.outwaited;
    const begun = moves.findIndex(({ complete, step }) => complete && step >= from);
    const timer = moves.findIndex(({ timer, key }) => timer && this.loops.isEndless(key, waiting));
    const index = begun >= 0 ? begun : timer;
    if (index >= 0 && this.loops.hasOtherTimer(this.run.pendingTimers, waiting)) return index;
    return (this.outwaited = undefined);
  }

  private probeWith(moves: readonly Operation[]): number {
    const { waiting, from, isOver } = this.probe!;
    if (isOver) return 0;
    const index = moves.findIndex((move) => move !== waiting);
    const isPending = moves.includes(waiting) || this.run.pendingTimers.includes(waiting.timer!);
    if (index >= 0 && isPending && this.run.taken.length - from < PROBE_STEPS) return index;
    this.endProbe();
    return 0;
  }

  private endProbe(): void {
    const probe = this.probe!;
    if (!probe.isOver) this.loops.learn(probe.waiting, this.run.taken.slice(probe.from));
    probe.isOver = true;
  }

  private ask(answers: number[]): Decision | undefined {
    if (this.probe || this.hasDiverged) return undefined;
    if ((this.isTooDeep = this.tree.depth >= DEEPEST)) return undefined;
    const decision = this.tree.ask(mix(this.run.fingerprint, answers.length), answers);
    this.hasDiverged = !decision;
    return decision;
  }

  private answer(decision: Decision | undefined, moves?: readonly Operation[]): number {
    if (!decision) return 0;
    const { open, answers } = decision;
    const offered = moves && open.map((index) => moves[answers[index]!]!);
    return this.tree.answer(decision, open[this.strategy(open.length, offered)]!);
  }
}
