import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { DelegateError, removed } from '../../platforms/process/delegate-error.js';
import type { Keyed } from '../../platforms/process/link.js';
import { checkCommand, readCheck } from './redis-check.js';
import { RedisConnection, type Listener } from './redis-connection.js';
import { SCRIPT, type ScriptCall } from './redis-script.js';
import { KnownTotals, type Totals } from './redis-totals.js';

/** Times are in milliseconds. */
export interface Settings {
  readonly url: URL;
  readonly lease: number;
  readonly patience: number;
  readonly prefix: string;
  readonly allowEviction: boolean;
}

export interface SessionListener {
  /** The turn of the waiter with this token has come. */
  ring(token: string): void;
  leaseEndsIn(milliseconds: number): void;
  /** The server may have lost data. Settles once each holder that it forgot has been told. */
  checkLoans(): Promise<void>;
  loseAll(reason: DelegateError): void;
}

type ScriptReply = [result: unknown, totals?: string, server?: string];

const PROCESS = randomUUID();
/** Even a call with no time left waits this long for the server's answer. */
export const LEAST_ANSWER_TIME = 2000;
export const RETRY_PAUSE = 100;

/** One reference's calls to the script, and what it remembers in case the server forgets. */
export class RedisSession implements Listener {
  readonly name: string;
  readonly ownChannel: string;
  readonly channels: [news: string, reports: string, own: string];
  readonly connection: RedisConnection;
  readonly known = new KnownTotals();
  isRemoved = false;
  /** Matches the own channel of every reference. */
  private readonly pattern: string;
  private server: string | undefined = undefined;
  private mayAskInfo = false;
  /** The link has broken since the last answer. */
  private wasAway = false;
  private isRejoining = false;
  private isClosed = false;

  constructor(
    private readonly settings: Settings,
    private readonly keyed: Keyed,
    private readonly listener: SessionListener,
  ) {
    const { prefix, url } = settings;
    this.name = `${prefix}:{${keyed.kind}:${encodeURIComponent(keyed.key)}}`;
    // Channels, unlike keys, are common to all of a server's databases.
    const news = `${this.name}:db${Number(url.pathname.slice(1))}`;
    this.ownChannel = `${news}:${PROCESS}:${randomUUID()}`;
    this.channels = [news, `${news}/reports`, this.ownChannel];
    this.pattern = `${news.replace(/[*?[\]\\]/g, '\\$&')}:*`;
    this.connection = new RedisConnection(url, prefix, this);
  }

  /** Rejects if the server would refuse a later call, or may evict the keys. */
  async check(): Promise<void> {
    const command = checkCommand(`${this.name}:check`);
    this.mayAskInfo = readCheck(await this.connection.send(command, this.limit), this.settings);
  }

  async run(call: ScriptCall, token = '', flag = '', limit: number = this.limit): Promise<unknown> {
    const { name, channels, keyed } = this;
    if (this.isRemoved) throw removed(name);
    const caller = JSON.stringify({
      channel: this.ownChannel,
      reports: channels[1],
      pattern: this.pattern,
      isSemaphore: keyed.kind === 'semaphore',
      totals: this.known.totals,
      server: this.server,
      mayAskInfo: this.mayAskInfo,
      wasAway: this.wasAway,
    });
    const keys = [name, `${name}:loans`, `${name}:queue`];
    const { lease } = this.settings;
    const values = [call, token, flag, channels[0], keyed.count, keyed.max, lease, caller];
    const command = ['EVAL', SCRIPT, '3', ...keys, ...values.map(String)];
    const [result, totals, server] = (await this.connection.send(command, limit)) as ScriptReply;
    if (result === 'removed') throw this.noteRemoval();
    if (totals) this.known.merge(JSON.parse(totals) as Totals);
    this.server = server;
    this.wasAway = false;
    return result;
  }

  async countProcesses(): Promise<number> {
    const command = ['PUBSUB', 'CHANNELS', this.pattern];
    const channels = (await this.connection.send(command, LEAST_ANSWER_TIME)) as string[];
    return new Set(channels.map((channel) => channel.split(':').at(-2))).size;
  }

  close(): void {
    this.isClosed = true;
    this.connection.close();
  }

  hear(message: string, channel: string): void {
    if (channel === this.ownChannel) this.listener.ring(message);
    else if (channel === this.channels[1]) this.hearReport(message);
    else if (message === 'removed') this.noteRemoval();
    else this.listener.leaseEndsIn(Number(message));
  }

  dropped(error: DelegateError): void {
    this.wasAway = true;
    const problem = `The link to Redis broke while ${this.name} was held, so another process may get it.`;
    const cure = 'Stop the work when its signal aborts, and ask again.';
    this.listener.loseAll(new DelegateError('lost', problem, cure, error));
    if (this.keyed.kind === 'semaphore' && !this.isRejoining) void this.rejoin();
  }

  private get limit(): number {
    return Math.max(LEAST_ANSWER_TIME, this.settings.patience);
  }

  private hearReport(message: string): void {
    if (this.isRemoved) return;
    const { totals, rollCall } = JSON.parse(message) as { totals: Totals; rollCall?: string };
    this.known.merge(totals);
    if (rollCall) void this.listener.checkLoans().then(() => this.report(rollCall));
  }

  /** An idle reference may be the only one to know of a pend, so it reports without being asked. */
  private async rejoin(): Promise<void> {
    this.isRejoining = true;
    while (this.wasAway && !this.isClosed && !this.isRemoved) {
      await pause(RETRY_PAUSE, undefined, { ref: false });
      await this.report('');
    }
    this.isRejoining = false;
  }

  /** A report that fails is made up for by the next call, since each call brings the totals. */
  private async report(rollCall: string): Promise<void> {
    if (!this.isClosed) await this.run('report', rollCall, '', LEAST_ANSWER_TIME).catch(() => {});
    if (this.isClosed) this.connection.close();
  }

  /** It stops listening, so that no roll call of a new object of this key waits for it. */
  private noteRemoval(): DelegateError {
    const reason = removed(this.name);
    this.isRemoved = true;
    this.listener.loseAll(reason);
    this.connection.closeWhenIdle();
    return reason;
  }
}
