/** The place of the last item of an ascending list that is at most `value`, or -1. */
export function lastAtMost(sorted: readonly number[], value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle]! <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** A value that changes over a run. Each change goes by the index of the event that made it. */
export class Track<Value> {
  readonly starts: number[] = [];
  readonly values: Value[] = [];

  get last(): Value | undefined {
    return this.values[this.values.length - 1];
  }

  set(index: number, value: Value): void {
    if (value === this.last) return;
    this.starts.push(index);
    this.values.push(value);
  }

  /** The value just after the event at `index`. */
  at(index: number): Value | undefined {
    return this.values[lastAtMost(this.starts, index)];
  }

  /** The index of the event that set that value, or -1. */
  startAt(index: number): number {
    return this.starts[lastAtMost(this.starts, index)] ?? -1;
  }
}
