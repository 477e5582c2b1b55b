import type * as Redis from '@redis/client';
import { DelegateError } from '../../platforms/process/delegate-error.js';
import { startTimer } from '../../platforms/live/real-time.js';
import { loadOptional } from './optional.js';
import { cureFor } from './redis-check.js';

interface Client {
  readonly isOpen: boolean;
  sendCommand(words: string[]): Promise<unknown>;
  destroy(): void;
  ref(): void;
  unref(): void;
}

export interface Listener {
  readonly channels: string[];
  hear(message: string, channel: string): void;
  /** The link broke, so messages may have been missed and the server may have lost its data. */
  dropped(error: DelegateError): void;
}

/** A command was sent and its answer never came, so it may or may not have been carried out. */
export class Unanswered extends DelegateError {}

/** One connection for both commands and messages. It is made again when it is next needed. */
export class RedisConnection {
  private client: Client | undefined = undefined;
  private connecting: Promise<Client> | undefined = undefined;
  private users = 0;
  private isClosing = false;

  constructor(
    private readonly url: URL,
    private readonly prefix: string,
    private readonly listener: Listener,
  ) {}

  /** Keeps the process alive during `job`. An idle connection does not. */
  async keepingAlive<Result>(job: () => Promise<Result>): Promise<Result> {
    if (this.users++ === 0) this.client?.ref();
    try {
      return await job();
    } finally {
      if (--this.users === 0) this.client?.unref();
      if (this.isClosing) this.closeWhenIdle();
    }
  }

  /** Tries once. If no answer has come after `limit` milliseconds, the link counts as broken. */
  send(words: string[], limit: number): Promise<unknown> {
    return this.keepingAlive(async () => {
      const client = await (this.connecting ??= this.connect(limit));
      try {
        return await within(limit, client.sendCommand(words));
      } catch (error) {
        const failure = await this.explain(error, Unanswered);
        // After a failover, a new connection to the same address may reach the new primary.
        const isDemoted = failure.message.includes('READONLY');
        if (failure.fault === 'unreachable' || isDemoted) this.drop(client, failure);
        throw failure;
      }
    });
  }

  closeWhenIdle(): void {
    this.isClosing = true;
    if (this.users === 0) this.close();
  }

  close(): void {
    const { client } = this;
    this.client = this.connecting = undefined;
    if (client?.isOpen) client.destroy();
  }

  private async connect(limit: number): Promise<Client> {
    const { listener } = this;
    const { createClient } = await loadClient();
    const client = createClient({
      url: this.url.href,
      RESP: 3,
      disableOfflineQueue: true,
      socket: { reconnectStrategy: false, connectTimeout: limit },
    });
    client.on('error', (error: unknown) =>
      this.drop(client, this.unreachable(error, DelegateError)),
    );
    this.client = client;
    try {
      const hear = (message: string, channel: string): void => listener.hear(message, channel);
      const ready = client.connect().then(() => client.subscribe(listener.channels, hear));
      await within(limit, ready);
      return client;
    } catch (error) {
      const failure = await this.explain(error, DelegateError);
      this.drop(client, failure);
      throw failure;
    }
  }

  private drop(client: Client, error: DelegateError): void {
    if (client !== this.client) return;
    this.close();
    this.listener.dropped(error);
  }

  private async explain(error: unknown, Failure: typeof DelegateError): Promise<DelegateError> {
    const { ErrorReply } = await loadClient();
    if (!(error instanceof ErrorReply)) return this.unreachable(error, Failure);
    if (error.message.startsWith('LOADING')) return this.unreachable(error, DelegateError);
    return new DelegateError(
      'refused',
      `Redis at ${this.url.host} refused: ${error.message.replace(/\.?\s*$/, '.')}`,
      cureFor(error.message, this.prefix),
      error,
    );
  }

  private unreachable(error: unknown, Failure: typeof DelegateError): DelegateError {
    const { message, code } = error as NodeJS.ErrnoException;
    const problem = `Redis at ${this.url.host} cannot be reached (${code ?? message}).`;
    const cure = 'Check that the server is running, and that the URL has its host and port.';
    return new Failure('unreachable', problem, cure, error);
  }
}

function loadClient(): Promise<typeof Redis> {
  return loadOptional('@redis/client', 'redis()', () => import('@redis/client'));
}

function within<Result>(limit: number, answer: Promise<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const cancel = startTimer(limit, () => reject(new Error(`no answer in ${Math.ceil(limit)}ms`)));
    answer.then(resolve, reject).finally(cancel);
  });
}
