/** An entry of a `TimerQueue`. Among equal deadlines the lower `order` comes first. */
export interface Timer {
  deadline: number;
  order: number;
  /** Its place in the queue, or -1. */
  slot: number;
}

/** A binary heap from which any entry can be taken out. */
export class TimerQueue<T extends Timer> {
  /** How many times a timer has been set or removed. */
  edits = 0;
  private readonly heap: T[] = [];

  get first(): T | undefined {
    return this.heap[0];
  }

  /** The earliest deadline, or `Infinity`. */
  get deadline(): number {
    return this.heap.length === 0 ? Infinity : this.heap[0]!.deadline;
  }

  /** Every entry, in no particular order. */
  get entries(): readonly T[] {
    return this.heap;
  }

  /** Adds a timer, or moves it if it is queued. */
  set(timer: T, deadline: number): void {
    this.edits++;
    timer.deadline = deadline;
    if (timer.slot < 0) timer.slot = this.heap.push(timer) - 1;
    this.settle(timer, timer.slot);
  }

  remove(timer: T): void {
    if (timer.slot < 0) return;
    this.edits++;
    const last = this.heap.pop()!;
    if (last !== timer) this.settle(last, timer.slot);
    timer.slot = -1;
  }

  private settle(timer: T, from: number): void {
    const { heap } = this;
    let slot = from;
    while (slot > 0 && precedes(timer, heap[(slot - 1) >> 1]!)) {
      slot = this.pull((slot - 1) >> 1, slot);
    }
    for (let child = 2 * slot + 1; child < heap.length; child = 2 * slot + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1]!, heap[child]!)) child++;
      if (!precedes(heap[child]!, timer)) break;
      slot = this.pull(child, slot);
    }
    heap[slot] = timer;
    timer.slot = slot;
  }

  /** Moves an entry into the hole at `to`, and gives the hole that this leaves. */
  private pull(from: number, to: number): number {
    const timer = (this.heap[to] = this.heap[from]!);
    timer.slot = to;
    return from;
  }
}

function precedes(a: Timer, b: Timer): boolean {
  return a.deadline < b.deadline || (a.deadline === b.deadline && a.order < b.order);
}
