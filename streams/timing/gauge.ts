import type { Time } from '../../base/time.js';

/** How full one semaphore, mailbox, queue or heap has been. */
export interface Usage {
  readonly object: string;
  readonly kind: string;
  /** What `peak` and `capacity` count. */
  readonly unit: 'posts' | 'permits' | 'messages' | 'elements' | 'blocks' | 'bytes';
  /** Null if it has no bound of its own. */
  readonly capacity: number | null;
  /** The high-water mark, and when it was first reached. */
  readonly peak: number;
  readonly peakAt: Time;
  /** How many calls had to wait for a permit, or for room. */
  readonly waits: number;
  /** How many calls went without what they asked for. */
  readonly refusals: number;
  /** Only a HeapMemMP has it. */
  readonly fragmentation?: Fragmentation;
}

export interface Fragmentation {
  /** At its worst, the share of the free bytes that lay outside the largest free range, from 0 to 1. */
  readonly worst: number;
  readonly worstAt: Time;
  /** The least that the largest free range has been, in bytes. */
  readonly leastLargestFree: number;
  /** How many refusals came while enough bytes were free, but not in one piece. */
  readonly refusals: number;
}

export type GaugeShape = Pick<Usage, 'object' | 'kind' | 'unit' | 'capacity'>;

/** Keeps one object's `Usage`. An object has one only in a run whose statistics are read. */
export class Gauge {
  waits = 0;
  refusals = 0;
  private peak = 0;
  private peakAt: Time = 0;

  constructor(
    private readonly clock: { readonly now: Time },
    public shape: GaugeShape,
  ) {}

  get usage(): Usage {
    const { peak, peakAt, waits, refusals } = this;
    return { ...this.shape, peak, peakAt, waits, refusals };
  }

  note(level: number): void {
    if (level <= this.peak) return;
    this.peak = level;
    this.peakAt = this.clock.now;
  }
}
