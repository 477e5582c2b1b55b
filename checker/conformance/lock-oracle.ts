import { Definition } from '../../actors/runtime/definition.js';
import type { Ref, Self, Types } from '../../actors/runtime/ref.js';
import type { WaitQueue } from '../../actors/runtime/wait-queue.js';
import type { Waiter } from '../../actors/runtime/waiter.js';
import { LiveScope } from '../../platforms/live/live-scope.js';
import type { Bus } from '../../streams/bus.js';
import {
  GETS,
  GIVES_UP,
  IS_REFUSED,
  isRequest,
  isShared,
  lockAction,
  priorityOf,
  weightOf,
  type LockAction,
  type LockRules,
} from './lock-actions.js';
import { LockClient } from './lock-client.js';
import type { Choose, Oracle, Outcome, ActionBatch } from './model.js';

interface LockTypes extends Types {
  readonly record: { readonly waiters: WaitQueue };
  readonly view: { readonly waiters: string[]; readonly count?: number };
  readonly event: {
    readonly type: string;
    readonly timeout?: number;
    readonly [field: string]: unknown;
  };
}

/** Our semaphore or gate, and its names for the two calls that both have. */
export interface Lock {
  readonly definition: { readonly spec: { readonly on?: object } };
  readonly settings: object;
  readonly acquire: 'pend' | 'enter';
  readonly release: 'post' | 'leave';
}

/** Three entries tell a count of them from a flag. */
const MOST_DEPTH = 3;
/** How many permits posts may add, which keeps the model finite. */
const MOST_POSTS = 2;

/** An unfair lock may serve any of its waiters, which here goes to the front first. */
function withJumpQueue({ spec }: Lock['definition']): Definition<LockTypes> {
  const jumpQueue = ({ record }: Self<LockTypes>, _: unknown, waiter: Waiter): void => {
    record.waiters.remove(waiter);
    record.waiters.insert(0, waiter);
  };
  return new Definition({ ...spec, on: { ...spec.on, jumpQueue } } as never);
}

export class LockOracle implements Oracle<LockAction> {
  private readonly scope = new LiveScope('lock');
  readonly bus: Bus = this.scope.bus;
  private readonly object: Ref<LockTypes>;
  private readonly clients: LockClient[];
  private posts = 0;
  private outcome: string[] = [];

  constructor(
    private readonly rules: LockRules,
    private readonly lock: Lock,
  ) {
    this.object = this.scope.create(withJumpQueue(lock.definition), lock.settings);
    this.clients = rules.clients.map((name) => this.newClient(name));
  }

  /** Clients are alike, so their names are no part of it. */
  get key(): string {
    const { state, count } = this.object.snapshot();
    const holders = this.holders.map(({ keys, priority }) => [keys.length, priority]);
    const wishes = this.holders.map(({ wish }) => wish).sort();
    const queue = this.waiters.map(({ priority, wish }) => [priority, wish]);
    return JSON.stringify([state, count, this.posts, count ?? holders, wishes, queue]);
  }

  allows(step: ActionBatch<LockAction>): boolean {
    const [first, second] = step as [LockAction, LockAction?];
    if (step.length > 2 || !this.isPossible(first)) return false;
    if (!second) return true;
    if (!this.rules.verbs.includes(second.verb)) return false;
    if (first.verb === 'posts' && second.verb === 'posts') return this.posts + 2 <= MOST_POSTS;
    if (first.client !== second.client) return this.isPossible(second);
    if (first.verb === 'releases')
      return isRequest(second) && this.named(first.client)!.keys.length === 1;
    return first.verb === 'acquires' && second.verb === 'aborts';
  }

  /** Each call and each pair of calls, by as few clients as can stand for all. */
  next(): ActionBatch<LockAction>[] {
    const idle = this.clients.filter(({ isIdle }) => isIdle);
    const actionsOf = (clients: LockClient[]): LockAction[] =>
      clients.flatMap(({ id }) => this.rules.verbs.map((verb) => lockAction(id, verb)));
    const { holders, waiters } = this;
    const queued = waiters.filter((_, i) => i < 2 || i === waiters.length - 1);
    const unlike = holders.filter(
      ({ wish }, i) => holders.findIndex((each) => each.wish === wish) === i,
    );
    const firsts = actionsOf([...idle.slice(0, 1), ...unlike, ...queued]);
    const singles = firsts.filter((action) => this.isPossible(action));
    const pairs = singles.flatMap((first) => {
      const another = (clients: LockClient[]): LockClient[] =>
        clients.filter(({ id }) => id !== first.client).slice(0, 1);
      const clients = [...another(idle), ...another(holders), ...queued, this.named(first.client)!];
      return actionsOf([...new Set(clients)]).map((second) => [first, second]);
    });
    return [...singles.map((action) => [action]), ...pairs.filter((step) => this.allows(step))];
  }

