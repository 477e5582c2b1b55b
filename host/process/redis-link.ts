import { setImmediate as nextTurn, setTimeout as pause } from 'node:timers/promises';
import { startTimer } from '../../platforms/live/real-time.js';
import { DelegateError, lapsed } from '../../platforms/process/delegate-error.js';
import type { Grant, Keyed, Link, Request } from '../../platforms/process/link.js';
import { Unanswered } from './redis-connection.js';
import { RECOVERING } from './redis-script.js';
import {
  LEAST_ANSWER_TIME,
  RedisSession,
  RETRY_PAUSE,
  type Settings,
  type SessionListener,
} from './redis-session.js';

/** A holder is warned at this share of its lease, which allows for a server whose clock runs fast. */
const TRUSTED_SHARE = 0.9;

interface Holder {
  renew(): Promise<void>;
  lose(reason: DelegateError): void;
}

/** One reference's waits and leases. */
export class RedisLink implements Link, SessionListener {
  private readonly session: RedisSession;
  /** By token: what wakes each waiter, and each loan that is held. */
  private readonly wakers = new Map<string, () => void>();
  private readonly holders = new Map<string, Holder>();
  private cancelLeaseWatch: (() => void) | undefined = undefined;
  private tokens = 0;

  constructor(
    private readonly settings: Settings,
    private readonly keyed: Keyed,
  ) {
    this.session = new RedisSession(settings, keyed, this);
  }

  async open(): Promise<this> {
    try {
      await this.session.check();
      await this.persist(() => this.session.run('count'), true, performance.now());
      return this;
    } catch (error) {
      this.session.close();
      throw error;
    }
  }

  take(request: Request): Promise<Grant | undefined> {
    const token = `${this.session.ownChannel}#${++this.tokens}`;
    request.signal.addEventListener('abort', () => this.wakers.get(token)?.());
    return this.session.connection
      .keepingAlive(() => this.queueFor(token, request))
      .finally(() => {
        this.wakers.delete(token);
        if (this.wakers.size === 0) this.cancelLeaseWatch?.();
      });
  }

  async post(): Promise<boolean> {
    const isCounted = (await this.persist(() => this.session.run('post'), false)) === 1;
    if (!isCounted || !this.session.known.notePost()) return isCounted;
    throw new DelegateError(
      'lost',
      `Redis lost data and forgot that this process had taken a permit of ${this.session.name}, so another process may have had it too.`,
      'The count has been repaired, and this post is in it: do not repeat it. Check what the permit guarded.',
    );
  }

  async getCount(): Promise<number> {
    return (await this.persist(() => this.session.run('count'), true)) as number;
  }

  getReferenceCount(): Promise<number> {
    return this.session.countProcesses().catch(() => -1);
  }

  async close(removes: boolean): Promise<void> {
    try {
      if (removes && !this.session.isRemoved)
        await this.persist(() => this.session.run('remove'), true);
      else if (this.keyed.kind === 'gate') await this.session.run('close').catch(() => {});
    } finally {
      this.session.close();
    }
  }

  ring(token: string): void {
    const wake = this.wakers.get(token);
    if (wake) return wake();
    // An old snapshot may bring back a waiter that has long gone.
    if (!this.holders.has(token)) this.session.run('leave', token).catch(() => {});
  }

  leaseEndsIn(time: number): void {
    this.cancelLeaseWatch?.();
    if (this.wakers.size === 0 || time === Infinity) return;
    this.cancelLeaseWatch = startTimer(time + 1, () => this.ringAll());
  }

  async checkLoans(): Promise<void> {
    // A grant that came in the same packet as the roll call has no holder yet.
    await nextTurn();
    await Promise.all([...this.holders.values()].map(({ renew }) => renew()));
    this.ringAll();
  }

  loseAll(reason: DelegateError): void {
    for (const { lose } of [...this.holders.values()]) lose(reason);
    this.ringAll();
  }

  private ringAll(): void {
    for (const ring of this.wakers.values()) ring();
  }

  /** Asks once, and again only when it is rung. Its last try also takes it out of the queue. */
  private async queueFor(token: string, request: Request): Promise<Grant | undefined> {
    const { isLoan, signal } = request;
    const deadline = performance.now() + request.timeout;
    while (!signal.aborted) {
      const rung = new Promise<void>((resolve) => this.wakers.set(token, resolve));
      let askedAt = 0;
      const ask = (limit: number): Promise<unknown> => {
        askedAt = performance.now();
        const flag = `${isLoan ? 'loan' : ''} ${askedAt < deadline ? 'wait' : ''}`;
        return this.session.run('take', token, flag, limit);
      };
      const answer = await this.persist(ask, isLoan, deadline, signal);
      if (answer === RECOVERING) break;
      const [fence, abandoned] = answer as number[];
      if (fence !== undefined) {
        if (!isLoan) this.session.known.notePend();
        const giveBack = isLoan ? this.keep(token, askedAt, request) : () => this.post();
        return { fence, wasAbandoned: abandoned === 1, giveBack };
      }
      if (askedAt >= deadline) return undefined;
      const cancel =
        deadline === Infinity
          ? undefined
          : startTimer(deadline - performance.now(), this.wakers.get(token)!);
      await rung;
      cancel?.();
    }
    await this.session.run('leave', token);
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
    const lose = (reason: DelegateError = lapsed(this.session.name)): void => {
      end();
      onLoss(reason);
    };
    const renew = async (): Promise<void> => {
      const since = performance.now();
      const answer = await this.session.run('renew', token).catch(() => 0);
      if (!this.holders.has(token)) return;
      if (answer === 1) trustFrom(since);
      else lose(answer === RECOVERING ? forgotten(this.session.name) : undefined);
    };
    const trustFrom = (since: number): void => {
      const after = (share: number, action: () => unknown): NodeJS.Timeout =>
        setTimeout(action, Math.max(0, since + lease * share - performance.now())).unref();
      timers.forEach(clearTimeout);
      timers = [after(1 / 3, renew), after(TRUSTED_SHARE, lose)];
    };
    this.holders.set(token, { renew, lose });
    trustFrom(askedAt);
    return async (isFinished) => {
      end();
      const flag = isFinished ? 'finished' : signal.aborted ? 'unused' : 'unfinished';
      const answer = await this.session.run('leave', token, flag);
      if (answer === RECOVERING) throw forgotten(this.session.name);
      return answer === 1;
    };
  }

  /** Asks again while lost data is being repaired. It gives `RECOVERING` if the time is up first. */
  private async persist(
    attempt: (limit: number) => Promise<unknown>,
    isRepeatable: boolean,
    deadline: number = Infinity,
    signal?: AbortSignal,
  ): Promise<unknown> {
    const end = Math.max(deadline, performance.now() + LEAST_ANSWER_TIME);
    for (;;) {
      const answer = await this.reach(attempt, isRepeatable, deadline, signal);
      if (answer !== RECOVERING || performance.now() >= end || signal?.aborted) return answer;
      await pause(RETRY_PAUSE);
    }
  }

  /** Tries again while the server is down, unless the call may have been carried out already. */
  private async reach(
    attempt: (limit: number) => Promise<unknown>,
    isRepeatable: boolean,
    deadline: number,
    signal: AbortSignal | undefined,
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
}

function forgotten(object: string): DelegateError {
  return new DelegateError(
    'lost',
    `Redis lost data while ${object} was held, so another process may get it.`,
    'Stop the work when its signal aborts, and ask again. Find what flushed, evicted or restored the keys.',
  );
}
