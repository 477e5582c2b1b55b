import { Causality } from './causality.js';
import { QUIET_STEPS, foldQuietInterrupts } from './quiet-interrupts.js';
import { conflict, type Move, type Policy, type ChoicePoint, type StepRecord } from './step.js';

/** A decision with several options: a move, named by its agent, or a value. */
interface Node {
  readonly parent: Branch | undefined;
  readonly isMove: boolean;
  /** How many steps come before it. */
  readonly depth: number;
  readonly fingerprint: number;
  readonly options: readonly number[];
  /** The options that someone has tried or will try, and those that this search has yet to. */
  readonly claimed: number[];
  readonly pending: number[];
  /** Steps whose every continuation from here is covered elsewhere. */
  readonly asleep: StepRecord[];
}

export interface Branch {
  readonly node: Node;
  readonly option: number;
  /** The node's `asleep` when the branch was first taken. */
  asleep: readonly StepRecord[] | undefined;
}

const NOBODY: readonly StepRecord[] = [];

/**
 * Dynamic partial-order reduction with source sets and sleep sets: it tries one schedule of each
 * class that differs only in the order of independent steps. A node is kept only while a branch
 * under it is pending, so memory is bounded by the length of one execution.
 */
export class ReducedSearch implements Policy {
  /** An execution departed from the steps of an earlier one, with the same decisions. */
  divergedAt: number | undefined = undefined;
  private readonly causality = new Causality();
  private steps: StepRecord[] = [];
  /** By step: the step that had let its agent move. */
  private readonly enablerOf: number[] = [];
  private path: Branch[] = [];
  /** How many branches of `path` the present execution has passed. */
  private passed = 0;
  private asleep: readonly StepRecord[] = NOBODY;
  private enabled: readonly Move[] = [];
  /** By step: the node at which it was chosen, if it had rivals. */
  private nodes: (Node | undefined)[] = [];
  /** By agent: the step that let it move. */
  private enablers: number[] = [];
  /** The branch that the present step begins, if this is its first time. */
  private fresh: Branch | undefined = undefined;
  private replayed = 0;

  move(moves: readonly Move[]): number {
    const depth = this.steps.length;
    if (depth > 0) this.compare(moves, depth - 1);
    this.enabled = moves;
    if (this.divergedAt !== undefined) return -1;
    if (this.asleep.length > 0) {
      this.asleep = this.asleep.filter((step) => moves.some(({ agent }) => agent === step.agent));
    }
    const isNew = this.passed >= this.path.length;
    const first = isNew ? moves.findIndex(({ agent }) => !isAsleep(this.asleep, agent)) : 0;
    if (moves.length === 1 || first < 0) {
      this.nodes[depth] = undefined;
      return first;
    }
    if (isNew)
      this.open(
        moves.map(({ agent }) => agent),
        moves[first]!.agent,
        true,
      );
    const branch = this.pass();
    if (!branch) return -1;
    const { node, option } = branch;
    this.nodes[depth] = node;
    if (!branch.asleep) [branch.asleep, this.fresh] = [[...node.asleep], branch];
    this.asleep = branch.asleep;
    // Time that passes conflicts with all, and so with each step of a host and with slowness.
    if (isNew && moves.some(({ kind }) => kind === 'pass')) {
      for (const { kind, agent } of moves)
        if (kind === 'pass' || kind === 'slow') claim(node, agent);
    }
    // A long retry may stay on offer to the end, and then no race would lead to it.
    if (isNew) {
      for (const move of moves)
        if (move.kind === 'persist' && move.steps && !isCovered(node, move.agent))
          claim(node, move.agent);
    }
    const index = moves.findIndex((move) => move.agent === option);
    if (index < 0) this.divergedAt = depth;
    return index;
  }

  answer({ options }: ChoicePoint): number {
    if (options.length === 1) return options[0]!;
    if (this.passed >= this.path.length) {
      const node = this.open(options, options[0]!, false);
      for (const option of options.toReversed()) claim(node, option);
    }
    const option = this.pass()?.option ?? options[0]!;
    if (options.includes(option)) return option;
    this.divergedAt = this.steps.length;
    return options[0]!;
  }

  stepped(step: StepRecord): void {
    // The sleep sets keep steps for long, and folding must not change what the execution recorded.
    const own = { ...step };
    if (this.fresh && !step.hasChosen) this.fresh.node.asleep.push(own);
    this.fresh = undefined;
    if (this.asleep.length > 0) this.asleep = this.asleep.filter((other) => !conflict(other, step));
    this.enablerOf[this.steps.push(own) - 1] = this.enablers[step.agent] ?? -1;
    this.enablers[step.agent] = -1;
  }