  play(step: ActionBatch<LockAction>, choose: Choose): Outcome {
    this.outcome = [];
    const [first, second] = step as [LockAction, LockAction?];
    if (!second) this.perform(this.named(first.client)!, first, choose, false);
    else if (!this.mayOvertake(first, second) || choose(2) === 0) this.race(first, second, choose);
    else if (first.client === second.client && second.verb === 'aborts') {
      // The abort came before the request had reached the lock.
      this.outcome.push(first.client + GIVES_UP);
    } else this.race(second, first, choose);
    return this.outcome;
  }

  private get holders(): LockClient[] {
    return this.clients.filter(({ keys }) => keys.length > 0);
  }

  private get waiters(): LockClient[] {
    return this.object.view(Infinity).waiters.map((name) => this.named(name)!);
  }

  private named(name: string): LockClient | undefined {
    return this.clients.find(({ id }) => id === name);
  }

  private isPossible({ client: name, verb }: LockAction): boolean {
    const client = this.named(name);
    if (!client || !this.rules.verbs.includes(verb)) return false;
    const depth = client.keys.length;
    switch (verb) {
      case 'releases':
        return depth > 0;
      case 'acquires again':
        return depth > 0 && depth < MOST_DEPTH;
      case 'aborts':
        return client.waitingOn !== undefined;
      case 'posts':
        return client.isIdle && this.posts < MOST_POSTS;
      default:
        return client.isIdle;
    }
  }

  /** Whether the second of two calls in one turn may take effect first. */
  private mayOvertake(first: LockAction, second: LockAction): boolean {
    const verbs = [first.verb, second.verb];
    if (!this.rules.fair || verbs.includes('aborts')) return true;
    const frees = verbs.includes('releases') || verbs.includes('posts');
    return frees && verbs.includes('tries');
  }

  private race(first: LockAction, second: LockAction, choose: Choose): void {
    const other = this.named(second.client)!;
    // One who releases and asks again may be heard in the other order, so it asks as a newcomer.
    if (first.client === second.client && second.verb === 'releases') {
      this.clients[this.clients.indexOf(other)] = this.newClient(other.id);
    }
    // An unfair lock may let a try in ahead of those who wait, as if it had queued in front.
    const lingers = first.verb === 'tries' && !this.rules.fair && choose(2) === 1;
    const client = this.named(first.client)!;
    this.perform(client, first, choose, lingers);
    this.perform(other, second, choose, false);
    if (lingers) this.refuseIfWaiting(client);
  }

  private newClient(name: string): LockClient {
    return new LockClient(this.scope, name, () => this.outcome.push(name + GETS));
  }

  private perform(client: LockClient, action: LockAction, choose: Choose, lingers: boolean): void {
    switch (action.verb) {
      case 'posts':
        this.posts++;
        client.weight = 1;
        return this.release(client, choose);
      case 'releases':
        return this.release(client, choose);
      case 'aborts':
        if (!client.waitingOn) return;
        client.withdraw();
        return void this.outcome.push(client.id + GIVES_UP);
      case 'acquires again':
        return this.acquire(client, Infinity);
      default:
        client.priority = priorityOf(action);
        client.weight = weightOf(action);
        client.isShared = isShared(action);
        if (action.verb !== 'tries' || lingers) return this.acquire(client, Infinity);
        this.acquire(client, 0);
        if (client.isIdle) this.outcome.push(client.id + IS_REFUSED);
    }
  }

  private acquire(client: LockClient, timeout: number): void {
    const { weight, isShared, keys } = client;
    const isNested = keys.length > 0;
    client.request(this.object, { type: this.lock.acquire, timeout, weight, isShared, isNested });
  }

  private release(client: LockClient, choose: Choose): void {
    const { scope, object, waiters } = this;
    if (!this.rules.fair && waiters.length > 1)
      scope.send(object, { type: 'jumpQueue' }, waiters[choose(waiters.length)]!.ref);
    const { weight, keys } = client;
    const release = { type: this.lock.release, weight, isNested: keys.length > 1, key: keys.pop() };
    scope.send(object, release, client.ref);
  }

  private refuseIfWaiting(client: LockClient): void {
    if (!client.waitingOn) return;
    client.withdraw();
    this.outcome.push(client.id + IS_REFUSED);
  }
}
