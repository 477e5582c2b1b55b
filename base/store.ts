import { isData, snapshotOf } from './data.js';
import { addUnread, Digest, type AddForeign } from './digest.js';
import type { Time } from './time.js';

/** A piece of a run's state: an object's record, an alarm, a segment of memory. */
export interface Stored {
  /** For the store alone. */
  share?: Share | undefined;
  /** Gives a function that puts it back as it is now. */
  save(): () => void;
  /** Its share of the store's hash, as a list that starts with its name; or `undefined` for none. */
  describe(store: Store): unknown;
}

/** What the store keeps of one piece. */
export class Share {
  high = 0;
  low = 0;
  /** It must be described again before the next hash, and it is in the list of those. */
  isStale = false;
  isListed = false;
  /** The mark since which it is saved. */
  savedAt = 0;
  /** The model's own objects that it leads to. */
  roots: object[] | undefined = undefined;

  constructor(readonly piece: Stored) {}
}

/** A point that a store can go back to, as often as is wanted, until it goes back past it. */
export interface Mark {
  readonly serial: number;
  readonly outer: number;
  readonly changes: number;
  readonly kept: readonly (() => void)[];
}

interface Change extends Pick<Share, 'high' | 'low' | 'isStale' | 'savedAt'> {
  readonly share: Share | undefined;
  readonly restore: () => void;
}

/** Reads a model's own functions and objects, which no piece of the store has. */
export interface ModelReader {
  /** Adds a value that never changes. False if it is none, and so a root. */
  addIfConstant(digest: Digest, value: object): boolean;
  /** Adds all that the roots lead to. */
  addAll(digest: Digest, roots: readonly object[]): void;
}

/**
 * What a search has found that a model depends on. Until it has, the hash leaves that out.
 * `'clock'` is the absolute time and every serial number.
 */
export interface Dependencies {
  has(what: string): boolean;
  add(what: string, why?: string): void;
}

const NO_SHARE = (): undefined => undefined;
const EVERYTHING: Dependencies = { has: () => true, add() {} };

/**
 * The state of a run, for a caller that wants to go back or to know whether it has been here before.
 * Each piece says when it is about to change, so every operation costs in proportion to the change.
 */
export class Store {
  /** The two halves of the latest hash. */
  high = 0;
  low = 0;
  clock: { readonly now: Time } = { now: 0 };
  reader: ModelReader | undefined = undefined;
  /** The objects whose content, or whose count, no thread depends on. It stays out of the hash. */
  readonly unread = new Set<string>();
  private readonly journal: Change[] = [];
  private readonly stale: Share[] = [];
  private readonly kept: Stored[] = [];
  private readonly syncs: (() => void)[] = [];
  private readonly digest = new Digest((digest, value) => this.addForeign(digest, value));
  private described: Share | undefined = undefined;
  /** The innermost mark that is in use, or 0. */
  private serial = 0;
  private marks = 0;
  private sumHigh = 0;
  private sumLow = 0;

  constructor(readonly dependencies: Dependencies = EVERYTHING) {}

  /** Some change could yet be undone. */
  get isMarked(): boolean {
    return this.serial !== 0;
  }

  /** Call it before each change of `piece`. */
  willChange(piece: Stored): void {
    const share = (piece.share ??= new Share(piece));
    if (share.savedAt !== this.serial && this.serial !== 0) {
      const { high, low, isStale, savedAt } = share;
      this.journal.push({ share, restore: piece.save(), high, low, isStale, savedAt });
      share.savedAt = this.serial;
    }
    this.markStale(share);
  }

  /** Says how to take back a change that has no share in the hash. */
  onUndo(restore: () => void): void {
    if (this.serial !== 0)
      this.journal.push({ share: undefined, restore, high: 0, low: 0, isStale: false, savedAt: 0 });
  }

  /** Adds a small piece that changes at nearly every step, and so need not say when. */
  keep(piece: Stored): void {
    this.kept.push(piece);
    this.markStale((piece.share = new Share(piece)));
  }

  /** `sync` runs before each mark, undo and hash, to announce changes that nobody could. */
  syncWith(sync: () => void): void {
    this.syncs.push(sync);
  }

  /** Within `describe`: how long ago `time` was. */
  since(time: Time): Time {
    this.describeAlways();
    return this.clock.now - time;
  }

