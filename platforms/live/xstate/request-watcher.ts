import type { AnyActorRef, InspectionEvent, Subscription } from 'xstate';
import { LONGEST_TIMEOUT } from '../real-time.js';
import { findSender, hasStopped, seenToStop, type System } from './senders.js';
import type { OpenRequest } from './snapshot.js';

/** What a primitive's actor sends to itself. `left` is the part of a timeout that is still to come. */
export type WatcherEvent =
  | { readonly type: 'procsync.timeout'; readonly serial: number; readonly left: number }
  | { readonly type: 'procsync.senderStopped' };

/** Tells a running actor when one of its open requests times out, or its sender stops. */
export class RequestWatcher {
  private timed = new Set<number>();
  private senders = new Set<AnyActorRef>();
  /** A subscriber to the sender itself would change whether its errors count as handled. */
  private readonly inspections = new Map<System, Subscription>();

  constructor(private readonly self: AnyActorRef) {}

  /** From now on it watches these, and no others. */
  watch(requests: readonly OpenRequest[]): void {
    const { self, inspections, timed: earlier } = this;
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
    for (const [system, inspection] of inspections)
      if (!systems.delete(system) && inspections.delete(system)) inspection.unsubscribe();
    for (const system of systems) inspections.set(system, system.inspect(this.inspect));
  }

  startTimer(serial: number, milliseconds: number): void {
    const { self } = this;
    const delay = Math.min(milliseconds, LONGEST_TIMEOUT);
    const event: WatcherEvent = { type: 'procsync.timeout', serial, left: milliseconds - delay };
    self.system.scheduler.schedule(self, self, event, delay, String(serial));
  }

  /** A child that fails publishes no snapshot, but it sends an event to its parent. */
  private readonly inspect = (seen: InspectionEvent): void => {
    const actor = (seen.type === '@xstate.event' ? seen.sourceRef : seen.actorRef) as AnyActorRef;
    if (!this.senders.has(actor)) return;
    if (seen.type === '@xstate.snapshot' && seen.event.type === 'xstate.stop')
      seenToStop.add(actor);
    if (hasStopped(actor)) this.reportStop();
  };

  /** Later, so that a system that is stopping as a whole hands its gates to nobody. */
  private reportStop(): void {
    const event: WatcherEvent = { type: 'procsync.senderStopped' };
    queueMicrotask(() => hasStopped(this.self) || this.self.send(event));
  }
}
