import { EventActor, type EventData } from '../../actors/kernel/event.js';
import type { Snapshot } from '../runtime/entity.js';
import { checkOptions, word } from '../../actors/runtime/options.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import type { WaitOptions } from './wait-options.js';

/** A word of 32 event bits for plain `async` code. As TI's does, it has room for one waiter. */
export class LiveEvent extends Primitive<EventData> {
  readonly #scope: LiveScope;
  readonly #actor: EventActor;

  /** @internal */
  constructor(scope: LiveScope, actor: EventActor) {
    super(scope, actor);
    this.#scope = scope;
    this.#actor = actor;
  }

  /**
   * Waits for all the bits of `andMask`, or any of `orMask`. It clears and gives those that
   * matched, or gives 0 on a timeout.
   */
  pend(andMask: number, orMask: number, options?: WaitOptions): Promise<number> {
    return new Promise((resolve, reject) => {
      const [all, any] = [word(andMask, 'an andMask'), word(orMask, 'an orMask')];
      const waiter = new PromiseWaiter(this.#scope, resolve).open(options, reject);
      this.#actor.pend(waiter, all, any, waiter.timeout);
      waiter.sent();
    });
  }

  post(bits: number): void {
    this.#scope.begin();
    this.#actor.post(undefined, word(bits, 'the bits of an event'));
    this.#scope.settle();
  }

  getPostedEvents(): number {
    return this.#actor.posted;
  }

  /** @internal */
  protected look(): Snapshot<EventData> {
    return this.#actor.snapshot();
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
  return new LiveEvent(scope, new EventActor(scope.origin));
}
