import type { Area } from './areas.js';

interface Use {
  readonly thread: string;
  hasOthers: boolean;
  isWritten: boolean;
  isShared: boolean;
}

/** A stack is told apart in pieces of so many bytes, and so is memory that is used by its address. */
export const PIECE = 16;

/**
 * Which of a core's memory threads share: what two have used, and one of them has written. A run
 * learns that as it goes, and so too late for its first race. A search therefore starts again with
 * what its runs have `found`.
 */
export class Sharing {
  private readonly uses = new Map<number, Use>();

  /** Keys from `base` on are this core's image's. */
  constructor(
    private readonly base: number,
    private readonly known: ReadonlySet<number>,
    private readonly found: Set<number>,
  ) {}

  /** A variable and a block are each one whole. */
  static keyOf(area: Area | undefined, address: number): number {
    return area === undefined || area.kind === 'stack' ? address - (address % PIECE) : area.start;
  }

  /** Notes an access, and tells whether it is to shared memory. */
  note(key: number, thread: string, isWrite: boolean): boolean {
    let use = this.uses.get(key);
    if (use === undefined) {
      use = {
        thread,
        hasOthers: false,
        isWritten: false,
        isShared: this.known.has(this.base + key),
      };
      this.uses.set(key, use);
    }
    if (use.isShared) return true;
    if (use.thread !== thread) use.hasOthers = true;
    if (isWrite) use.isWritten = true;
    return use.hasOthers && use.isWritten && this.share(key);
  }

  isShared(key: number): boolean {
    return this.uses.get(key)?.isShared ?? this.known.has(this.base + key);
  }

  /** False if it was shared already. */
  share(key: number): boolean {
    if (this.isShared(key)) return false;
    this.uses.set(key, { thread: '', hasOthers: true, isWritten: true, isShared: true });
    this.found.add(this.base + key);
    return true;
  }
}
