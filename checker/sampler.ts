import type { SeededChooser } from '../actors/runtime/chooser.js';
import { mix } from './hash.js';
import type { Move, Policy, Question, Step } from './step.js';
import type { Walk } from './walk.js';

/** Two conflicting steps of one execution, to be tried the other way round. */
interface Reversal {
  readonly key: number;
  /** The agents of that execution's steps, and its answers. */
  readonly agents: readonly number[];
  readonly answers: readonly number[];
  readonly earlier: number;
  readonly later: number;
}

type Style = 'byPlace' | 'byAgent' | 'reversal' | 'bursts';

const STYLES: readonly Style[] = [
  'byPlace',
  'reversal',
  'byAgent',
  'reversal',
  'byPlace',
  'bursts',
];
/** The first calls of a thread tell its role: threads that run the same code share one. */
const CALLS_OF_ROLE = 3;
const MOST_REVERSALS = 500;
const MOST_ORDERS = 200_000;

/**
 * Samples schedules, guided by conflicts. It thinks in places in the code rather than in threads,
 * so a hundred workers that run one function count as one, and it aims at orders of conflicting
 * steps that it has not seen yet.
 */
export class Sampler {
  private readonly roles: number[] = [];
  /** Each order of two conflicting places that has been seen, or aimed at. */
  private readonly orders = new Set<number>();
  private readonly reversals: Reversal[] = [];
  private samples = 0;
  private history: History = { steps: 1, slowChances: 0, faultChances: 0 };

  constructor(private readonly random: SeededChooser) {}

  next(): Sample {
    const { random, reversals } = this;
    const style = STYLES[this.samples++ % STYLES.length]!;
    let reversal: Reversal | undefined;
    while (style === 'reversal' && !reversal && reversals.length > 0) {
      const [candidate] = reversals.splice(random.pick(reversals.length), 1);
      if (!this.orders.has(candidate!.key)) this.orders.add((reversal = candidate!).key);
    }
    const fallback = style === 'reversal' && !reversal ? 'byPlace' : style;
    return new Sample(random, this.roles, this.history, fallback, reversal);
  }

  /** Learns from any execution, sampled or not. */
  learn({ steps, answers }: Walk, sample?: Sample): void {
    if (sample) this.history = sample.seen;
    else this.history = { ...this.history, steps: steps.length };
    if (this.orders.size > MOST_ORDERS) this.orders.clear();
    const places = this.placesOf(steps);
    const lastWrite = new Map<number, number>();
    const lastRead = new Map<number, number>();
    let source: Pick<Reversal, 'agents' | 'answers'> | undefined;
    const note = (earlier: number | undefined, later: number): void => {
      if (earlier === undefined || steps[earlier]!.agent === steps[later]!.agent) return;
      const order = mix(places[earlier]!, places[later]!);
      if (this.orders.has(order)) return;
      this.orders.add(order);
      source ??= {
        agents: steps.map(({ agent }) => agent),
        answers: answers.map(([, value]) => value),
      };
      const reversal = { ...source, key: mix(places[later]!, places[earlier]!), earlier, later };
      const isFull = this.reversals.length === MOST_REVERSALS;
      this.reversals[isFull ? this.random.pick(MOST_REVERSALS) : this.reversals.length] = reversal;
    };
    steps.forEach(({ reads, writes }, index) => {
      for (const place of reads) note(lastWrite.get(place), index);
      for (const place of writes) {
        note(lastWrite.get(place), index);
        note(lastRead.get(place), index);
        lastWrite.set(place, index);
      }
      for (const place of reads) lastRead.set(place, index);
    });
  }

  /** Where in the code each step is: its agent's role, that agent's last call, and its own. */
  private placesOf(steps: readonly Step[]): number[] {
    const { roles } = this;
    const firsts = new Map<number, number[]>();
    for (const { agent, operation } of steps) {
      if (roles[agent] !== undefined) continue;
      const calls = firsts.get(agent) ?? [];
      if (calls.length < CALLS_OF_ROLE) firsts.set(agent, [...calls, operation]);
    }
    for (const [agent, calls] of firsts) roles[agent] = calls.reduce(mix, 1);
    const previous: number[] = [];
    return steps.map(({ agent, operation }) => {
      const place = mix(mix(roles[agent]!, previous[agent] ?? 0), operation);
      previous[agent] = operation;
      return place;
    });
  }
}

