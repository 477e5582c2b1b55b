import type { SeededChooser } from '../../actors/runtime/chooser.js';
import { mix } from './hash.js';
import { prefixOf } from './long-run.js';
import { Sample, type RunShape, type Reversal, type Style } from './sample.js';
import type { StepRecord } from './step.js';
import type { ControlledRun } from './controlled-run.js';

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
  private history: RunShape = { steps: 1, burst: 10, slowChances: 0, faultChances: 0 };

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
  learn(run: ControlledRun, sample?: Sample): void {
    const { steps } = run;
    if (sample) this.history = sample.seen;
    else this.history = { ...this.history, steps: steps.length };
    if (this.orders.size > MOST_ORDERS) this.orders.clear();
    const places = this.placesOf(steps);
    const lastWrite: number[] = [];
    const lastRead: number[] = [];
    let source: Pick<Reversal, 'agents' | 'answers'> | undefined;
    const note = (earlier: number | undefined, later: number): void => {
      if (earlier === undefined || steps[earlier]!.agent === steps[later]!.agent) return;
      const order = keyOf(places[earlier]!, places[later]!);
      if (this.orders.has(order)) return;
      this.orders.add(order);
      source ??= prefixOf(run);
      const reversal = { ...source, key: keyOf(places[later]!, places[earlier]!), earlier, later };
      const isFull = this.reversals.length === MOST_REVERSALS;
      this.reversals[isFull ? this.random.pick(MOST_REVERSALS) : this.reversals.length] = reversal;
    };
    steps.forEach(({ reads, writes }, index) => {
      for (const place of reads) note(lastWrite[place], index);
      for (const place of writes) {
        note(lastWrite[place], index);
        note(lastRead[place], index);
        lastWrite[place] = index;
      }
      for (const place of reads) lastRead[place] = index;
    });
  }

  /** Where in the code each step is: its agent's role, that agent's last call, and its own. */
  private placesOf(steps: readonly StepRecord[]): number[] {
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

/** A hash of two places in order. It has 30 bits, so that a set holds it unboxed. */
function keyOf(first: number, second: number): number {
  return mix(mix(0, first), second) >> 2;
}
