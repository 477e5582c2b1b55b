import type { SeededChooser } from '../actors/runtime/chooser.js';
import type { Move, Policy, Question } from './step.js';

const LENGTHS = new Set<Question['kind']>(['work', 'measured', 'delay']);

/**
 * The policy of an execution that goes on far past the horizon, for what takes time to build up,
 * such as a backlog. It draws each open value, or puts the design under its heaviest load.
 */
export class LongRun implements Policy {
  /** It abandons the execution after `stepsLeft` steps. */
  constructor(
    private readonly random: SeededChooser,
    private readonly isHeaviest: boolean,
    private stepsLeft: number,
  ) {}

  move(moves: readonly Move[]): number {
    return this.stepsLeft-- > 0 ? this.random.pick(moves.length) : -1;
  }

  answer({ kind, options, least, most }: Question): number {
    if (kind === 'fault' || kind === 'loss') return options[0]!;
    if (!this.isHeaviest) return this.random.between(least, most);
    return LENGTHS.has(kind) ? most : options[0]!;
  }
}
