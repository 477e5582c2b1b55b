import type { Bus } from '../bus.js';
import { listOf } from '../../base/errors.js';
import type { FindingSite } from '../finding.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import { formatTime, type Time } from '../../base/time.js';
import type { Boosts } from './boosts.js';
import { withCauses, type Cause } from './causes.js';
import type { Findings } from './findings.js';
import type { Holdings } from './holdings.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

interface Inversion {
  readonly time: Time;
  readonly object: string;
  readonly holder: string;
  readonly sites: readonly FindingSite[];
  readonly cause: Cause | undefined;
  readonly preemptors: Set<string>;
  readonly pieces: [from: Time, to: Time][];
  length: Time;
}

const MOST_PIECES = 100;

/**
 * Measures priority inversion: the time for which a task waits for a resource while a third, less
 * urgent task keeps the holder off the CPU. Waiting out the holder's own section does not count.
 */
export class Inversions {
  private readonly waitersOf: StoredMap<string, Set<ThreadRecord>>;
  private readonly open: StoredMap<ThreadRecord, Inversion>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly holdings: Holdings,
    private readonly findings: Findings,
    private readonly boosts: () => Boosts | undefined,
  ) {
    this.waitersOf = storedMap(bus.store);
    this.open = storedMap(bus.store, 'inversions', ({ object, holder, preemptors }) => ({
      object,
      holder,
      preemptors: [...preemptors].sort(),
    }));
    const contend = (thread: ThreadRecord, on: string): void => {
      this.waitersOf.set(on, (this.waitersOf.get(on) ?? new Set<ThreadRecord>()).add(thread));
    };
    for (const thread of threads.all)
      if (thread.wait?.purpose === 'resource') contend(thread, thread.wait.on!);
    threads.on('contend', contend);
    threads.on('obtain', (thread, on) => this.endWait(thread, on));
    threads.on('lost', (thread) => {
      if (thread.wait?.purpose === 'resource') this.endWait(thread, thread.wait.on!);
    });
    bus.on('advance', ({ from, time }) => {
      for (const [object, waiters] of this.waitersOf) this.measure(object, waiters, from, time);
    });
    bus.on('stop', () => {
      for (const thread of this.open.keys()) this.report(thread);
    });
  }

  private measure(object: string, waiters: Set<ThreadRecord>, from: Time, to: Time): void {
    const holders = this.lastHoldersOf(object, new Set());
    const holder = holders.find(({ isRunnable }) => isRunnable);
    const running = holder?.processor.running;
    if (!holder || running?.info.kind !== 'task' || holders.includes(running)) return;
    for (const waiter of waiters) {
      if (waiter.processor !== holder.processor || waiter.priority <= running.priority) continue;
      let inversion = this.open.get(waiter);
      if (!inversion) {
        const sites = this.findings.sitesOf([waiter.id, holder.id, running.id]);
        inversion = {
          time: from,
          object,
          holder: holder.id,
          sites,
          cause: this.boosts()?.explain(waiter, object, holder),
          preemptors: new Set(),
          pieces: [],
          length: 0,
        };
        this.open.set(waiter, inversion);
      }
      const { pieces } = inversion;
      if (pieces.at(-1)?.[1] === from) pieces.at(-1)![1] = to;
      else if (pieces.length < MOST_PIECES) pieces.push([from, to]);
      inversion.length += to - from;
      inversion.preemptors.add(running.id);
    }
  }

  /** The threads at the end of the chain of holders who themselves wait for a resource. */
  private lastHoldersOf(object: string, seen: Set<string>): ThreadRecord[] {
    if (seen.has(object)) return [];
    seen.add(object);
    return this.holdings.holdersOf(object).flatMap((id) => {
      const holder = this.threads.get(id);
      const { wait } = holder;
      return wait?.purpose === 'resource' ? this.lastHoldersOf(wait.on!, seen) : [holder];
    });
  }

  private endWait(thread: ThreadRecord, object: string): void {
    const waiters = this.waitersOf.get(object)!;
    waiters.delete(thread);
    if (waiters.size === 0) this.waitersOf.delete(object);
    if (this.open.has(thread)) this.report(thread);
  }

  private report(thread: ThreadRecord): void {
    const { time, object, holder, sites, cause, preemptors, pieces, length } =
      this.open.get(thread)!;
    this.open.delete(thread);
    const explanation = {
      sites,
      message: `${thread.id} waited for ${object} while the less urgent ${listOf([...preemptors])} ran for ${formatTime(length)} and kept ${holder} from releasing it.`,
      cure: 'Use a GateMutexPri, whose owner inherits the priority of a waiter. It does not pass the boost along a chain of gates, so avoid nesting them.',
    };
    this.bus.report({
      kind: 'priority-inversion',
      time,
      length,
      pieces,
      threads: [thread.id, holder, ...[...preemptors].sort()],
      objects: [object],
      ...(cause ? withCauses(explanation, [cause]) : explanation),
    });
  }
}
