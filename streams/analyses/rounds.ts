import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Bus } from '../bus.js';
import type { Column, ThreadRecord, ThreadTable } from './threads.js';

/** The waits that a task has come through, in the order in which it first did. */
interface Waits {
  readonly keys: string[];
  /** From this one on, up to `innerTo`, they have lain between two visits to an earlier one. */
  innerFrom: number;
  innerTo: number;
}

interface Signals {
  /** The one thread that has read it, or null if several have. */
  reader: string | null | undefined;
  count: number;
}

/** Learns where each task waits for its next piece of work, and what is left for it to read. */
export class Rounds {
  /** Tells apart the places in a thread's code. Without it, its waits on one object count as one. */
  placeOf: ((thread: string) => unknown) | undefined = undefined;
  private readonly waits: Column<Waits>;
  private readonly signals: StoredMap<string, Signals>;

  constructor(
    private readonly bus: Bus,
    threads: ThreadTable,
  ) {
    this.waits = threads.column('waits', (waits, { id }, { dependencies }) =>
      dependencies.has(`waits of ${id}`) ? waits : undefined,
    );
    this.signals = storedMap(bus.store, 'readers', ({ reader }, object, { dependencies }) =>
      dependencies.has(`readers of ${object}`) ? reader : undefined,
    );
    threads.on('block', ({ id }, { on, purpose }) => purpose === 'signal' && this.read(on!, id));
    threads.on(
      'wake',
      (thread, _, { on, purpose }) => purpose !== 'resource' && this.pass(thread, on),
    );
    bus.on('signal', ({ object, count }) => (this.signalsOf(object).count = count));
    bus.on('consume', ({ object, thread, count }) => {
      this.read(object, thread).count = count;
      this.pass(threads.get(thread), object);
    });
    bus.on('delete', ({ object }) => this.signals.delete(object));
  }

  /** How a blocked task's present wait stands among those that it has come through. */
  judge(thread: ThreadRecord, isCertain: boolean): 'never woken' | 'in mid-round' | 'at rest' {
    if (thread.wait!.purpose === 'resource') return 'in mid-round';
    const { keys = [], innerFrom = 0, innerTo = 0 } = this.waits.get(thread) ?? {};
    const at = (keys as string[]).indexOf(this.keyOf(thread, thread.wait!.on));
    if (at < 0) return 'never woken';
    if (at >= innerFrom && at < innerTo) return 'in mid-round';
    // Another way to the same state might not leave it at rest.
    if (isCertain) this.bus.store?.dependencies.add(`waits of ${thread.id}`);
    return 'at rest';
  }

  /** The objects, but for the one that it waits on, that hold something and have no other reader. */
  unreadBy({ id, wait }: ThreadRecord, isCertain: boolean): string[] {
    return [...this.signals].flatMap(([object, { reader, count }]) => {
      if (count === 0 || object === wait?.on) return [];
      // On another way to the same state, it may have been the only reader.
      if (reader !== id && isCertain) this.bus.store?.dependencies.add(`readers of ${object}`);
      return reader === id ? object : [];
    });
  }

  private pass(thread: ThreadRecord, on: string | undefined): void {
    const { kind, daemon, internal } = thread.info;
    if (kind !== 'task' || daemon || internal || (on === undefined && !this.placeOf)) return;
    const waits =
      this.waits.get(thread) ?? this.waits.set(thread, { keys: [], innerFrom: 0, innerTo: 0 });
    const { keys } = waits;
    const key = this.keyOf(thread, on);
    const at = keys.indexOf(key);
    if (at < 0) keys.push(key);
    else if (at + 1 < waits.innerFrom || at >= waits.innerTo) {
      waits.innerFrom = at + 1;
      waits.innerTo = keys.length;
    } else if (at + 1 === waits.innerFrom) waits.innerTo = keys.length;
  }

  private keyOf({ id }: ThreadRecord, on: string = ''): string {
    return this.placeOf ? `${on} ${String(this.placeOf(id))}` : on;
  }

  private read(object: string, thread: string): Signals {
    const signals = this.signalsOf(object);
    signals.reader = signals.reader === undefined || signals.reader === thread ? thread : null;
    return signals;
  }

  private signalsOf(object: string): Signals {
    let signals = this.signals.get(object);
    if (!signals) this.signals.set(object, (signals = { reader: undefined, count: 0 }));
    return signals;
  }
}
