import { checkMessage } from '../../actors/kernel/mailbox.js';
import {
  closableMailbox,
  CLOSED,
  type ClosableMailboxRef,
  type LiveMailboxData,
} from '../../actors/live/closable-mailbox.js';
import { checkOptions } from '../../actors/runtime/options.js';
import type { Snapshot } from '../../actors/runtime/ref.js';
import { LiveScope, type PrimitiveOptions } from './live-scope.js';
import { Primitive } from './primitive.js';
import { PromiseWaiter } from './promise-waiter.js';
import { checkAmount } from './refusals.js';
import type { WaitOptions } from './wait-options.js';

export interface LiveMailboxOptions extends PrimitiveOptions {
  /** How many messages it holds, up to 2^53. The default is 1. */
  readonly capacity?: number;
}

/** What a `post` rejects with after `close`, and a `pend` once the last message has been read. */
export class MailboxClosedError extends Error {
  override readonly name: string = 'MailboxClosedError';
}

/** A bounded queue for plain `async` code. Messages go by reference. */
export class LiveMailbox<Message> extends Primitive<LiveMailboxData<Message>> {
  readonly #scope: LiveScope;
  readonly #mailbox: ClosableMailboxRef;

  /** @internal */
  constructor(scope: LiveScope, ref: ClosableMailboxRef) {
    super(scope, ref, () => ref.snapshot() as Snapshot<LiveMailboxData<Message>>);
    this.#scope = scope;
    this.#mailbox = ref;
  }

  get isClosed(): boolean {
    return this.#mailbox.hasTag('closed');
  }

  /** Appends the message, waiting for room. It gives false if none came in time. */
  post(message: Message, options?: WaitOptions): Promise<boolean> {
    return this.#request('post', message, options, false) as Promise<boolean>;
  }

  /** Takes the oldest message, waiting for one. It gives `undefined` if none came in time. */
  pend(options?: WaitOptions & { readonly timeout?: undefined }): Promise<Message>;
  pend(options: WaitOptions | undefined): Promise<Message | undefined>;
  pend(options?: WaitOptions): Promise<Message | undefined> {
    return this.#request('pend', undefined, options, false) as Promise<Message | undefined>;
  }

  /** Refuses further posts. What was posted, or is waiting to be, can still be read. */
  close(): void {
    this.#scope.run(() => this.#scope.send(this.#mailbox, { type: 'close' }));
  }

  getNumPendingMsgs(): number {
    return this.#mailbox.record.messages.size;
  }

  /** Gives each message until it is closed and empty. A loop that stops early leaves it open. */
  [Symbol.asyncIterator](): AsyncIterableIterator<Message> {
    const controller = new AbortController();
    const { signal } = controller;
    const done = { done: true, value: undefined } as const;
    const iterator: AsyncIterableIterator<Message> = {
      next: () =>
        this.#request('pend', undefined, { signal }, true).then(
          (value) => (value === CLOSED ? done : { done: false, value: value as Message }),
          () => done,
        ),
      // A `next` that still waits must not take a message that nobody will see.
      return: () => (controller.abort(), Promise.resolve(done)),
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  #request(
    type: 'post' | 'pend',
    message: unknown,
    options: WaitOptions | undefined,
    expectsClose: boolean,
  ): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (type === 'post') checkMessage(message, this.name);
      const settle = (answer: unknown): void => {
        if (answer !== CLOSED || expectsClose) return resolve(answer);
        const state = type === 'post' ? 'so nothing more can be posted' : 'and has no message left';
        reject(new MailboxClosedError(`${this.name} is closed, ${state}.`));
      };
      const waiter = new PromiseWaiter(this.#scope, settle, reject, options);
      waiter.call(this.#mailbox, { type, message, timeout: waiter.timeout });
    });
  }
}

/**
 * Makes a mailbox that needs no system around it.
 *
 * @example
 * const jobs = createMailbox<Job>({ capacity: 16 });
 * for await (const job of jobs) await run(job);
 */
export function createMailbox<Message = unknown>(
  options: LiveMailboxOptions = {},
): LiveMailbox<Message> {
  const known = ['capacity', 'name', 'debug'] as const;
  const scope = new LiveScope('mailbox', checkOptions(options, known, 'createMailbox'));
  return new LiveMailbox(scope, spawnMailbox(scope, options));
}

export function spawnMailbox(scope: LiveScope, options: LiveMailboxOptions): ClosableMailboxRef {
  const capacity = checkAmount(options.capacity ?? 1, 'capacity', scope.name);
  return scope.create(closableMailbox, { capacity });
}
