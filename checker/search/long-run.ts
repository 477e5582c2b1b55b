import { SeededChooser, type ChoiceKind } from '../../actors/runtime/chooser.js';
import type { ControlledRun } from './controlled-run.js';
import type { ChoicePoint, Move, Policy } from './step.js';

/** Whether each range of times is drawn from, or is at the end that loads the design most or least. */
export type Load = 'drawn' | 'heaviest' | 'lightest';

const LENGTHS = new Set<ChoicePoint['kind'] | undefined>(['work', 'measured', 'delay']);
const PICKS = new Set<ChoicePoint['kind']>(['choose', 'task', 'memory']);

export class LoadChooser extends SeededChooser {
  constructor(
    seed: number,
    private readonly load: Load,
  ) {
    super(seed);
  }

  override between(least: number, most: number, kind?: ChoiceKind): number {
    if (this.load === 'drawn') return super.between(least, most);
    return LENGTHS.has(kind) === (this.load === 'heaviest') ? most : least;
  }
}

/** The moves, by agent, and the answers of an execution. */
export interface Prefix {
  readonly agents: readonly number[];
  readonly answers: readonly number[];
}

export function prefixOf({ steps, answers }: ControlledRun): Prefix {
  return { agents: steps.map(({ agent }) => agent), answers: answers.map(([, value]) => value) };
}

/**
 * The policy of an execution that goes on past the horizon. After its prefix it chooses as `run`
 * does, and with the same draws, but for those of polls, faults and a host's tasks.
 */
export class LongRun implements Policy {
  private readonly random: LoadChooser;
  private moved = 0;
  private answered = 0;

  constructor(
    seed: number,
    load: Load,
    private readonly prefix: Prefix = { agents: [], answers: [] },
    /** It abandons the execution at the end of the prefix. */
    private readonly isStopped: boolean = false,
  ) {
    this.random = new LoadChooser(seed, load);
  }

  move(moves: readonly Move[]): number {
    const wanted = this.prefix.agents[this.moved++];
    if (wanted === undefined && this.isStopped) return -1;
    if (moves.length === 1) return 0;
    const kept = moves.findIndex(({ agent }) => agent === wanted);
    if (kept >= 0) return kept;
    const ring = moves.findIndex(({ kind }) => kind === 'ring');
    if (ring >= 0) return ring;
    const steps = moves.filter((move) => move.kind === 'step');
    if (steps.length === 0) return 0;
    const picked = steps
      .sort((a, b) => a.core.index - b.core.index)
      .reduce((best, move, i) => (this.random.pick(i + 1) === 0 ? move : best));
    return moves.indexOf(picked);
  }

  answer({ kind, options, least, most }: ChoicePoint): number {
    const kept = this.prefix.answers[this.answered++];
    if (kept !== undefined && kept >= least && kept <= most) return kept;
    if (kind === 'phase' || kind === 'fault' || kind === 'loss' || kind === 'completion')
      return options[0]!;
    return PICKS.has(kind) ? this.random.pick(most + 1) : this.random.between(least, most, kind);
  }
}
