import type { Move, Policy, ChoicePoint, StepRecord } from './step.js';
import type { Deviation } from './controlled-run.js';

/** The policy that takes the default at every decision but the listed ones. */
export class ReplayPolicy implements Policy {
  /** A deviation named a move or a value that the model does not offer. */
  isLost = false;
  protected steps = 0;
  private decisions = 0;
  private next = 0;

  /** It abandons the execution after `lastStep` steps. */
  constructor(
    private readonly deviations: readonly Deviation[],
    private readonly lastStep: number = Infinity,
  ) {}

  move(moves: readonly Move[]): number {
    if (this.isLost || this.steps >= this.lastStep) return -1;
    const index = moves.length > 1 ? (this.decide() ?? 0) : 0;
    this.isLost = index >= moves.length;
    return this.isLost ? -1 : index;
  }

  answer({ options, least, most }: ChoicePoint): number {
    const value = this.decide() ?? options[0]!;
    this.isLost ||= value < least || value > most;
    return this.isLost ? options[0]! : value;
  }

  stepped(_step: StepRecord): void {
    this.steps++;
  }

  private decide(): number | undefined {
    const deviation = this.deviations[this.next];
    if (deviation?.[0] !== this.decisions++) return undefined;
    this.next++;
    return deviation[1];
  }
}
