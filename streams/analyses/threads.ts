import type { Store } from '../../base/store.js';
import { append, type StateOf } from '../../base/stored-map.js';
import type { Time } from '../../base/time.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import { Column, ProcessorRecord, ThreadRecord } from './records.js';

export type { Column, ProcessorRecord, ThreadRecord };

interface Listener {
  ready?(thread: ThreadRecord, event: EventOf<'ready'>): void;
  /** It gets the CPU, for the first time at this instant. */
  run?(thread: ThreadRecord, time: Time): void;
  /** Time has passed since the processor's last switch. `running` is still the thread that had that time. */
  switch?(processor: ProcessorRecord, time: Time): void;
  block?(thread: ThreadRecord, event: EventOf<'block'>): void;
  wake?(thread: ThreadRecord, event: EventOf<'wake'>, wait: EventOf<'block'>): void;
  /** Only the waits that have a timeout. */
  timed?(thread: ThreadRecord, event: EventOf<'block'>, timeout: number): void;
  /** Only the waits for a resource, as they begin and end. */
  contend?(thread: ThreadRecord, resource: string): void;
  obtain?(thread: ThreadRecord, resource: string): void;
  /** Only the wakes from a wait that took time. */
  waited?(thread: ThreadRecord, event: EventOf<'wake'>, wait: EventOf<'block'>): void;
  done?(thread: ThreadRecord, time: Time): void;
  /** It was deleted, or its processor halted, with whatever it was doing unfinished. */
  lost?(thread: ThreadRecord, time: Time): void;
}

/** The state of every thread, which the other analyses share so that each need not track it. */
export class ThreadTable {
  readonly all: ThreadRecord[] = [];
  readonly processors: ProcessorRecord[] = [];
  private readonly byId = new Map<string, ThreadRecord>();
  private readonly store: Store | undefined;
  private readonly hashed: Column<unknown>[] = [];
  private latest: ThreadRecord | undefined = undefined;
  private former: ThreadRecord | undefined = undefined;
  private readonly listeners: { [Name in keyof Listener]-?: NonNullable<Listener[Name]>[] } = {
    ready: [],
    run: [],
    switch: [],
    block: [],
    timed: [],
    wake: [],
    contend: [],
    obtain: [],
    waited: [],
    done: [],
    lost: [],
  };

  constructor(bus: Bus) {
    const { listeners } = this;
    this.store = bus.store;
    bus.on('create', (event) => this.add(event));
    bus.on('switch', ({ from, to, time }) => {
      if (to !== undefined) {
        const thread = this.toChange(to);
        this.giveCpu(thread.processor, thread, time);
        if (thread.switchedAt === time) return;
        thread.switchedAt = time;
        for (const listener of listeners.run) listener(thread, time);
      } else if (from !== undefined) this.giveCpu(this.get(from).processor, undefined, time);
    });
    bus.on('ready', (event) => {
      const thread = this.toChange(event.thread);
      thread.isRunnable = true;
      for (const listener of listeners.ready) listener(thread, event);
    });
    bus.on('block', (event) => {
      const thread = this.toChange(event.thread);
      thread.isRunnable = false;
      thread.wait = event;
      for (const listener of listeners.block) listener(thread, event);
      if (event.timeout !== undefined)
        for (const listener of listeners.timed) listener(thread, event, event.timeout);
      if (event.purpose !== 'resource') return;
      for (const listener of listeners.contend) listener(thread, event.on!);
    });
    bus.on('wake', (event) => {
      const thread = this.toChange(event.thread);
      const wait = thread.wait!;
      thread.isRunnable = true;
      thread.wait = undefined;
      for (const listener of listeners.wake) listener(thread, event, wait);
      if (event.time > wait.time)
        for (const listener of listeners.waited) listener(thread, event, wait);
      if (wait.purpose !== 'resource') return;
      for (const listener of listeners.obtain) listener(thread, wait.on!);
    });
    bus.on('done', (event) => {
      const thread = this.toChange(event.thread);
      thread.isRunnable = false;
      for (const listener of listeners.done) listener(thread, event.time);
    });
    bus.on('cancel', ({ thread, isRunning }) => (this.toChange(thread).isRunnable = isRunning));
    bus.on('priority', ({ thread, priority }) => (this.toChange(thread).priority = priority));
    bus.on('spin', (event) => (this.toChange(event.thread).spin = event));
    bus.on('spinEnd', ({ thread }) => (this.toChange(thread).spin = undefined));
    bus.on('delete', ({ object, time }) => this.lose(this.byId.get(object), time));
    bus.on('halt', ({ processor, time }) => {
      for (const thread of this.all) if (thread.processor.id === processor) this.lose(thread, time);
    });
  }

