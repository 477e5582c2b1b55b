import type { EventOf } from '../events.js';
import type { Time } from '../../base/time.js';
import { Gauge, type Usage } from './gauge.js';

interface FreeRange {
  start: number;
  end: number;
}

/** The gauge of a HeapMemMP, which also follows how its free bytes are split. */
export class HeapMemGauge extends Gauge {
  /** In address order. */
  private free: FreeRange[] = [];
  private worst = 0;
  private worstAt: Time = 0;
  private leastLargestFree = Infinity;
  private splitRefusals = 0;

  override get usage(): Usage {
    const { worst, worstAt, leastLargestFree, splitRefusals: refusals } = this;
    return { ...super.usage, fragmentation: { worst, worstAt, leastLargestFree, refusals } };
  }

  /** The heap is laid out, with all of it free. */
  layOut(start: number, size: number): void {
    this.free = [{ start, end: start + size }];
    this.leastLargestFree = Math.min(this.leastLargestFree, size);
  }

  allocated({ block, size, time }: EventOf<'heapAlloc'>): void {
    const at = this.free.findIndex(({ end }) => end > block);
    if (at < 0) return;
    const { start, end } = this.free[at]!;
    const rest = [
      { start, end: block },
      { start: block + size, end },
    ];
    this.free.splice(at, 1, ...rest.filter((range) => range.end > range.start));
    this.measure(time);
  }

  freed({ block, size, time }: EventOf<'heapFree'>): void {
    const { free } = this;
    const at = free.findLastIndex(({ start }) => start < block) + 1;
    const end = free[at]?.start === block + size ? free.splice(at, 1)[0]!.end : block + size;
    if (free[at - 1]?.end === block) free[at - 1]!.end = end;
    else free.splice(at, 0, { start: block, end });
    this.measure(time);
  }

  refused({ size, free }: EventOf<'heapRefuse'>): void {
    if (free >= size && this.free.length > 1) this.splitRefusals++;
  }

  private measure(time: Time): void {
    let [total, largest] = [0, 0];
    for (const { start, end } of this.free) {
      total += end - start;
      largest = Math.max(largest, end - start);
    }
    this.leastLargestFree = Math.min(this.leastLargestFree, largest);
    const share = total === 0 ? 0 : 1 - largest / total;
    if (share > this.worst) [this.worst, this.worstAt] = [share, time];
  }
}
