import { ListedFifo } from '../../base/listed-fifo.js';
import type { AnyEvent, Ref, Self } from '../runtime/ref.js';
import { placeByPriority } from '../runtime/wait-queue.js';
import type { Waiter, WaiterTypes } from '../runtime/waiter.js';

// What the primitives that stand alone have in common.

/** The highest count or capacity, up to which every whole number is exact. */
export const MAX_AMOUNT: number = 2 ** 53;

/** A waiter whose record has the event of its latest request. */
export type Requester<Request> = Waiter<
  WaiterTypes & { readonly record: { readonly asked: Request } }
>;

/** Those who wait for one primitive, in the order in which they will be served. */
export class Requests<Request> extends ListedFifo<Requester<Request>> {
  insertByPriority(waiter: Requester<Request>): void {
    this.insert(placeByPriority(this, waiter.record.priority), waiter);
  }

  /** Whether a waiter would go to the front. */
  isOutrankedBy({ record }: Waiter): boolean {
    return this.size === 0 || record.priority > this.first!.record.priority;
  }

  ids(limit: number): string[] {
    return this.list(limit, ({ id }) => id);
  }
}

const SERVE: AnyEvent = { type: 'serve' };

/** Gives the chart an event, and then `serve` for as long as it has waiters to let in. */
export function raiseAndServe(self: Self, event: AnyEvent, from: Ref | undefined): void {
  self.raise(event, from);
  while (self.hasTag('serving')) self.raise(SERVE, from);
}
