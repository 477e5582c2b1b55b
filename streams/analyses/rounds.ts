import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Bus } from '../bus.js';
import type { Column, ThreadRecord, ThreadTable } from './threads.js';

/** The waits that a task has come through, in the order in which it first did. */
interface Waits {
  readonly keys: string[];
  /** From this one on, up to `innerTo`, they have lain between two visits to an earlier one. */
  innerFrom: number;
  innerTo: number;
  /** How many more of its waits get their lines looked up. */
  linesLeft: number;
}

interface Signals {
  /** The one thread that has read it, or null if several have. */
  reader: string | null | undefined;
  count: number;
  /** That reader put the latest there itself, as with a pool of buffers. */
  isOwn: boolean;
}

/** Looking up a line costs more than many steps, so a task's round is learned from its first waits. */
const LOCATED = 32;

/** Learns where each task waits for its next piece of work, and what is left for it to read. */
export class Rounds {
  /** Tells apart the places in a thread's code, however often it is asked. */
  placeOf: ((thread: string) => unknown) | undefined = undefined;
  private readonly waits: Column<Waits>;
  private readonly signals: StoredMap<string, Signals>;

  constructor(
    private readonly bus: Bus,
    threads: ThreadTable,
    /** Without this or `placeOf`, a task's waits on one object count as one. */
    private readonly linesOf: ((thread: string) => unknown) | undefined,
  ) {
    this.waits = threads.column('waits', (waits, { id }, { dependencies }) =>
      dependencies.has(`waits of ${id}`) ? waits : undefined,
    );
    this.signals = storedMap(
      bus.store,
      'readers',
      ({ reader, isOwn, count }, object, { dependencies }) =>
        dependencies.has(`readers of ${object}`) ? [reader, isOwn && count > 0] : undefined,
    );
    threads.on('block', ({ id }, { on, purpose }) => purpose === 'signal' && this.read(on!, id));
    threads.on(
      'wake',
      (thread, _, { on, purpose }) => purpose !== 'resource' && this.pass(thread, on),
    );
    bus.on('signal', ({ object, count }) => {
      const signals = this.signalsOf(object);
      const reader = signals.reader ? threads.get(signals.reader) : undefined;
      signals.count = count;
      signals.isOwn = reader !== undefined && reader.processor.running === reader;
    });
    bus.on('consume', ({ object, thread, count }) => {
      this.read(object, thread).count = count;
      this.pass(threads.get(thread), object);
    });
    bus.on('delete', ({ object }) => this.signals.delete(object));
  }

  /** How a blocked task's present wait stands among those that it has come through. */
  judge(thread: ThreadRecord, isCertain: boolean): 'never woken' | 'in mid-round' | 'at rest' {
    if (thread.wait!.purpose === 'resource') return 'in mid-round';
    const { keys = [], innerFrom = 0, innerTo = 0, linesLeft } = this.waits.get(thread) ?? {};
    const at = (keys as string[]).indexOf(this.keyOf(thread, thread.wait!.on));
    const mayHaveMissed = linesLeft === 0 && (keys as string[]).includes(thread.wait!.on!);
    if (at < 0) return mayHaveMissed ? 'at rest' : 'never woken';
    if (at >= innerFrom && at < innerTo) return 'in mid-round';
    // Another way to the same state might not leave it at rest.
    if (isCertain) this.bus.store?.dependencies.add(`waits of ${thread.id}`);
    return 'at rest';
  }

  /** The objects, but for the one that it waits on, that hold something and have no other reader. */
  unreadBy({ id, wait }: ThreadRecord, isCertain: boolean): string[] {
    return [...this.signals].flatMap(([object, { reader, count, isOwn }]) => {
      if (count === 0 || object === wait?.on) return [];
      // On another way to the same state, it may have been the only reader.
      const isUnread = reader === id && !isOwn;
      if (!isUnread && isCertain) this.bus.store?.dependencies.add(`readers of ${object}`);
      return isUnread ? object : [];
    });
  }

  private pass(thread: ThreadRecord, on: string | undefined): void {
    const { kind, daemon, internal } = thread.info;
    if (kind !== 'task' || daemon || internal) return;
    if (on === undefined && !this.placeOf && !this.linesOf) return;
    const waits =
      this.waits.get(thread) ??
      this.waits.set(thread, { keys: [], innerFrom: 0, innerTo: 0, linesLeft: LOCATED });
    const { keys } = waits;
    if (!this.placeOf && this.linesOf) {
      if (waits.linesLeft === 0)
        return void (on === undefined || keys.includes(on) || keys.push(on));
      waits.linesLeft--;
    }
    const key = this.keyOf(thread, on);
    const at = keys.indexOf(key);
    if (at < 0) keys.push(key);
    else if (at + 1 < waits.innerFrom || at >= waits.innerTo) {
      waits.innerFrom = at + 1;
      waits.innerTo = keys.length;
    } else if (at + 1 === waits.innerFrom) waits.innerTo = keys.length;
  }

  private keyOf({ id }: ThreadRecord, on: string = ''): string {
    const placeOf = this.placeOf ?? this.linesOf;
    return placeOf ? `${on} ${String(placeOf(id))}` : on;
  }

  private read(object: string, thread: string): Signals {
    const signals = this.signalsOf(object);
    signals.reader = signals.reader === undefined || signals.reader === thread ? thread : null;
    return signals;
  }

  private signalsOf(object: string): Signals {
    let signals = this.signals.get(object);
    if (!signals)
      this.signals.set(object, (signals = { reader: undefined, count: 0, isOwn: false }));
    return signals;
  }
}