/** How long the last execution was, and how many chances it had to be slow or to fail. */
interface History {
  steps: number;
  slowChances: number;
  faultChances: number;
}

/** The policy of one sampled execution: the move with the highest rank goes first. */
export class Sample implements Policy {
  readonly seen: History = { steps: 0, slowChances: 0, faultChances: 0 };
  private readonly placeRanks = new Map<number, number>();
  private readonly agentRanks: number[] = [];
  private readonly previous: number[] = [];
  /** How likely an agent or a place is to get a new rank each time it steps. */
  private readonly unrest: number;
  private readonly slowAt: number;
  private readonly faultAt: number;
  private readonly lossiness: number;
  private answered = 0;
  /** The steps that the later agent of a reversal has yet to take before the earlier may. */
  private owed = 0;

  constructor(
    private readonly random: SeededChooser,
    private readonly roles: readonly number[],
    { steps, slowChances, faultChances }: History,
    private readonly style: Style,
    private readonly reversal: Reversal | undefined,
  ) {
    const often = [0.05, 0.2, 0.6][random.pick(3)]!;
    const seldom = (1 + random.pick(3)) / steps;
    this.unrest = style === 'bursts' ? often : style === 'byPlace' ? often / 4 : seldom;
    this.slowAt = random.chance(0.5) ? random.pick(slowChances + 1) : -1;
    this.faultAt = random.pick(Math.ceil(1.2 * faultChances) + 1);
    this.lossiness = often;
    if (reversal) {
      const { agents, earlier, later } = reversal;
      this.owed = agents
        .slice(earlier, later + 1)
        .filter((agent) => agent === agents[later]).length;
    }
  }

  move(moves: readonly Move[]): number {
    if (moves.length === 1) return 0;
    const { reversal, seen } = this;
    if (reversal && seen.steps < reversal.earlier) {
      const index = moves.findIndex(({ agent }) => agent === reversal.agents[seen.steps]);
      if (index >= 0) return index;
    }
    const mayBeSlow = moves.at(-1)!.kind === 'slow';
    if (mayBeSlow && this.wantsSlow()) return moves.length - 1;
    let [best, bestRank] = [0, -Infinity];
    for (let i = 0; i < moves.length - (mayBeSlow ? 1 : 0); i++) {
      const rank = this.rankOf(moves[i]!);
      if (rank > bestRank) [best, bestRank] = [i, rank];
    }
    return best;
  }

  answer({ kind, options, least, most }: Question): number {
    const { random, reversal, seen } = this;
    const isReplaying = reversal !== undefined && seen.steps < reversal.earlier;
    const replayed = isReplaying ? reversal.answers[this.answered++] : undefined;
    if (kind === 'fault') {
      const isNow = seen.faultChances++ === this.faultAt;
      return replayed === undefined ? Number(isNow) : Number(replayed === 1);
    }
    if (replayed !== undefined && replayed >= least && replayed <= most) return replayed;
    if (kind === 'loss') return Number(random.chance(this.lossiness));
    return random.chance(0.75)
      ? options[random.pick(options.length)]!
      : random.between(least, most);
  }

  stepped({ agent, operation, kind }: Step): void {
    const { random, reversal } = this;
    const index = this.seen.steps++;
    if (reversal && index >= reversal.earlier && agent === reversal.agents[reversal.later])
      this.owed--;
    if (kind === 'ring' || random.chance(this.unrest)) {
      this.placeRanks.delete(this.placeOf(agent));
      this.agentRanks[agent] =
        this.style === 'bursts' || kind === 'ring' ? random.fraction() : -index;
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
    if (reversal && this.owed > 0) {
      if (agent === reversal.agents[reversal.later]) return 3;
      if (agent === reversal.agents[reversal.earlier]) return -1e9;
    }
    // An interrupt that waits has a new chance to land at each step.
    if (kind === 'ring') return random.chance(Math.max(this.lossiness, 0.1)) ? 2 : -1e6;
    const own = (this.agentRanks[agent] ??= random.fraction());
    if (this.style !== 'byPlace') return own;
    const place = this.placeOf(agent);
    let rank = this.placeRanks.get(place);
    if (rank === undefined) this.placeRanks.set(place, (rank = random.fraction()));
    return rank + Math.atan(own) * 1e-9;
  }

  private placeOf(agent: number): number {
    return mix(this.roles[agent] ?? agent, this.previous[agent] ?? 0);
  }
}
