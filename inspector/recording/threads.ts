import type { Holdings } from '../../streams/analyses/holdings.js';
import type { ThreadRecord, ThreadTable } from '../../streams/analyses/threads.js';
import type { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
import type { SharedObjects } from '../../streams/ipc/shared-objects.js';
import type { ThreadInfo } from '../../streams/kernel-events.js';
import { Track } from './track.js';

/** What a thread is doing. A wait or a spin is given as the event that began it. */
export type Activity = 'running' | 'ready' | EventOf<'block'> | EventOf<'spin'> | undefined;

export interface ThreadHistory {
  readonly id: string;
  readonly processor: string;
  readonly info: ThreadInfo;
  /** Its place among the model's own threads. */
  readonly ordinal: number;
  readonly activity: Track<Activity>;
  readonly priority: Track<number>;
  /** The gate that it entered last, of those that it is inside. */
  readonly gate: Track<string | undefined>;
  /** Its latest call. */
  readonly call: Track<EventOf<'call'>>;
  readonly prints: Track<EventOf<'print'>>;
}

/** One thread made another runnable. */
interface Wakeup {
  readonly from: ThreadHistory;
  readonly to: ThreadHistory;
  /** The index of the put or the send, if a message or a Notify event carried it. */
  readonly sent?: number;
}

type Rank = Pick<ThreadInfo, 'kind' | 'priority'>;
type Sender = Pick<Wakeup, 'from' | 'sent'>;

export interface Holders {
  readonly ids: readonly string[];
  /** The processor that halted while one of its threads was inside. */
  readonly abandonedBy?: string | undefined;
}

/** Those of the run's analyses that know of threads and resources. */
interface Analyses {
  readonly table: ThreadTable;
  readonly holdings: Holdings;
  readonly shared: SharedObjects;
}

const NOBODY: Holders = { ids: [] };
const KIND_ORDER = ['main', 'hwi', 'clock', 'swi', 'task', 'idle'];

/** Threads in the order in which they preempt each other. */
export function byUrgency(a: Rank, b: Rank): number {
  return KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) || b.priority - a.priority;
}

/** Keeps what the run's own analyses knew of threads and resources after each event. */
export class ThreadHistories {
  readonly byId = new Map<string, ThreadHistory>();
  /** Who has each processor. */
  readonly running = new Map<string, Track<ThreadHistory | undefined>>();
  /** Whether each is outside its idle loop, in a thread or in its kernel. */
  readonly busy = new Map<string, Track<boolean>>();
  /** Each time that a processor went down. */
  readonly halts = new Map<string, Track<EventOf<'halt'>>>();
  /**
   * Who holds each gate, and each semaphore that guards a resource. A gate between processors goes
   * by its creator's object.
   */
  readonly holders = new Map<string, Track<Holders>>();
  readonly wakeups = new Track<Wakeup>();
  /** The index of each context switch. */
  readonly switches: number[] = [];
  private readonly gatesOf = new Map<string, string[]>();
  /** Who sent each message or Notify event under way, and each that a thread is delivering. */
  private readonly senders = new Map<number | string, Sender>();
  private readonly deliveries = new Map<string, Sender | undefined>();
  private readonly inKernel = new Set<string>();
  private ordinals = 0;
  private analyses!: Analyses;

  constructor(private readonly now: { readonly index: number }) {}

  listen(bus: Bus, analyses: Analyses, isRestated: () => boolean): void {
    const { now } = this;
    const { table } = (this.analyses = analyses);
    const update = ({ thread }: { thread: string }): void => this.update(table.get(thread));
    for (const type of ['block', 'cancel', 'done', 'spin', 'spinEnd'] as const)
      bus.on(type, update);
    for (const type of ['ready', 'wake'] as const) {
      bus.on(type, (event) => {
        update(event);
        const from = this.get(event.by);
        const to = this.byId.get(event.thread)!;
        if (!from || isRestated()) return;
        const sender = to.info.internal ? undefined : this.deliveries.get(from.id);
        this.wakeups.set(now.index, { from, ...sender, to });
      });
    }
    this.creditSenders(bus);
    bus.on('create', (event) => this.add(event));
    bus.on('switch', ({ processor, from, to }) => {
      if (!isRestated()) this.switches.push(now.index);
      this.running.get(processor)?.set(now.index, this.get(to));
      this.noteBusy(processor);
      this.update(table.find(from));
      this.update(table.find(to));
    });
    bus.on('priority', ({ thread, priority }) =>
      this.get(thread)?.priority.set(now.index, priority),
    );
    bus.on('call', (event) => this.get(event.thread)?.call.set(now.index, event));
    bus.on('print', (event) => this.get(event.thread)?.prints.set(now.index, event));
    bus.on('acquire', ({ object, thread }) => this.noteHolders(object, thread));
    bus.on('release', ({ object, thread }) => this.noteHolders(object, thread));
    bus.on('delete', ({ object }) => {
      this.lose(this.get(object));
      if (this.holders.has(object)) this.noteHolders(object);
    });
    bus.on('gateRecover', ({ object }) => this.noteHolders(object));
    bus.on('overhead', ({ processor, kind }) => {
      if (kind) this.inKernel.add(processor);
      else this.inKernel.delete(processor);
      this.noteBusy(processor);
    });
    bus.on('halt', (event) => {
      const { processor } = event;
      this.halts.get(processor)!.set(now.index, event);
      this.running.get(processor)!.set(now.index, undefined);
      this.noteBusy(processor);
      for (const thread of this.byId.values())
        if (thread.processor === processor) this.lose(thread);
      for (const [object, { last }] of this.holders)
        if (this.get(last?.ids[0])?.processor === processor)
          this.noteHolders(object, '', processor);
    });
  }

