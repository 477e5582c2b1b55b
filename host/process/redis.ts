import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { startTimer } from '../../actors/live/real-time.js';
import { DelegateError, lapsed, removed } from '../../actors/process/delegate-error.js';
import type { Grant, Keyed, Link, ProcessDelegate, Request } from '../../actors/process/link.js';
import { checkName, checkOptions } from '../../actors/runtime/options.js';
import { ModelError, show } from '../../streams/errors.js';
import { MILLISECOND, toTicks, type Duration } from '../../streams/time.js';
import { RedisConnection, Unanswered, type Listener } from './redis-connection.js';
import { SCRIPT, type ScriptCall } from './redis-script.js';

export interface RedisOptions {
  /** `redis://user:password@host:port/database`, or `rediss://` for TLS. */
  readonly url: string;
  /** How long a dead holder keeps others out. A live one renews it. The default is `'10s'`. */
  readonly lease?: Duration;
  /** How long a call goes on trying a server that is down. The default is `'10s'`. */
  readonly patience?: Duration;
  /** What the names of its keys and channels start with. The default is `'procsync'`. */
  readonly prefix?: string;
}

/** Times are in milliseconds. */
interface Settings {
  readonly url: URL;
  readonly lease: number;
  readonly patience: number;
  readonly prefix: string;
}

const PROCESS = randomUUID();
/** A holder is warned at this share of its lease, which allows for a server whose clock runs fast. */
const TRUSTED_SHARE = 0.9;
/** Even a call with no time left waits this long for the server's answer. */
const LEAST_ANSWER_TIME = 2000;
const RETRY_PAUSE = 100;

class RedisLink implements Link, Listener {
  readonly channels: [news: string, own: string];
  private readonly keys: [state: string, loans: string, queue: string];
  private readonly connection: RedisConnection;
  /** By token: what wakes each waiter, and what tells each holder of a loss. */
  private readonly bells = new Map<string, () => void>();
  private readonly holders = new Map<string, (reason: DelegateError) => void>();
  private cancelLeaseWatch: (() => void) | undefined = undefined;
  private tokens = 0;
  private isRemoved = false;

  constructor(
    private readonly settings: Settings,
    private readonly keyed: Keyed,
  ) {
    const { prefix, url } = settings;
    const name = `${prefix}:{${keyed.kind}:${encodeURIComponent(keyed.key)}}`;
    // Channels, unlike keys, are common to all of a server's databases.
    const news = `${name}:db${Number(url.pathname.slice(1))}`;
    this.keys = [name, `${name}:loans`, `${name}:queue`];
    this.channels = [news, `${news}:${PROCESS}:${randomUUID()}`];
    this.connection = new RedisConnection(url, this);
  }

  async open(): Promise<this> {
    try {
      await this.run('count');
      return this;
    } catch (error) {
      this.connection.close();
      throw error;
    }
  }

  take(request: Request): Promise<Grant | undefined> {
    const token = `${this.channels[1]}#${++this.tokens}`;
    request.signal.addEventListener('abort', () => this.bells.get(token)?.());
    return this.connection
      .keepingAlive(() => this.queueFor(token, request))
      .finally(() => {
        this.bells.delete(token);
        if (this.bells.size === 0) this.cancelLeaseWatch?.();
      });
  }

  async post(): Promise<boolean> {
    return (await this.persist(() => this.run('post'), false)) === 1;
  }

  async getCount(): Promise<number> {
    return (await this.persist(() => this.run('count'), true)) as number;
  }

  async getReferenceCount(): Promise<number> {
    const pattern = `${this.channels[0].replace(/[*?[\]\\]/g, '\\$&')}:*`;
    const asked = this.connection.send(['PUBSUB', 'CHANNELS', pattern], LEAST_ANSWER_TIME);
    return asked.then(
      (channels) => new Set((channels as string[]).map((each) => each.split(':').at(-2))).size,
      () => -1,
    );
  }

  async close(removes: boolean): Promise<void> {
    try {
      if (removes && !this.isRemoved) await this.persist(() => this.run('remove'), true);
      else if (this.keyed.kind === 'gate') await this.run('close').catch(() => {});
    } finally {
      this.connection.close();
    }
  }

  hear(message: string, channel: string): void {
    if (channel !== this.channels[0]) return this.bells.get(message)?.();
    if (message === 'removed') {
      this.isRemoved = true;
      return this.upset(removed(this.keys[0]));
    }
    this.cancelLeaseWatch?.();
    if (this.bells.size === 0 || message === 'Infinity') return;
    this.cancelLeaseWatch = startTimer(Number(message) + 1, () => this.ringAll());
  }

  dropped(error: DelegateError): void {
    const problem = `The link to Redis broke while ${this.keys[0]} was held, so another process may get it.`;
    const cure = 'Stop the work when its signal aborts, and ask again.';
    this.upset(new DelegateError('lost', problem, cure, error));
  }

  private upset(reason: DelegateError): void {
    for (const lose of [...this.holders.values()]) lose(reason);
    this.ringAll();
  }

  private ringAll(): void {
    for (const ring of this.bells.values()) ring();
  }

