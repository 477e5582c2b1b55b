import type { AnyActorRef } from 'xstate';
import { hasFailed, watchEnds, type System } from './actor-ends.js';
import { LONGEST_TIMEOUT } from '../real-time.js';
import { findSender, hasStopped, seenToStop } from './senders.js';
import type { OpenRequest } from './snapshot.js';

/** What a primitive's actor sends to itself. `left` is the part of a timeout that is still to come. */
export type WatcherEvent =
  | { readonly type: 'procsync.timeout'; readonly serial: number; readonly left: number }
  | { readonly type: 'procsync.senderStopped' };

/** Tells a running actor when one of its open requests times out, or its sender stops. */
export class RequestWatcher {
  private timed = new Set<number>();
  private senders = new Set<AnyActorRef>();
  /** For each system of a sender, what ends the watch on it. */
  private readonly watches = new Map<System, () => void>();

  constructor(private readonly self: AnyActorRef) {}

  /** From now on it watches these, and no others. */
  watch(requests: readonly OpenRequest[]): void {
    const { self, watches, timed: earlier } = this;
    this.timed = new Set();
    this.senders = new Set();
    for (const { serial, sender, event, depth } of requests) {
      const actor = findSender(sender, self.system);
      if (actor && hasStopped(actor)) this.reportStop();
      else if (actor) this.senders.add(actor);
      if (depth > 0 || event.timeout === undefined) continue;
      this.timed.add(serial);
      if (!earlier.delete(serial)) this.startTimer(serial, event.timeout);
    }
    for (const serial of earlier) self.system.scheduler.cancel(self, String(serial));
    const systems = new Set([...this.senders].map(({ system }) => system));
    for (const [system, unwatch] of watches)
      if (!systems.delete(system) && watches.delete(system)) unwatch();
    for (const system of systems) watches.set(system, watchEnds(system, this.noteEnd));
  }

  startTimer(serial: number, milliseconds: number): void {
    const { self } = this;
    const delay = Math.min(milliseconds, LONGEST_TIMEOUT);
    const event: WatcherEvent = { type: 'procsync.timeout', serial, left: milliseconds - delay };
    self.system.scheduler.schedule(self, self, event, delay, String(serial));
  }

  private readonly noteEnd = (actor: AnyActorRef): void => {
    if (this.senders.has(actor)) seenToStop.add(actor);
    if (this.senders.has(actor) || hasFailed(actor)) this.reportStop();
  };

  /** Later, so that a system that is stopping as a whole hands its gates to nobody. */
  private reportStop(): void {
    const event: WatcherEvent = { type: 'procsync.senderStopped' };
    queueMicrotask(() => hasStopped(this.self) || this.self.send(event));
  }
}