  /** Nothing is known of them from here on, until they are restated. */
  forget(): void {
    const { index } = this.now;
    for (const thread of this.byId.values()) this.lose(thread);
    for (const running of this.running.values()) running.set(index, undefined);
    for (const busy of this.busy.values()) busy.set(index, false);
    for (const holders of this.holders.values()) holders.set(index, NOBODY);
    for (const each of [this.inKernel, this.senders, this.deliveries]) each.clear();
  }

  /** In the order in which they preempt each other. */
  get ranked(): ThreadHistory[] {
    return [...this.byId.values()].sort((a, b) => byUrgency(a.info, b.info));
  }

  get(id: string | undefined): ThreadHistory | undefined {
    return id === undefined ? undefined : this.byId.get(id);
  }

  /** IPC's own threads wake a receiver, but the arrow belongs to the sender on the other core. */
  private creditSenders(bus: Bus): void {
    const { senders, deliveries, wakeups, now } = this;
    const send = (key: number | string, thread: string): unknown =>
      senders.set(key, { from: this.byId.get(thread)!, sent: now.index });
    const lineOf = ({ from, to, eventId }: EventOf<'notifySend' | 'notifyDeliver'>): string =>
      `${from}\n${to}\n${eventId}`;
    let stepStart = 0;
    bus.on('step', () => (stepStart = now.index));
    bus.on('call', () => (stepStart = now.index));
    bus.on('messagePut', ({ message, thread }) => send(message, thread));
    bus.on('messageArrive', ({ message }) => {
      const last = wakeups.starts.length - 1;
      if (wakeups.starts[last]! > stepStart)
        wakeups.values[last] = { ...wakeups.last!, ...senders.get(message) };
    });
    bus.on('notifySend', (event) => send(lineOf(event), event.thread));
    bus.on('notifyDeliver', (event) => deliveries.set(event.thread, senders.get(lineOf(event))));
    bus.on('done', ({ thread }) => deliveries.size > 0 && deliveries.delete(thread));
  }

  private add({ object: id, kind, processor = '', thread: info }: EventOf<'create'>): void {
    if (kind === 'processor' && !this.running.has(id)) {
      this.running.set(id, new Track());
      this.busy.set(id, new Track());
      this.halts.set(id, new Track());
    }
    if (!info) return;
    const thread: ThreadHistory = this.byId.get(id) ?? {
      id,
      processor,
      info,
      ordinal: info.internal ? -1 : this.ordinals++,
      activity: new Track(),
      priority: new Track(),
      gate: new Track(),
      call: new Track(),
      prints: new Track(),
    };
    thread.priority.set(this.now.index, info.priority);
    this.byId.set(id, thread);
  }

  private update(record: ThreadRecord | undefined): void {
    if (!record) return;
    const { wait, spin, isRunnable, processor } = record;
    const unblocked = isRunnable ? 'ready' : undefined;
    const activity = wait ?? (processor.running === record ? (spin ?? 'running') : unblocked);
    this.byId.get(record.id)!.activity.set(this.now.index, activity);
  }

  private lose(thread: ThreadHistory | undefined): void {
    if (!thread) return;
    const { index } = this.now;
    thread.activity.set(index, undefined);
    thread.gate.set(index, undefined);
    thread.priority.set(
      index,
      this.analyses.table.find(thread.id)?.info.priority ?? thread.info.priority,
    );
    this.gatesOf.delete(thread.id);
  }

  private noteBusy(processor: string): void {
    const kind = this.running.get(processor)!.last?.info.kind ?? 'idle';
    this.busy.get(processor)!.set(this.now.index, kind !== 'idle' || this.inKernel.has(processor));
  }

  private noteHolders(object: string, thread: string = '', halted?: string): void {
    const { holdings, shared } = this.analyses;
    const [resource, gate] = [holdings.get(object), shared.find(object)];
    const key = gate?.id ?? object;
    const { index } = this.now;
    if (resource && !this.holders.has(key)) this.holders.set(key, new Track());
    const track = this.holders.get(key);
    const ids = gate
      ? [...new Set(gate.entries.map((entry) => entry.thread))]
      : holdings.holdersOf(object);
    const abandonedBy = gate ? gate.abandonedBy : halted;
    const last = track?.last;
    const isSame = ids.length === 1 && last?.ids.length === 1 && last.ids[0] === ids[0];
    if (!isSame || last.abandonedBy !== abandonedBy)
      track?.set(index, ids.length > 0 ? { ids, abandonedBy } : NOBODY);
    if (!resource?.isGate) return;
    const gates = (this.gatesOf.get(thread) ?? []).filter((gate) => gate !== object);
    if (resource.holds.has(thread)) gates.push(object);
    this.gatesOf.set(thread, gates);
    this.get(thread)?.gate.set(index, gates.at(-1));
  }
}
