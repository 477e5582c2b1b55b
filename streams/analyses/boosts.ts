import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { Site } from '../../base/site.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import { formatTime, type Time } from '../../base/time.js';
import { sitesAt, type Cause } from './causes.js';
import type { Locate } from './findings.js';
import type { Holdings } from './holdings.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

/** A task's priority went down. */
interface Drop {
  readonly time: Time;
  readonly from: number;
  readonly to: number;
  /** The thread that had the CPU. */
  readonly by: string | undefined;
  /** The gate whose leave did it, and the line of that. With none, it was a `setPri`. */
  gate?: string;
  site?: Site | undefined;
}

/** Follows the priorities that GateMutexPri lends, to say why one did not prevent an inversion. */
export class Boosts {
  /** Each GateMutexPri, with the priority that its owner came in with. */
  private readonly saved: StoredMap<string, number>;
  private readonly priorities: StoredMap<ThreadRecord, number>;
  private readonly drops: StoredMap<ThreadRecord, Drop>;

  constructor(
    bus: Bus,
    private readonly threads: ThreadTable,
    private readonly holdings: Holdings,
    private readonly locate: Locate,
  ) {
    this.saved = storedMap(bus.store);
    this.priorities = storedMap(bus.store);
    this.drops = storedMap(bus.store);
    bus.on('priority', (event) => this.move(event));
    bus.on('acquire', ({ object, thread }) => {
      if (!this.saved.has(object) || holdings.get(object)!.holds.get(thread)!.count > 1) return;
      const owner = threads.get(thread);
      this.saved.set(object, owner.priority);
      this.priorities.set(owner, owner.priority);
    });
    bus.on('release', (event) => this.drops.size > 0 && this.release(event));
  }

  add(gate: string): void {
    this.saved.set(gate, 0);
  }

  /** Why `holder`, on whom the wait for `gate` depends, lacks the waiter's priority. */
  explain(waiter: ThreadRecord, gate: string, holder: ThreadRecord): Cause | undefined {
    if (!this.saved.has(gate)) return undefined;
    const owner = this.threads.get(this.holdings.holdersOf(gate)[0]!);
    if (owner !== holder) {
      const next = owner.wait!.on!;
      return {
        words: `${owner.id} holds ${gate} but waits for ${next}, and a boost is not passed along such a chain.`,
        cure: `Have ${owner.id} take ${next} before it enters ${gate}, or after it leaves; or guard both with one gate.`,
        isCertain: true,
      };
    }
    const drop = this.drops.get(holder);
    if (!drop || drop.time < waiter.wait!.time || drop.from < waiter.priority) {
      return {
        words: `The priority of ${waiter.id} rose while it waited, and ${gate} lends a priority only as a wait begins.`,
        cure: `Raise ${waiter.id} before it enters ${gate}, or raise ${holder.id} with it.`,
        isCertain: true,
      };
    }
    const fall = `from ${drop.from} to ${drop.to} at ${formatTime(drop.time)}`;
    if (drop.gate === undefined) {
      return {
        words: `${drop.by} set the priority of ${holder.id} ${fall}, which undid the boost from ${gate}.`,
        cure: `Do not set the priority of ${holder.id} while it holds ${gate}.`,
        isCertain: true,
      };
    }
    return {
      words: `${holder.id} lost its boost, ${fall}, when it left ${drop.gate}: a leave restores the priority that its enter saved, though ${gate} still had a waiter.`,
      cure: `Do not hold ${drop.gate} and ${gate} at once, or guard both with one gate.`,
      sites: sitesAt(holder.id, drop.site),
      isCertain: true,
    };
  }

  private move({ thread: id, priority: to, time }: EventOf<'priority'>): void {
    const thread = this.threads.get(id);
    const from = this.priorities.get(thread) ?? to;
    this.priorities.set(thread, to);
    if (to < from) this.drops.set(thread, { time, from, to, by: thread.processor.running?.id });
  }

  /** A leave restores the priority, and then releases the gate. */
  private release({ object, thread: id, time }: EventOf<'release'>): void {
    const thread = this.threads.find(id);
    const drop = thread && this.drops.get(thread);
    if (drop?.time !== time || drop.gate !== undefined || drop.by !== id) return;
    if (this.saved.get(object) !== drop.to) return;
    drop.gate = object;
    if (this.holdings.holdsGate(id!)) drop.site = this.locate(id!);
  }
}
