import type { Finding } from '../../streams/finding.js';
import type { Move, StepRecord } from '../search/step.js';
import { Reduction, type Expansion } from './reduction.js';
import { COMPLETE, ON_STACK, OPEN, StateTable } from './state-table.js';
import type { SavedState, UndoableRun } from './undoable-run.js';

/** Told of what an exploration comes to, with the run in the state that it speaks of. */
export interface Visitor {
  /** The run has ended, and is closed. */
  ended(run: UndoableRun): void;
  /** It has given a finding that is no error. */
  found(run: UndoableRun, finding: Finding): void;
  /** A state is new. The visitor may move the run, and then says so. */
  entered(run: UndoableRun, depth: number, state: number): boolean;
  /** The state lies among some that all lead to each other, and to no others. */
  trapped(run: UndoableRun, still: Set<string>, doesTimePass: boolean): void;
}

/** A state on the stack. */
class Node {
  move: Move | undefined = undefined;
  /** The next combination of answers to try with `move`. */
  answers: readonly number[] | undefined = undefined;
  /** The successor that is being explored is of the same instant. */
  isSameInstant = false;
  /** How many moves it has had. */
  taken = 0;

  constructor(
    readonly state: number,
    readonly saved: SavedState,
    readonly moves: readonly Move[],
    readonly expansion: Expansion | undefined,
    /** The count of edges when it was entered. */
    readonly enteredAt: number,
  ) {}
}

/** A state with one successor is stored only at the start of an instant, or after so many steps. */
const LONGEST_CHAIN = 64;
const DEFAULTS: readonly number[] = [];

/** Visits each state that a run can reach, depth first, and finds the sets of states with no way out. */
export class Exploration {
  readonly table = new StateTable();
  steps = 0;
  /** By the name of a thread or of another wait: the last edge on which it moved or ended. */
  readonly movedAt = new Map<string, number>();
  private run!: UndoableRun;
  private readonly stack: Node[] = [];
  /** The first state of each component that is still open, and all the states of those. */
  private readonly roots: number[] = [];
  private readonly open: number[] = [];
  private edges = 0;
  /** The last edge that left its component, and the last on which time passed. */
  private leftAt = 0;
  private timePassedAt = 0;
  /** The run is in the state at the top of the stack. */
  private isInPlace = false;

  /** With no `reduction`, it takes every move. */
  constructor(
    private readonly visitor: Visitor,
    private readonly reduction: Reduction | null = new Reduction(),
  ) {}

  get depth(): number {
    return this.stack.length;
  }

  get bytes(): number {
    return this.table.bytes + (this.reduction?.futures.bytes ?? 0);
  }

  /** Begins at the state that `run` is in. What earlier runs reached is not visited again. */
  begin(run: UndoableRun): void {
    this.run = run;
    run.execution.runtime.analyses.hangs.stuck.onEnd = (name) => this.movedAt.set(name, this.edges);
    this.arrive(undefined, run.offered());
  }

  /** Goes on for about so many edges, and tells whether anything is left. */
  advance(edges: number): boolean {
    const { stack } = this;
    // Other executions may have changed what the model keeps outside its builder.
    this.isInPlace = false;
    for (const last = this.edges + edges; stack.length > 0 && this.edges < last;) {
      const node = stack[stack.length - 1]!;
      if (!node.answers) [node.move, node.answers] = [this.nextMove(node), DEFAULTS];
      if (node.move) this.follow(node);
      else this.leave(node);
    }
    return stack.length > 0;
  }

  private nextMove(node: Node): Move | undefined {
    const { expansion, moves } = node;
    return expansion ? this.reduction!.nextMove(expansion, this.run) : moves[node.taken++];
  }

  private follow(node: Node): void {
    const { run, reduction, visitor } = this;
    const { expansion, saved } = node;
    if (!this.isInPlace) run.undo(saved);
    this.isInPlace = false;
    this.edges++;
    run.listed.use(node.answers!);
    let moves = node.moves;
    for (let [move, length] = [node.move!, 1]; ; move = moves[0]!, length++) {
      const step = run.take(move);
      this.noteMoved(step);
      if (expansion) node.isSameInstant = reduction!.note(expansion, step, run, moves.length > 1);
      if (run.end) break;
      moves = run.offered();
      if (expansion && length === 1) reduction!.noteFirst(expansion, step, moves, run);
      const isNewInstant = step.kind === 'pass' || step.kind === 'persist';
      if (moves.length > 1 || step.hasChosen || isNewInstant || length === LONGEST_CHAIN) break;
    }
    this.steps += run.steps.length - saved.steps;
    node.answers = run.listed.next();
    if (run.end) run.stop();
    for (let i = saved.findings; i < run.findings.length; i++)
      if (run.findings[i]!.severity !== 'error') visitor.found(run, run.findings[i]!);
    if (!run.end) return this.arrive(node, moves);
    this.leftAt = this.edges;
    if (expansion && run.end === 'failed') expansion.isUnbounded = true;
    visitor.ended(run);
  }

  private noteMoved({ thread, kind }: StepRecord): void {
    if (thread !== undefined) this.movedAt.set(thread, this.edges);
    else if (kind === 'pass' || kind === 'slow') this.timePassedAt = this.edges;
    else if (kind === 'persist') this.movedAt.set(this.run.persisted!.id, this.edges);
  }

  private arrive(from: Node | undefined, moves: readonly Move[]): void {
    const { run, table, roots, stack } = this;
    run.rehash();
    const { size } = table;
    const state = table.numberOf(run.store.high, run.store.low);
    if (state === size) {
      const isReduced = run.hasRivals && run.context.knowledge.time !== 'any';
      const expansion = isReduced ? this.reduction?.begin(run, moves, stack.length) : undefined;
      stack.push(new Node(state, run.save(), moves, expansion, this.edges));
      roots.push(state);
      this.open.push(state);
      this.isInPlace = !this.visitor.entered(run, stack.length, state);
      return;
    }
    const status = table.status[state]!;
    if (status === COMPLETE) this.leftAt = this.edges;
    else while (roots[roots.length - 1]! > state) roots.pop();
    if (!from?.expansion || !from.isSameInstant) return;
    if (status === ON_STACK) this.reduction!.closeCycle(from.expansion);
    else this.reduction!.include(from.expansion, table.futures[state]!);
  }

  private leave({ state, expansion, saved, enteredAt }: Node): void {
    const { table, stack, roots, open, run } = this;
    stack.pop();
    this.isInPlace = false;
    table.status[state] = OPEN;
    const parent = stack[stack.length - 1];
    if (expansion) {
      const future = (table.futures[state] = this.reduction!.end(expansion));
      if (parent?.isSameInstant) this.reduction!.include(parent.expansion!, future);
    }
    if (roots[roots.length - 1] !== state) return;
    roots.pop();
    while (open.length > 0 && open[open.length - 1]! >= state) table.status[open.pop()!] = COMPLETE;
    // With no edge that leaves the component, every edge since its first state is one of its own.
    if (this.leftAt <= enteredAt) {
      run.undo(saved);
      const waits = run.execution.runtime.analyses.hangs.stuck.open();
      const still = waits.filter(({ name }) => (this.movedAt.get(name) ?? 0) <= enteredAt);
      this.visitor.trapped(
        run,
        new Set(still.map(({ name }) => name)),
        this.timePassedAt > enteredAt,
      );
    }
    this.leftAt = this.edges;
  }
}
