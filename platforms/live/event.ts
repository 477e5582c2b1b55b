import { eventObject, type EventData, type EventRef } from '../../actors/kernel/event.js';
import { checkOptions, word } from '../../actors/runtime/options.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import type { WaitOptions } from './wait-options.js';

/** A word of 32 event bits for plain `async` code. As TI's does, it has room for one waiter. */
export class LiveEvent extends Primitive<EventData> {
  readonly #scope: LiveScope;
  readonly #event: EventRef;

  /** @internal */
  constructor(scope: LiveScope, event: EventRef) {
    super(scope, event, () => event.snapshot());
    this.#scope = scope;
    this.#event = event;
  }

  /**
   * Waits for all the bits of `andMask`, or any of `orMask`. It clears and gives those that
   * matched, or gives 0 on a timeout.
   */
  pend(andMask: number, orMask: number, options?: WaitOptions): Promise<number> {
    return new Promise((resolve, reject) => {
      const [all, any] = [word(andMask, 'an andMask'), word(orMask, 'an orMask')];
      const waiter = new PromiseWaiter(this.#scope, resolve, reject, options);
      waiter.call(this.#event, { type: 'pend', all, any, timeout: waiter.timeout });
    });
  }

  post(bits: number): void {
    const post = { type: 'post', bits: word(bits, 'the bits of an event') } as const;
    this.#scope.run(() => this.#scope.send(this.#event, post));
  }

  getPostedEvents(): number {
    return this.#event.record.posted;
  }
}

/**
 * Makes an Event that needs no system around it.
 *
 * @example
 * const bits = await createEvent().pend(LOADED | SIGNED_IN, CANCELLED);
 */
export function createEvent(options: PrimitiveOptions = {}): LiveEvent {
  const scope = new LiveScope('event', checkOptions(options, ['name', 'debug'], 'createEvent'));
  return new LiveEvent(scope, scope.create(eventObject, {}));
}