  /** Asks once, and again only when it is rung. Its last try also takes it out of the queue. */
  private async queueFor(token: string, request: Request): Promise<Grant | undefined> {
    const { isLoan, signal } = request;
    const deadline = performance.now() + request.timeout;
    while (!signal.aborted) {
      const rung = new Promise<void>((resolve) => this.bells.set(token, resolve));
      let askedAt = 0;
      const ask = (limit: number): Promise<unknown> => {
        askedAt = performance.now();
        const flag = `${isLoan ? 'loan' : ''} ${askedAt < deadline ? 'wait' : ''}`;
        return this.run('take', token, flag, limit);
      };
      const [fence, abandoned] = (await this.persist(ask, isLoan, deadline, signal)) as number[];
      if (fence !== undefined) {
        const giveBack = isLoan ? this.keep(token, askedAt, request) : () => this.post();
        return { fence, wasAbandoned: abandoned === 1, giveBack };
      }
      if (askedAt >= deadline) return undefined;
      const cancel =
        deadline === Infinity
          ? undefined
          : startTimer(deadline - performance.now(), this.bells.get(token)!);
      await rung;
      cancel?.();
    }
    await this.run('leave', token);
    return undefined;
  }

  /** Renews a loan until it is given back or lost. The lease counts from before each request. */
  private keep(token: string, askedAt: number, { onLoss, signal }: Request): Grant['giveBack'] {
    const { lease } = this.settings;
    let timers: NodeJS.Timeout[] = [];
    const end = (): void => {
      this.holders.delete(token);
      timers.forEach(clearTimeout);
    };
    const lose = (reason: DelegateError = lapsed(this.keys[0])): void => {
      end();
      onLoss(reason);
    };
    const renew = async (): Promise<void> => {
      const since = performance.now();
      const isRenewed = (await this.run('renew', token).catch(() => 0)) === 1;
      if (!this.holders.has(token)) return;
      if (isRenewed) trustFrom(since);
      else lose();
    };
    const trustFrom = (since: number): void => {
      const after = (share: number, deed: () => unknown): NodeJS.Timeout =>
        setTimeout(deed, Math.max(0, since + lease * share - performance.now())).unref();
      timers.forEach(clearTimeout);
      timers = [after(1 / 3, renew), after(TRUSTED_SHARE, lose)];
    };
    this.holders.set(token, lose);
    trustFrom(askedAt);
    return async (isFinished) => {
      end();
      const flag = isFinished ? 'finished' : signal.aborted ? 'unused' : 'unfinished';
      return (await this.run('leave', token, flag)) === 1;
    };
  }

  /** Tries again while the server is down, unless the call may have been carried out already. */
  private async persist(
    attempt: (limit: number) => Promise<unknown>,
    isRepeatable: boolean,
    deadline: number = Infinity,
    signal?: AbortSignal,
  ): Promise<unknown> {
    const end = Math.min(deadline, performance.now() + this.settings.patience);
    for (;;) {
      try {
        return await attempt(Math.max(LEAST_ANSWER_TIME, end - performance.now()));
      } catch (error) {
        const left = end - performance.now();
        const isDown = error instanceof DelegateError && error.fault === 'unreachable';
        const isUnsafe = error instanceof Unanswered && !isRepeatable;
        if (!isDown || isUnsafe || left <= 0 || signal?.aborted) throw error;
        await pause(Math.min(RETRY_PAUSE, left));
      }
    }
  }

  private async run(
    call: ScriptCall,
    token = '',
    flag = '',
    limit = Math.max(LEAST_ANSWER_TIME, this.settings.patience),
  ): Promise<unknown> {
    if (this.isRemoved) throw removed(this.keys[0]);
    const { count, max } = this.keyed;
    const values = [call, token, flag, this.channels[0], count, max, this.settings.lease];
    return this.connection.send(['EVAL', SCRIPT, '3', ...this.keys, ...values.map(String)], limit);
  }
}

/**
 * The delegate for processes on several machines: one Redis server, through the package
 * `@redis/client`. What is held is a lease, which is renewed and has a fencing number.
 */
export function redis(options: RedisOptions): ProcessDelegate {
  const {
    url,
    lease = '10s',
    patience = '10s',
    prefix = 'procsync',
  } = checkOptions(options, ['url', 'lease', 'patience', 'prefix'], 'redis');
  const settings = {
    url: urlOf(url),
    lease: toTicks(lease, MILLISECOND, 'a lease'),
    patience: toTicks(patience, MILLISECOND, 'the patience'),
    prefix: checkName(prefix, 'prefix'),
  };
  if (settings.lease < 100 || settings.lease > 86_400_000) {
    throw new ModelError(`A lease cannot be ${show(lease)}.`, "Use one from '100ms' to '1d'.");
  }
  return { name: 'Redis', open: (keyed) => new RedisLink(settings, keyed).open() };
}

/** The URL is never quoted, since it may hold a password. */
function urlOf(text: unknown): URL {
  const url = typeof text === 'string' && URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host && /^rediss?:$/.test(url.protocol) && /^(\/\d*)?$/.test(url.pathname)) return url;
  throw new ModelError(
    text === undefined
      ? 'redis() was given no url.'
      : 'The url of redis() is not that of a Redis server.',
    "Write it as { url: 'redis://host:port' }, with /database after it if need be.",
  );
}
