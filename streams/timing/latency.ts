import { Tally, type Spread } from '../../base/tally.js';
import type { Time } from '../../base/time.js';

export interface InterruptStatistics {
  readonly thread: string;
  readonly processor: string;
  /** How many raises set its flag, and how many more were lost because the flag was still set. */
  readonly raised: number;
  readonly lost: number;
  /** From a raise to the Hwi's first statement. Null if it never ran. `worstAt` is that raise. */
  readonly latency: Spread | null;
}

/** Keeps one Hwi's `InterruptStatistics`. A Hwi has one only in a run whose statistics are read. */
export class LatencyMeter {
  raised = 0;
  lost = 0;
  private readonly latencies = new Tally();

  constructor(
    private readonly thread: string,
    private readonly processor: string,
  ) {}

  get statistics(): InterruptStatistics {
    const { thread, processor, raised, lost } = this;
    return { thread, processor, raised, lost, latency: this.latencies.spread };
  }

  note(raisedAt: Time, startedAt: Time): void {
    this.latencies.add(startedAt - raisedAt, raisedAt);
  }
}
