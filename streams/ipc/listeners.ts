import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { ThreadRecord, ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';

/** One event of one Notify line, and what its listeners were seen to do. */
export interface Subscription {
  readonly from: string;
  readonly to: string;
  readonly eventId: number;
  /** The latest call that registered a listener. */
  readonly registration: EventOf<'call'>;
  /** The objects on which its listeners have made calls. None until it is first delivered. */
  touched: Set<string> | undefined;
}

/** Whether an event wakes a thread. It is `maybe` until the event's listeners have run. */
export type WakesThread = 'yes' | 'maybe' | 'no';

/** Learns from the calls which Notify event posts which object. */
export class Listeners {
  private readonly subscriptions: StoredMap<string, Subscription>;
  /** The event whose listeners each thread runs. */
  private readonly serving: StoredMap<ThreadRecord, Subscription>;
  /** Each object that was posted, and whether a listener, or a Swi on behalf of one, may have done it. */
  private readonly posted: StoredMap<string, boolean>;

  constructor(
    bus: Bus,
    private readonly threads: ThreadTable,
  ) {
    this.subscriptions = storedMap(bus.store);
    this.serving = storedMap(bus.store);
    this.posted = storedMap(bus.store);
    const { serving } = this;
    bus.on('call', (event) => this.call(event));
    bus.on('notifyDeliver', ({ thread, from, to, eventId }) => {
      const server = threads.get(thread);
      const subscription = this.find(from, to, eventId);
      // Nothing marks the end of the listeners that run inside a call of the model's.
      if (!subscription || !server.info.internal) return;
      subscription.touched ??= new Set();
      serving.set(server, subscription);
    });
    threads.on('done', (thread) => serving.size > 0 && serving.delete(thread));
  }

  find(from: string, to: string, eventId: number): Subscription | undefined {
    return this.subscriptions.get(`${from}\n${to}\n${eventId}`);
  }

  on(processor: string): Subscription[] {
    return [...this.subscriptions.values()].filter(({ to }) => to === processor);
  }

  /** The processor at the other end of the line that a call of Notify's was made on. */
  remoteOf({ object = '', thread }: EventOf<'call'>): string {
    const label = object.slice(`${this.threads.get(thread).processor.id}.Notify:`.length);
    const isNamed = this.threads.processors.some(({ id }) => id === label);
    return isNamed ? label : label.replace(/(\[\d\])?(#\d+)?$/, '');
  }

  wakes(subscription: Subscription | undefined, victim: ThreadRecord, object: string): WakesThread {
    const touched = subscription?.touched;
    if (touched?.has(object)) return 'yes';
    if (touched) return [...touched].some((id) => this.threads.find(id)) ? 'maybe' : 'no';
    if (this.posted.get(object) === false) return 'no';
    const own = this.on(victim.processor.id).filter(
      (each) => !each.touched && each.registration.thread === victim.id,
    );
    // A task that registers for one event, and then waits, is waiting for that event.
    return own.length === 1 && own[0] === subscription ? 'yes' : 'maybe';
  }

  private call(event: EventOf<'call'>): void {
    const { object, name, args } = event;
    if (object === undefined) return;
    const isRegistration = name.startsWith('registerEvent') && object.includes('.Notify:');
    if (this.serving.size === 0 && name !== 'post' && !isRegistration) return;
    const thread = this.threads.get(event.thread);
    const { info, processor } = thread;
    const served = this.serving.get(thread);
    served?.touched!.add(object);
    if (name === 'post' && this.posted.get(object) !== true)
      this.posted.set(object, served !== undefined || info.kind === 'swi');
    if (!isRegistration) return;
    const [from, to, eventId] = [this.remoteOf(event), processor.id, eventIdOf(args)];
    const subscription = { from, to, eventId, registration: event, touched: undefined };
    this.subscriptions.set(`${from}\n${to}\n${eventId}`, subscription);
  }
}

/** Without the key that unlocks a reserved event. */
export function eventIdOf(args: readonly unknown[]): number {
  return Number(args[0]) & 0xffff;
}
