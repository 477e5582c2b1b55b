/** A state is on the search's stack, or its component is still open, or that is complete. */
export const [ON_STACK, OPEN, COMPLETE] = [0, 1, 2] as const;

const FIRST_ROOM = 1024;

/** The states that a search has seen, each as a 64-bit hash. They are numbered as they come, from 0. */
export class StateTable {
  size = 0;
  status: Uint8Array = new Uint8Array(FIRST_ROOM);
  /** For each state, the number of what can follow it, from `Futures`. */
  futures: Int32Array = new Int32Array(FIRST_ROOM);
  private hashes: Int32Array = new Int32Array(2 * FIRST_ROOM);
  /** Open addressing, at most half full: 1 more than a state's number, or 0. */
  private slots = new Int32Array(2 * FIRST_ROOM);

  get bytes(): number {
    const { status, futures, hashes, slots } = this;
    return status.byteLength + futures.byteLength + hashes.byteLength + slots.byteLength;
  }

  /** The number of a state. One that is new gets `size`, which then grows. */
  numberOf(high: number, low: number): number {
    if (this.size === this.status.length) this.grow();
    const slot = this.slotOf(high, low);
    if (this.slots[slot] !== 0) return this.slots[slot]! - 1;
    this.hashes[2 * this.size] = high;
    this.hashes[2 * this.size + 1] = low;
    this.slots[slot] = ++this.size;
    return this.size - 1;
  }

  private slotOf(high: number, low: number): number {
    const { slots, hashes } = this;
    const mask = slots.length - 1;
    for (let slot = low & mask; ; slot = (slot + 1) & mask) {
      const at = 2 * (slots[slot]! - 1);
      if (at < 0 || (hashes[at] === high && hashes[at + 1] === low)) return slot;
    }
  }

  private grow(): void {
    const { size, status, futures, hashes } = this;
    (this.status = new Uint8Array(2 * size)).set(status);
    (this.futures = new Int32Array(2 * size)).set(futures);
    (this.hashes = new Int32Array(4 * size)).set(hashes);
    this.slots = new Int32Array(4 * size);
    for (let state = 0; state < size; state++)
      this.slots[this.slotOf(hashes[2 * state]!, hashes[2 * state + 1]!)] = state + 1;
  }
}
