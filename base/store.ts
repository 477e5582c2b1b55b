import { snapshotOf } from './data.js';
import { digestOf } from './digest.js';

/** A piece of a run's state: an object's record, an alarm, a page of memory. */
export interface Stored {
  /** Gives a function that puts it back as it is now. */
  save(): () => void;
  /** Its share of the store's hash, as data that also names it; or `undefined` for none. */
  describe(): unknown;
}

/** A point that a store can go back to, as often as is wanted, until it goes back past it. */
export interface Mark {
  readonly changes: number;
}

/**
 * The state of a run, for a caller that wants to go back or to know whether it has been here before.
 * Each piece says when it is about to change, so every operation costs in proportion to the change.
 */
export class Store {
  /** For each change since the first mark, how to take it back. */
  private readonly journal: { readonly piece: Stored; readonly restore: () => void }[] = [];
  /** The pieces that are saved since the last mark or undo. There is none before the first mark. */
  private saved: Set<Stored> | undefined = undefined;
  private readonly unhashed = new Set<Stored>();
  private readonly shares = new WeakMap<Stored, bigint>();
  private readonly volatile: Stored[] = [];
  private sum = 0n;

  /** Call it before each change of `piece`. */
  willChange(piece: Stored): void {
    this.unhashed.add(piece);
    if (this.saved === undefined || this.saved.has(piece)) return;
    this.saved.add(piece);
    this.journal.push({ piece, restore: piece.save() });
  }

  /** Adds a small piece that changes at nearly every step, and so need not say when. */
  keep(piece: Stored): void {
    this.volatile.push(piece);
  }

  mark(): Mark {
    const mark = { changes: this.journal.length };
    this.beginChanges();
    return mark;
  }

  undo({ changes }: Mark): void {
    for (const { piece, restore } of this.journal.splice(changes).reverse()) {
      restore();
      this.unhashed.add(piece);
    }
    this.beginChanges();
  }

  /** 64 bits. It is a sum over the pieces, so the order in which they changed does not matter. */
  hash(): bigint {
    for (const piece of [...this.unhashed, ...this.volatile]) {
      const description = piece.describe();
      const share = description === undefined ? 0n : digestOf(description);
      this.sum = BigInt.asUintN(64, this.sum - (this.shares.get(piece) ?? 0n) + share);
      this.shares.set(piece, share);
    }
    this.unhashed.clear();
    return this.sum;
  }

  private beginChanges(): void {
    this.saved = new Set();
    for (const piece of this.volatile) this.willChange(piece);
  }
}

/**
 * Some fields of an object, as a piece of a store. Those that are only `counters` are put back, but
 * do not tell one state from another.
 */
export function fieldsOf<Owner extends object>(
  name: string,
  owner: Owner,
  state: readonly string[],
  counters: readonly string[] = [],
): Stored {
  const valuesOf = (fields: readonly string[]): Record<string, unknown> =>
    Object.fromEntries(fields.map((field) => [field, owner[field as keyof Owner]]));
  return {
    save() {
      const values = valuesOf([...state, ...counters]);
      const restore = snapshotOf(values);
      return () => (restore(), Object.assign(owner, values));
    },
    describe: () => (state.length > 0 ? [name, valuesOf(state)] : undefined),
  };
}