  /** Adds a branch for each race of the execution that has just ended. An error disables everyone. */
  finish(hasFailed: boolean): void {
    const { steps, causality } = this;
    if (hasFailed) this.compare([], steps.length - 1);
    foldQuietInterrupts(steps);
    causality.restart(Math.max(0, this.replayed - QUIET_STEPS));
    steps.forEach((step, index) => {
      const races = causality.add(step, this.enablerOf[index]!);
      if (step.kind === 'pass' && !step.couldBeEarly) return;
      for (const earlier of races) {
        // The clock waits for every alarm that is due.
        if (step.kind !== 'slow' || steps[earlier]!.kind !== 'ring') this.reverse(earlier);
      }
    });
  }

  /** Prepares the next execution under the deepest pending branch, and tells whether there is one. */
  advance(): boolean {
    const deepest = this.path.findLastIndex(({ node }) => node.pending.length > 0);
    if (deepest < 0) return false;
    const { node } = this.path[deepest]!;
    this.path.length = deepest;
    this.path.push({ node, option: node.pending.pop()!, asleep: undefined });
    this.restart(node.depth);
    return true;
  }

  /** The first branch that the last execution chose for itself, unless it left nothing to try. */
  firstOpenBranch(entered: Branch | undefined): Branch | undefined {
    const own = this.path.slice(entered ? this.path.indexOf(entered) + 1 : 0);
    return own.some(({ node }) => node.pending.length > 0) ? own[0] : undefined;
  }

  /**
   * Gives a branch for each option of a branch's node. With all of them taken, no race can add one
   * there, so each can be searched without the others.
   */
  split(first: Branch): Branch[] {
    const { node } = first;
    for (const option of node.options)
      if (!node.isMove || !isCovered(node, option)) claim(node, option);
    const others = node.pending.splice(0).map((option) => ({ node, option, asleep: undefined }));
    return [first, ...others];
  }

  /** Prepares the next execution under a branch that `split` gave, or else from the start. */
  enter(branch: Branch | undefined): void {
    this.path = [];
    for (let at = branch; at; at = at.node.parent) this.path.push(at);
    this.path.reverse();
    this.restart(0);
  }

  private reverse(earlier: number): void {
    const node = this.nodes[earlier];
    if (!node) return;
    const starters = this.causality
      .startersOfReversal(earlier)
      .filter((agent) => node.options.includes(agent));
    if (starters.length > 0 && !starters.some((agent) => isCovered(node, agent)))
      claim(node, starters.at(-1)!);
  }

  private restart(kept: number): void {
    this.steps = [];
    this.replayed = kept;
    this.passed = 0;
    this.asleep = NOBODY;
    this.enablers = [];
    this.enabled = [];
  }

  private open(options: readonly number[], option: number, isMove: boolean): Node {
    const { steps } = this;
    const node: Node = {
      parent: this.path.at(-1),
      isMove,
      depth: steps.length,
      fingerprint: steps.at(-1)?.fingerprint ?? 0,
      options,
      claimed: [option],
      pending: [],
      asleep: [...this.asleep],
    };
    this.path.push({ node, option, asleep: undefined });
    return node;
  }

  private pass(): Branch | undefined {
    const { steps } = this;
    const branch = this.path[this.passed++]!;
    const { depth, fingerprint } = branch.node;
    if (depth === steps.length && fingerprint === (steps.at(-1)?.fingerprint ?? 0)) return branch;
    this.divergedAt ??= Math.min(depth, steps.length);
    return undefined;
  }

  /** Notes whom the step `index` enabled, and tries first instead whomever it disabled. */
  private compare(moves: readonly Move[], index: number): void {
    const { enabled, steps } = this;
    const node = this.nodes[index];
    const stepper = steps[index]?.agent;
    if (node && index >= this.replayed) {
      for (const { agent } of enabled) {
        const isDisabled = agent !== stepper && !moves.some((move) => move.agent === agent);
        if (isDisabled && !isCovered(node, agent)) claim(node, agent);
      }
    }
    for (const move of moves) {
      if (move.agent === stepper || enabled.some(({ agent }) => agent === move.agent)) continue;
      // Any of several writes may end a spin, so the one that did is not the only way.
      const isSpinning = move.kind === 'step' && (move.task ?? move.core.running)?.record.spin;
      this.enablers[move.agent] =
        isSpinning || move.kind === 'slow' || move.kind === 'pass' ? -1 : index;
    }
  }
}

function isAsleep(asleep: readonly StepRecord[], agent: number): boolean {
  return asleep.some((step) => step.agent === agent);
}

function isCovered(node: Node, agent: number): boolean {
  return node.claimed.includes(agent) || isAsleep(node.asleep, agent);
}

function claim(node: Node, option: number): void {
  if (node.claimed.includes(option)) return;
  node.claimed.push(option);
  node.pending.push(option);
}
