import { checkCapacity, checkMessage, mailbox, mailboxParts } from '../../actors/kernel/mailbox.js';
import type { MailboxData, MailboxRef } from '../../actors/kernel/mailbox.js';
import { checkOptions } from '../../actors/runtime/options.js';
import type { Snapshot } from '../../actors/runtime/ref.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import type { WaitOptions } from './wait-options.js';

export interface LiveMailboxOptions extends PrimitiveOptions {
  /** How many messages it holds, up to 65,535. The default is 1. */
  readonly capacity?: number;
}

export interface LiveMailboxData<Message> extends MailboxData<Message> {
  /** Those who wait for a message if it is empty, or for room if it is full. */
  waiters: string[];
}

/** A bounded queue for plain `async` code. Messages go by reference. */
export class LiveMailbox<Message> extends Primitive<LiveMailboxData<Message>> {
  readonly #scope: LiveScope;
  readonly #mailbox: MailboxRef;

  /** @internal */
  constructor(scope: LiveScope, ref: MailboxRef) {
    super(scope, ref, () => mailboxSnapshot(ref));
    this.#scope = scope;
    this.#mailbox = ref;
  }

  /** Appends the message, waiting for room. It gives false if none came in time. */
  post(message: Message, options?: WaitOptions): Promise<boolean> {
    return new Promise((resolve, reject) => {
      checkMessage(message, this.name);
      const waiter = new PromiseWaiter(this.#scope, resolve, reject, options);
      waiter.call(this.#mailbox, { type: 'post', message, timeout: waiter.timeout });
    });
  }

  /** Takes the oldest message, waiting for one. It gives `undefined` if none came in time. */
  pend(options?: WaitOptions & { readonly timeout?: undefined }): Promise<Message>;
  pend(options: WaitOptions | undefined): Promise<Message | undefined>;
  pend(options?: WaitOptions): Promise<Message | undefined> {
    return new Promise((resolve, reject) => {
      const waiter = new PromiseWaiter<Message>(this.#scope, resolve, reject, options);
      waiter.call(this.#mailbox, { type: 'pend', timeout: waiter.timeout });
    });
  }

  getNumPendingMsgs(): number {
    return this.#mailbox.record.messages.size;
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
  return new LiveMailbox(scope, spawnMailbox(scope, options));
}

export function spawnMailbox(scope: LiveScope, { capacity }: LiveMailboxOptions): MailboxRef {
  const free = {
    count: checkCapacity(capacity ?? 1, scope.name),
    mode: 'countingPriority',
  } as const;
  return scope.create(mailbox, mailboxParts(scope, scope.origin, free));
}

export function mailboxSnapshot<Message>(ref: MailboxRef): Snapshot<LiveMailboxData<Message>> {
  const { free, data } = ref.settings;
  const waiters = [free, data].flatMap(({ record }) => record.waiters.ids(Infinity));
  return { ...(ref.snapshot() as Snapshot<MailboxData<Message>>), waiters };
}
