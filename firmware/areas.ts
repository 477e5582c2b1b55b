import { Digest } from '../base/digest.js';
import { roundUp } from './ir/layout.js';

/** A stretch of a core's own memory. One that is `reserved` is not valid, but may have blocks in it. */
export interface Area {
  readonly start: number;
  readonly end: number;
  readonly kind: 'variable' | 'constant' | 'stub' | 'library' | 'block' | 'stack' | 'reserved';
  readonly name: string;
  /** Its place in the image, for one that was linked. */
  readonly variable: number | undefined;
}

/** Areas that do not overlap, in order. It never changes, so an undo need only put an old one back. */
export class Areas {
  constructor(
    readonly list: readonly Area[] = [],
    /** A sum over their hashes. */
    readonly high: number = 0,
    readonly low: number = 0,
  ) {}

  at(address: number): Area | undefined {
    const area = this.list[this.indexAfter(address) - 1];
    return area && address < area.end ? area : undefined;
  }

  with(area: Area): Areas {
    return this.changed(this.list.toSpliced(this.indexAfter(area.start), 0, area), area, 1);
  }

  without(area: Area): Areas {
    return this.changed(this.list.toSpliced(this.list.indexOf(area), 1), area, -1);
  }

  /** The first address from `floor` on that has room, and a few bytes more that stay invalid. */
  roomFor(size: number, align: number, floor: number): number {
    const GAP = 256;
    let start = roundUp(floor + GAP, align);
    for (const area of this.list) {
      if (start + size + GAP <= area.start) break;
      start = roundUp(area.end + GAP, align);
    }
    return start;
  }

  private changed(list: readonly Area[], area: Area, sign: 1 | -1): Areas {
    const { high, low } = new Digest().add(area).finish();
    return new Areas(list, (this.high + sign * high) | 0, (this.low + sign * low) | 0);
  }

  private indexAfter(address: number): number {
    const { list } = this;
    let [from, to] = [0, list.length];
    while (from < to) {
      const middle = (from + to) >> 1;
      if (list[middle]!.start <= address) from = middle + 1;
      else to = middle;
    }
    return from;
  }
}