  get(id: string): ThreadRecord {
    // Events come in runs about one thread, or about two that hand over to each other.
    const { latest, former } = this;
    if (latest !== undefined && latest.id === id) return latest;
    this.former = latest;
    return (this.latest = former !== undefined && former.id === id ? former : this.byId.get(id)!);
  }

  find(id: string | undefined): ThreadRecord | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  /** The model's other threads of its kind and processor that it does not outrank. */
  rivalsOf(thread: ThreadRecord): ThreadRecord[] {
    return this.all.filter(
      (other) =>
        other !== thread &&
        other.processor === thread.processor &&
        other.info.kind === thread.info.kind &&
        !other.info.internal &&
        other.priority >= thread.info.priority,
    );
  }

  /** Calls `listener` after the table has taken the event in. */
  on<Name extends keyof Listener>(name: Name, listener: NonNullable<Listener[Name]>): void {
    append(this.store, this.listeners[name] as NonNullable<Listener[Name]>[], listener);
  }

  /** A row for each thread, as `storedMap` keeps them. `stateOf` may look at the thread too. */
  column<Row>(name?: string, stateOf?: StateOf<ThreadRecord, Row>): Column<Row> {
    const column = new Column(this.store, name, stateOf);
    if (this.store && stateOf) append(this.store, this.hashed, column as Column<unknown>);
    return column;
  }

  private giveCpu(processor: ProcessorRecord, thread: ThreadRecord | undefined, time: Time): void {
    if (this.store !== undefined) {
      this.store.willChange(processor);
      if (processor.running) this.toChange(processor.running.id);
    }
    if (time > processor.switchedAt) {
      for (const listener of this.listeners.switch) listener(processor, time);
      processor.switchedAt = time;
    }
    processor.running = thread;
  }

  private toChange(id: string): ThreadRecord {
    const thread = this.get(id);
    if (this.store === undefined) return thread;
    this.store.willChange(thread);
    for (const column of this.hashed) column.get(thread);
    return thread;
  }

  private add({ object: id, kind, processor, thread: info }: EventOf<'create'>): void {
    if (kind === 'processor')
      append(this.store, this.processors, new ProcessorRecord(id, this.processors.length));
    if (!info) return;
    // A thread made again under a deleted one's name carries on its statistics.
    if (this.byId.has(id)) {
      Object.assign(this.toChange(id), { info, priority: info.priority });
      return;
    }
    const home = this.processors.find((each) => each.id === processor)!;
    const thread = new ThreadRecord(id, this.all.length, home, info);
    this.all.push(thread);
    this.byId.set(id, thread);
    this.store?.onUndo(() => this.removeLast());
  }

  private removeLast(): void {
    this.byId.delete(this.all.pop()!.id);
    this.latest = this.former = undefined;
  }

  private lose(thread: ThreadRecord | undefined, time: Time): void {
    if (!thread) return;
    this.toChange(thread.id);
    for (const listener of this.listeners.lost) listener(thread, time);
    thread.isRunnable = false;
    thread.wait = thread.spin = undefined;
    thread.priority = thread.info.priority;
  }
}
