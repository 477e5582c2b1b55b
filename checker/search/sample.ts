import type { SeededChooser } from '../../actors/runtime/chooser.js';
import { mix } from './hash.js';
import type { ChoicePoint, Move, Policy, StepRecord } from './step.js';

/** Two conflicting steps of one execution, to be tried the other way round. */
export interface Reversal {
  readonly key: number;
  /** The agents of that execution's steps, and its answers. */
  readonly agents: readonly number[];
  readonly answers: readonly number[];
  readonly earlier: number;
  readonly later: number;
}

export type Style = 'byPlace' | 'byAgent' | 'reversal' | 'bursts';

/** How long the last execution was, and how many chances it had to be slow or to fail. */
export interface RunShape {
  steps: number;
  /** The most steps at one instant. */
  burst: number;
  slowChances: number;
  faultChances: number;
}

/** The policy of one sampled execution: the move with the highest rank goes first. */
export class Sample implements Policy {
  readonly seen: RunShape = { steps: 0, burst: 1, slowChances: 0, faultChances: 0 };
  private readonly placeRanks = new Map<number, number>();
  private readonly agentRanks: number[] = [];
  private readonly previous: number[] = [];
  /** How likely an agent or a place is to get a new rank each time it steps. */
  private readonly rerankChance: number;
  private readonly slowAt: number;
  private readonly faultAt: number;
  private readonly lossiness: number;
  private readonly burst: number;
  /** By agent: the step at which an alarm that is due will ring. */
  private readonly ringSteps = new Map<number, number>();
  private instantBegan = 0;
  private answered = 0;
  /** The steps that the later agent of a reversal has yet to take before the earlier may. */
  private stepsAhead = 0;

  constructor(
    private readonly random: SeededChooser,
    private readonly roles: readonly number[],
    { steps, burst, slowChances, faultChances }: RunShape,
    private readonly style: Style,
    private readonly reversal: Reversal | undefined,
  ) {
    const often = [0.05, 0.2, 0.6][random.pick(3)]!;
    const seldom = (1 + random.pick(3)) / steps;
    this.rerankChance = style === 'bursts' ? often : style === 'byPlace' ? often / 4 : seldom;
    this.slowAt = random.chance(0.5) ? random.pick(slowChances + 1) : -1;
    this.faultAt = random.pick(Math.ceil(1.2 * faultChances) + 1);
    this.lossiness = often;
    this.burst = burst;
    if (reversal) {
      const { agents, earlier, later } = reversal;
      this.stepsAhead = agents
        .slice(earlier, later + 1)
        .filter((agent) => agent === agents[later]).length;
    }
  }

  move(moves: readonly Move[]): number {
    if (moves.length === 1) return 0;
    const { reversal, seen } = this;
    if (reversal && seen.steps < reversal.earlier) {
      const wanted = reversal.agents[seen.steps];
      for (let i = 0; i < moves.length; i++) if (moves[i]!.agent === wanted) return i;
    }
    const mayBeSlow = moves.at(-1)!.kind === 'slow';
    if (mayBeSlow && this.wantsSlow()) return moves.length - 1;
    let best = 0;
    let bestRank = -Infinity;
    for (let i = 0; i < moves.length - (mayBeSlow ? 1 : 0); i++) {
      const rank = this.rankOf(moves[i]!);
      if (rank <= bestRank) continue;
      best = i;
      bestRank = rank;
    }
    return best;
  }

  answer({ kind, options, least, most }: ChoicePoint): number {
    const { random, reversal, seen } = this;
    const isReplaying = reversal !== undefined && seen.steps < reversal.earlier;
    const replayed = isReplaying ? reversal.answers[this.answered++] : undefined;
    if (kind === 'fault') {
      const isNow = seen.faultChances++ === this.faultAt;
      return replayed === undefined ? Number(isNow) : Number(replayed === 1);
    }
    if (replayed !== undefined && replayed >= least && replayed <= most) return replayed;
    if (kind === 'loss' || kind === 'completion') return Number(random.chance(this.lossiness));
    return random.chance(0.75)
      ? options[random.pick(options.length)]!
      : random.between(least, most);
  }

  stepped({ agent, operation, kind }: StepRecord): void {
    const { random, reversal } = this;
    const index = this.seen.steps++;
    if (reversal && index >= reversal.earlier && agent === reversal.agents[reversal.later])
      this.stepsAhead--;
    if (kind === 'pass' || kind === 'slow') this.instantBegan = index;
    this.seen.burst = Math.max(this.seen.burst, index - this.instantBegan);
    if (kind === 'ring') this.ringSteps.delete(agent);
    else if (random.chance(this.rerankChance)) {
      this.placeRanks.delete(this.placeOf(agent));
      this.agentRanks[agent] = this.style === 'bursts' ? random.fraction() : -index;
    }
    this.previous[agent] = operation;
  }

  /** Slow once at a chosen chance; where the rules allow more, often again after that. */
  private wantsSlow(): boolean {
    const chance = this.seen.slowChances++;
    return (
      chance === this.slowAt ||
      (this.slowAt >= 0 && chance > this.slowAt && this.random.chance(this.lossiness))
    );
  }

  private rankOf({ agent, kind }: Move): number {
    const { random, reversal } = this;
    if (reversal && this.stepsAhead > 0) {
      if (agent === reversal.agents[reversal.later]) return 3;
      if (agent === reversal.agents[reversal.earlier]) return -1e9;
    }
    if (kind === 'ring') {
      const { ringSteps, seen } = this;
      // Half of the interrupts land at once, and the others at any step of their instant.
      if (!ringSteps.has(agent))
        ringSteps.set(agent, seen.steps + random.pick(2) * random.pick(this.burst));
      const wait = ringSteps.get(agent)! - seen.steps;
      return wait <= 0 ? 2 + random.fraction() / 2 : -1e6 - wait;
    }
    const own = (this.agentRanks[agent] ??= random.fraction());
    if (this.style !== 'byPlace') return own;
    const place = this.placeOf(agent);
    let rank = this.placeRanks.get(place);
    if (rank === undefined) this.placeRanks.set(place, (rank = random.fraction()));
    return rank + own * 1e-12;
  }

  private placeOf(agent: number): number {
    return mix(this.roles[agent] ?? agent, this.previous[agent] ?? 0) >> 2;
  }
}
