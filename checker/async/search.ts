import { SeededChooser } from '../../actors/runtime/chooser.js';
import { Descent } from './descent.js';
import { Loops } from './loops.js';
import { partingStep, repeat, repeatWithOtherNumbers } from './repeat.js';
import { Run, type RunContext } from './run.js';
import type { Driven } from './sandbox.js';
import { first, strategyOf } from './strategies.js';
import { Tree } from './tree.js';

/** Two runs with the same answers that differ. The second is missing if only the tree saw it. */
export interface Divergence {
  readonly run: Run;
  readonly other: Run | undefined;
  readonly isRandom: boolean;
}

/** With more open decisions than this, runs finish branches off, and others are mere samples. */
const LARGEST_TREE = 300_000;
/** So many runs that call `Math.random()` are repeated with other numbers. */
const RANDOM_CHECKS = 10;

/** Tries the schedules of a scenario until one does not finish, or none is left. */
export class AsyncSearch {
  schedules = 0;
  /** The first run that neither finished nor was cut. */
  stopper: Run | undefined = undefined;
  divergence: Divergence | undefined = undefined;
  /** The first run that reached the step limit. */
  cut: Run | undefined = undefined;
  readonly loops = new Loops();
  readonly seen = {
    isTooDeep: false,
    hasMoreLengths: false,
    hasBackground: false,
    hasTimers: false,
    isRandom: false,
  };
  private tree = new Tree();
  private readonly chance: SeededChooser;
  private firstRun: Run | undefined = undefined;
  private randomChecks = 0;

  constructor(
    private readonly context: RunContext,
    seed: number,
  ) {
    this.chance = new SeededChooser(seed);
  }

  get isComplete(): boolean {
    return this.tree.isDone && !this.cut && !this.seen.isTooDeep;
  }

  *search(isSpent: () => boolean): Driven<void> {
    do yield* this.tryNext();
    while (!this.stopper && !this.divergence && !this.tree.isDone && !isSpent());
    if (this.stopper?.ending!.type === 'stuck') yield* this.stopper.awaitRealIo();
    if (this.stopper?.ending!.type === 'realIo' || this.divergence) return;
    // State that is kept outside the scenario shows in that a schedule no longer goes as it did.
    if (this.firstRun !== this.stopper) yield* this.holdToRepeat(this.firstRun!);
  }

  private *tryNext(): Driven<void> {
    const { context, loops, seen } = this;
    const serial = this.schedules++;
    const isCrowded = this.tree.size > LARGEST_TREE;
    const isSample = isCrowded && serial % 5 === 0;
    const strategy = isCrowded && !isSample ? first : strategyOf(serial, this.chance);
    const descent = new Descent(isSample ? new Tree() : this.tree, loops, strategy);
    const run = (descent.run = new Run(context, descent));
    yield* run.execute();
    this.firstRun ??= run;
    seen.hasTimers ||= run.hasTimers;
    seen.isRandom ||= run.randomness !== undefined;
    const { type } = run.ending!;
    if (type !== 'finished' && type !== 'cut') return void (this.stopper = run);
    if (type === 'cut') this.cut ??= run;
    descent.finish();
    seen.isTooDeep ||= descent.isTooDeep;
    seen.hasMoreLengths ||= descent.hasMoreLengths;
    seen.hasBackground ||= run.hasBackground;
    // An endless loop changes which moves are offered.
    if (descent.probe && loops.endless.size > 0) this.tree = new Tree();
    if (descent.hasDiverged) this.divergence = { run, other: undefined, isRandom: false };
    else if (run.randomness && this.randomChecks++ < RANDOM_CHECKS) {
      const other = yield* repeatWithOtherNumbers(context, run);
      if (other) yield* this.holdToRepeat(run);
      if (other) this.divergence ??= { run, other, isRandom: true };
    }
  }

  private *holdToRepeat(run: Run): Driven<void> {
    const other = yield* repeat(this.context, run);
    if (partingStep(run, other) !== undefined) this.divergence = { run, other, isRandom: false };
  }
}
