import {
  checkCapacity,
  checkMessage,
  MailboxActor,
  type MailboxData,
} from '../../actors/kernel/mailbox.js';
import type { Snapshot } from '../runtime/entity.js';
import { checkOptions } from '../../actors/runtime/options.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import type { WaitOptions } from './wait-options.js';

export interface LiveMailboxOptions extends PrimitiveOptions {
  /** How many messages it holds, up to 65,535. The default is 1. */
  readonly capacity?: number;
}

interface LiveMailboxData<Message> extends MailboxData<Message> {
  /** Those who wait for a message if it is empty, or for room if it is full. */
  waiters: string[];
}

/** A bounded queue for plain `async` code. Messages go by reference. */
export class LiveMailbox<Message> extends Primitive<LiveMailboxData<Message>> {
  readonly #scope: LiveScope;
  readonly #actor: MailboxActor;

  /** @internal */
  constructor(scope: LiveScope, actor: MailboxActor) {
    super(scope, actor);
    this.#scope = scope;
    this.#actor = actor;
  }

  /** Appends the message, waiting for room. It gives false if none came in time. */
  post(message: Message, options?: WaitOptions): Promise<boolean> {
    return new Promise((resolve, reject) => {
      checkMessage(message, this.name);
      const waiter = new PromiseWaiter(this.#scope, resolve).open(options, reject);
      this.#actor.post(waiter, message, waiter.timeout);
      waiter.sent();
    });
  }

  /** Takes the oldest message, waiting for one. It gives `undefined` if none came in time. */
  pend(options?: WaitOptions & { readonly timeout?: undefined }): Promise<Message>;
  pend(options: WaitOptions | undefined): Promise<Message | undefined>;
  pend(options?: WaitOptions): Promise<Message | undefined> {
    return new Promise((resolve, reject) => {
      const waiter = new PromiseWaiter<Message>(this.#scope, resolve).open(options, reject);
      this.#actor.pend(waiter, waiter.timeout);
      waiter.sent();
    });
  }

  getNumPendingMsgs(): number {
    return this.#actor.messages.size;
  }

  /** @internal */
  protected look(): Snapshot<LiveMailboxData<Message>> {
    const waiters = this.#actor.parts.flatMap(({ permits }) => permits.waiters.ids(Infinity));
    return { ...(this.#actor.snapshot() as Snapshot<MailboxData<Message>>), waiters };
  }
}

/**
 * Makes a mailbox that needs no system around it.
 *
 * @example
 * const jobs = createMailbox<Job>({ capacity: 16 });
 * for (;;) await run(await jobs.pend());
 */
export function createMailbox<Message = unknown>(
  options: LiveMailboxOptions = {},
): LiveMailbox<Message> {
  const known = ['capacity', 'name', 'debug'] as const;
  const scope = new LiveScope('mailbox', checkOptions(options, known, 'createMailbox'));
  const capacity = checkCapacity(options.capacity ?? 1, scope.origin.name);
  const actor = new MailboxActor(scope.origin, capacity, undefined, undefined, 'countingPriority');
  return new LiveMailbox(scope, actor);
}
