import type { Time } from '../time.js';

export interface InterruptStatistics {
  readonly thread: string;
  readonly processor: string;
  /** How many raises set its flag, and how many more were lost because the flag was still set. */
  readonly raised: number;
  readonly lost: number;
  /** From a raise to the Hwi's first statement. Null if it never ran. `worstAt` is that raise. */
  readonly latency: { least: Time; mean: Time; worst: Time; worstAt: Time } | null;
}

/** Keeps one Hwi's `InterruptStatistics`. A Hwi has one only in a run whose statistics are read. */
export class LatencyMeter {
  raised = 0;
  lost = 0;
  private count = 0;
  private total: Time = 0;
  private least: Time = Infinity;
  private worst: Time = -1;
  private worstAt: Time = 0;

  constructor(
    private readonly thread: string,
    private readonly processor: string,
  ) {}

  get statistics(): InterruptStatistics {
    const { thread, processor, raised, lost, count, least, worst, worstAt } = this;
    const mean = Math.round(this.total / count);
    const latency = count > 0 ? { least, mean, worst, worstAt } : null;
    return { thread, processor, raised, lost, latency };
  }

  note(raisedAt: Time, startedAt: Time): void {
    const latency = startedAt - raisedAt;
    this.count++;
    this.total += latency;
    if (latency < this.least) this.least = latency;
    if (latency <= this.worst) return;
    this.worst = latency;
    this.worstAt = raisedAt;
  }
}