  /** Within `describe`: the description rests on more than the piece, so it is made for each hash. */
  describeAlways(): void {
    if (this.described) this.described.isStale = true;
  }

  mark(): Mark {
    for (const sync of this.syncs) sync();
    const kept = this.kept.map((piece) => piece.save());
    const mark = { serial: ++this.marks, outer: this.serial, changes: this.journal.length, kept };
    this.serial = mark.serial;
    return mark;
  }

  /** With `isLast`, the mark is given up, and what follows is saved only for the marks before it. */
  undo(mark: Mark, isLast: boolean = false): void {
    for (const sync of this.syncs) sync();
    while (this.journal.length > mark.changes) {
      const { share, restore, high, low, isStale, savedAt } = this.journal.pop()!;
      restore();
      if (share === undefined) continue;
      this.setShare(share, high, low);
      share.savedAt = savedAt;
      if (isStale) this.markStale(share);
      else {
        share.isStale = false;
        share.roots = undefined;
      }
    }
    for (const restore of mark.kept) restore();
    this.serial = isLast ? mark.outer : mark.serial;
  }

  /** 64 bits. It is a sum over the pieces, so the order in which they changed does not matter. */
  hash(): bigint {
    this.rehash();
    return (BigInt(this.high >>> 0) << 32n) | BigInt(this.low >>> 0);
  }

  /** The same, left in `high` and `low`. */
  rehash(): void {
    for (const sync of this.syncs) sync();
    for (const { share, describe } of this.kept) if (describe !== NO_SHARE) this.markStale(share!);
    const { stale, digest } = this;
    const rooted: Share[] = [];
    let left = 0;
    for (const share of stale) {
      if (share.isStale) this.describe(share);
      if ((share.isListed = share.isStale)) stale[left++] = share;
      if (share.roots) rooted.push(share);
    }
    while (stale.length > left) stale.pop();
    const roots: object[] = [];
    for (const share of inOrder(rooted)) for (const root of share.roots!) roots.push(root);
    digest.restart(this.sumHigh, this.sumLow);
    this.reader?.addAll(digest, roots);
    if (this.dependencies.has('clock')) digest.add(this.clock.now);
    digest.finish();
    this.high = digest.high;
    this.low = digest.low;
  }

  /** An object gets its digest here, so that a bundle with no store has no hash function. */
  newDigest(addForeign?: AddForeign): Digest {
    return new Digest(addForeign);
  }

  private describe(share: Share): void {
    this.described = share;
    share.isStale = false;
    share.roots = undefined;
    const description = share.piece.describe(this);
    if (description === undefined) this.setShare(share, 0, 0);
    else {
      const { high, low } = this.digest.restart().add(description).finish();
      this.setShare(share, high, low);
    }
    this.described = undefined;
  }

  private addForeign(digest: Digest, value: object): void {
    if (!this.reader) return addUnread(digest, value);
    if (this.reader.addIfConstant(digest, value)) return;
    (this.described!.roots ??= []).push(value);
    this.describeAlways();
  }

  private setShare(share: Share, high: number, low: number): void {
    this.sumHigh = (this.sumHigh - share.high + high) | 0;
    this.sumLow = (this.sumLow - share.low + low) | 0;
    share.high = high;
    share.low = low;
  }

  private markStale(share: Share): void {
    share.isStale = true;
    if (!share.isListed) this.stale.push(share);
    share.isListed = true;
  }
}

/** By their hashes. There are few, and `sort` would cost more than the rest of a hash. */
function inOrder(shares: Share[]): Share[] {
  for (let i = 1; i < shares.length; i++) {
    const share = shares[i]!;
    let at = i;
    for (; at > 0 && shares[at - 1]!.high > share.high; at--) shares[at] = shares[at - 1]!;
    shares[at] = share;
  }
  return shares;
}

/** Some fields of an object, as a piece that an undo puts back but that has no share in the hash. */
export function fieldsOf(owner: object, fields: readonly string[]): Stored {
  const all = owner as Record<string, unknown>;
  return {
    save() {
      const values = fields.map((field) => all[field]);
      const restore = values.some(isData) ? snapshotOf(values) : undefined;
      return () => {
        restore?.();
        for (let i = 0; i < fields.length; i++)
          if (all[fields[i]!] !== values[i]) all[fields[i]!] = values[i];
      };
    },
    describe: NO_SHARE,
  };
}
