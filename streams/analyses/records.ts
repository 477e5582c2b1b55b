import { DIGEST } from '../../base/digest.js';
import type { Store, Stored } from '../../base/store.js';
import { storedMap, type StateOf, type StoredMap } from '../../base/stored-map.js';
import type { Time } from '../../base/time.js';
import type { EventOf } from '../events.js';
import type { Overhead, ThreadInfo } from '../kernel-events.js';

/** An undo puts it back. It only restates the objects' own records, so it adds nothing to the hash. */
abstract class Restated implements Stored {
  share: Stored['share'] = undefined;

  constructor(readonly id: string) {}

  abstract save(): () => void;

  describe(): undefined {}

  [DIGEST](): unknown {
    return this.id;
  }
}

/** What the events so far say of one processor. */
export class ProcessorRecord extends Restated {
  running: ThreadRecord | undefined = undefined;
  /** What its kernel is spending time on, ahead of `running`. `Statistics` keeps it. */
  overhead: Overhead | undefined = undefined;
  /** When `running` last changed. */
  switchedAt: Time = 0;

  constructor(
    id: string,
    /** Its place in `ThreadTable.processors`. */
    readonly index: number,
  ) {
    super(id);
  }

  save(): () => void {
    const { running, overhead, switchedAt } = this;
    return () => {
      this.running = running;
      this.overhead = overhead;
      this.switchedAt = switchedAt;
    };
  }
}

/** What the events so far say of one thread. */
export class ThreadRecord extends Restated {
  priority: number;
  /** It has started or been posted, and has neither blocked nor finished. */
  isRunnable = false;
  /** When it was last given the CPU. */
  switchedAt: Time = -1;
  /** The event that began its present wait. */
  wait: EventOf<'block'> | undefined = undefined;
  /** The event that began its present spin or poll. */
  spin: EventOf<'spin'> | undefined = undefined;

  constructor(
    id: string,
    /** Its place in `ThreadTable.all`. */
    readonly index: number,
    readonly processor: ProcessorRecord,
    public info: ThreadInfo,
  ) {
    super(id);
    this.priority = info.priority;
  }

  save(): () => void {
    const { priority, isRunnable, switchedAt, wait, spin, info } = this;
    return () => {
      this.priority = priority;
      this.isRunnable = isRunnable;
      this.switchedAt = switchedAt;
      this.wait = wait;
      this.spin = spin;
      this.info = info;
    };
  }
}

/** What an analysis keeps for each thread: a `storedMap`, or with no store, an array. */
export class Column<Row> {
  private readonly rows: Row[] = [];
  private readonly stored: StoredMap<ThreadRecord, Row> | undefined;

  constructor(store: Store | undefined, name?: string, stateOf?: StateOf<ThreadRecord, Row>) {
    this.stored = store && storedMap(store, name, stateOf);
  }

  get(thread: ThreadRecord): Row | undefined {
    return this.stored === undefined ? this.rows[thread.index] : this.stored.get(thread);
  }

  set(thread: ThreadRecord, row: Row): Row {
    if (this.stored === undefined) this.rows[thread.index] = row;
    else this.stored.set(thread, row);
    return row;
  }
}
