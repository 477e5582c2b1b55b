import type { Holdings } from '../../streams/analyses/holdings.js';
import type { ThreadRecord, ThreadTable } from '../../streams/analyses/threads.js';
import type { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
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
}

/** One thread made another runnable. */
interface Wakeup {
  readonly from: ThreadHistory;
  readonly to: ThreadHistory;
  /** The index of the put or the send, if a message or a Notify event carried it. */
  readonly sent?: number;
}

type Sender = Pick<Wakeup, 'from' | 'sent'>;

const NOBODY: readonly string[] = [];
const KIND_ORDER = ['main', 'hwi', 'clock', 'swi', 'task', 'idle'];

/** Threads in the order in which they preempt each other. */
export function byUrgency({ info: a }: ThreadHistory, { info: b }: ThreadHistory): number {
  return KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind) || b.priority - a.priority;
}

/** Keeps what the run's own analyses knew of threads and resources after each event. */
export class ThreadHistories {
  readonly byId = new Map<string, ThreadHistory>();
  /** Who has each processor. */
  readonly running = new Map<string, Track<ThreadHistory | undefined>>();
  /** Who holds each gate, and each semaphore that guards a resource. */
  readonly holders = new Map<string, Track<readonly string[]>>();
  readonly wakeups = new Track<Wakeup>();
  /** The index of each context switch. */
  readonly switches: number[] = [];
  private readonly gatesOf = new Map<string, string[]>();
  /** Who sent each message or Notify event under way, and each that a thread is delivering. */
  private readonly senders = new Map<number | string, Sender>();
  private readonly deliveries = new Map<string, Sender | undefined>();
  private ordinals = 0;

  constructor(
    bus: Bus,
    private readonly table: ThreadTable,
    private readonly holdings: Holdings,
    private readonly now: { readonly index: number },
  ) {
    const update = ({ thread }: { thread: string }): void => this.update(table.get(thread));
    for (const type of ['block', 'cancel', 'done', 'spin', 'spinEnd'] as const)
      bus.on(type, update);
    for (const type of ['ready', 'wake'] as const) {
      bus.on(type, (event) => {
        update(event);
        const from = this.get(event.by);
        const to = this.byId.get(event.thread)!;
        if (!from) return;
        const sender = to.info.internal ? undefined : this.deliveries.get(from.id);
        this.wakeups.set(now.index, { from, ...sender, to });
      });
    }
    this.creditSenders(bus);
    bus.on('create', (event) => this.add(event));
    bus.on('switch', ({ processor, from, to }) => {
      this.switches.push(now.index);
      this.running.get(processor)?.set(now.index, this.get(to));
      this.update(table.find(from));
      this.update(table.find(to));
    });
    bus.on('priority', ({ thread, priority }) =>
      this.get(thread)?.priority.set(now.index, priority),
    );
    bus.on('call', (event) => this.get(event.thread)?.call.set(now.index, event));
    bus.on('acquire', ({ object, thread }) => this.noteHolders(object, thread));
    bus.on('release', ({ object, thread }) => this.noteHolders(object, thread));
    bus.on('delete', ({ object }) => this.lose(this.get(object)));
    bus.on('halt', ({ processor }) => {
      for (const thread of this.byId.values())
        if (thread.processor === processor) this.lose(thread);
    });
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
    if (kind === 'processor') this.running.set(id, new Track());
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
    thread.priority.set(index, this.table.get(thread.id).priority);
    this.gatesOf.delete(thread.id);
  }

  private noteHolders(object: string, thread: string = ''): void {
    const resource = this.holdings.get(object);
    if (!resource) return;
    const { index } = this.now;
    let track = this.holders.get(object);
    if (!track) this.holders.set(object, (track = new Track()));
    const holders = this.holdings.holdersOf(object);
    const isSame = track.last?.length === 1 && holders.length === 1 && track.last[0] === holders[0];
    if (!isSame) track.set(index, holders.length > 0 ? holders : NOBODY);
    if (!resource.isGate) return;
    const gates = (this.gatesOf.get(thread) ?? []).filter((gate) => gate !== object);
    if (resource.holds.has(thread)) gates.push(object);
    this.gatesOf.set(thread, gates);
    this.get(thread)?.gate.set(index, gates.at(-1));
  }
}
