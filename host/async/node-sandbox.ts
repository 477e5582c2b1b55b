import { createHook, executionAsyncId, executionAsyncResource } from 'node:async_hooks';
import { syncBuiltinESMExports } from 'node:module';
import { setImmediate as immediate, setTimeout as timeout } from 'node:timers';
import { inspect } from 'node:util';
import type { Clock } from '@sinonjs/fake-timers';
import { callWatcher } from '../../platforms/live/live-scope.js';
import type { Driven, Sandbox, SandboxListener } from '../../checker/async/sandbox.js';
import { userSite } from '../../checker/async/user-frames.js';
import { isOnThreadPool, realIoOf } from './real-io.js';
import { virtualTimers, type Replacement } from './virtual-timers.js';

// Imports are live bindings, which turn virtual with the rest.
const [realImmediate, realTimeout, realRandom] = [immediate, timeout, Math.random];
export const realNow: () => number = performance.now.bind(performance);

/** How long the search keeps the event loop, in milliseconds. */
const SLICE = 25;
const REAL_WAIT = 100;
const [FEWEST_TURNS, MOST_TURNS] = [64, 8192];
/** A step that makes more promises than this is an endless loop. */
const MOST_PROMISES = 2_000_000;
/** Some libraries take a `performance.now()` of 0 for no time at all. */
const UPTIME = 1000;
const ESCAPES = { uncaughtException: 'exception', unhandledRejection: 'rejection' } as const;

type Listener = (...args: unknown[]) => void;

/**
 * Drives a search in slices. A slice is a row of immediates: Node runs all microtasks between two
 * of them, and nothing else. So only the scenario ever sees the virtual timers, and whatever
 * escapes meanwhile is the scenario's.
 */
export class NodeSandbox implements Sandbox {
  static active: NodeSandbox | undefined = undefined;
  readonly clock: Clock;
  private readonly timers = virtualTimers();
  private readonly replacements: Replacement[];
  private listener: SandboxListener | undefined = undefined;
  private readonly handlers = new Map<string, Listener[]>();
  private readonly hook = createHook({
    init: (_, type, trigger, made) => this.noteResource(type, trigger, made),
  });
  private promises = 0;
  private readonly jobs: object[] = [];

  constructor() {
    this.clock = this.timers.clock;
    this.replacements = this.timers.replacements.map((replacement) => [...replacement]);
    if (Math.random === realRandom)
      this.replacements.push([Math, 'random', () => this.listener!.random()]);
    for (const [event, how] of Object.entries(ESCAPES))
      this.handlers.set(event, [(error) => this.listener?.escaped(error, how)]);
  }

  get isActive(): boolean {
    return NodeSandbox.active === this;
  }

  get resource(): object {
    return executionAsyncResource();
  }

  isPending(promise: object): boolean {
    return /^\w+ {\s*<pending>/.test(inspect(promise, { depth: 0, colors: false }));
  }

  reset(listener: SandboxListener): void {
    this.listener = listener;
    this.timers.onSet = (timer) => listener.timerSet(timer);
    this.clock.reset();
    this.clock.now += UPTIME;
  }

  async drive<Result>(search: Driven<Result>): Promise<Result> {
    for (let turns = FEWEST_TURNS; ;) {
      const [last, taken] = await this.slice(search, turns);
      if (last.done) return last.value;
      if (last.value === 'real time') await new Promise((done) => realTimeout(done, REAL_WAIT));
      turns = Math.max(FEWEST_TURNS, Math.min(MOST_TURNS, taken < turns ? taken : 2 * turns));
    }
  }

  private slice<Result>(
    search: Driven<Result>,
    turns: number,
  ): Promise<[IteratorResult<unknown, Result>, taken: number]> {
    return new Promise((resolve, reject) => {
      let last: IteratorResult<unknown, Result> = { value: 'microtasks' };
      let [taken, end, isOver] = [0, 0, false];
      const turn = (): void => {
        if (isOver) return;
        if (taken++ === 0) end = realNow() + SLICE;
        if (taken === 1) this.swap();
        this.promises = 0;
        if (this.jobs.length > 0 && this.jobs.splice(0).some(isOnThreadPool))
          this.listener?.usedRealIo("waits for Node's thread pool", undefined);
        try {
          isOver = last.value !== 'microtasks' || taken === turns || (taken > 1 && realNow() > end);
          if (!isOver) return void (last = search.next());
          resolve([last, taken]);
        } catch (error) {
          isOver = true;
          reject(error);
        }
        this.swap();
      };
      for (let i = 0; i < turns; i++) realImmediate(turn);
    });
  }

  /** Goes in or out. What the scenario or the test has replaced meanwhile is kept for its side. */
  private swap(): void {
    NodeSandbox.active = this.isActive ? undefined : this;
    callWatcher.isExploring = this.isActive;
    for (const replacement of this.replacements) {
      const [owner, key, value] = replacement;
      replacement[2] = Reflect.get(owner, key);
      if (value === Reflect.get(Object.getPrototypeOf(owner), key))
        Reflect.deleteProperty(owner, key);
      else Reflect.set(owner, key, value);
    }
    syncBuiltinESMExports();
    const emitter: NodeJS.EventEmitter = process;
    for (const [event, listeners] of this.handlers) {
      this.handlers.set(event, emitter.rawListeners(event) as Listener[]);
      emitter.removeAllListeners(event);
      for (const listener of listeners) emitter.on(event, listener);
    }
    if (this.isActive) this.hook.enable();
    else this.hook.disable();
  }

  private noteResource(type: string, trigger: number, resource: object): void {
    const { listener } = this;
    listener?.resourceMade(resource, type === 'PROMISE' && trigger !== executionAsyncId());
    if (type === 'PROMISE') return void (++this.promises > MOST_PROMISES && this.park(resource));
    if (type === 'TickObject' || type === 'Microtask') return;
    if (type.endsWith('REQUEST')) this.jobs.push(resource);
    const what = realIoOf(type);
    if (what) listener?.usedRealIo(what, userSite());
  }

  /** Whoever awaits this promise never goes on, which is the only way out of a loop of microtasks. */
  private park(promise: object): void {
    if (this.promises === MOST_PROMISES + 1) this.listener?.spun(MOST_PROMISES, userSite());
    // oxlint-disable-next-line unicorn/no-thenable
    Object.assign(promise, { constructor: Object, then: () => promise });
  }
}
