import type { ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import { listOf, show } from '../../base/errors.js';
import type { EventOf } from '../events.js';
import { nearest } from '../../base/nearest.js';
import { storedMap, type StoredMap, type StoredSet } from '../../base/stored-map.js';
import { formatTime } from '../../base/time.js';
import type { Attachments } from './attachments.js';

/** Why a lookup failed, and what to do about it. */
export interface Diagnosis {
  readonly why: string;
  readonly cure: string;
  /** No processor has the name, or one like it. */
  readonly isMissing?: boolean;
}

interface Entry {
  readonly processor: string;
  readonly added: EventOf<'nameAdd'>;
}

/** No model needs more failed lookups told apart. */
const MOST_MISSES = 1000;

/** Every processor's names. It reports one that two processors use, and one that was never found. */
export class Names {
  private readonly tables: StoredMap<string, Map<string, Entry[]>>;
  /** Each processor's last lookup of a name, if that failed. */
  private readonly misses: StoredMap<string, EventOf<'nameMiss'>>;

  /** Those of them that were not the first to fail. */
  private readonly repeats = new WeakSet<EventOf<'nameMiss'>>();

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly attachments: Attachments,
  ) {
    this.tables = storedMap(bus.store, 'names', (names) =>
      names.size > 0
        ? [...names]
            .map(([name, entries]) => [name, entries.map((each) => each.processor).sort()])
            .sort()
        : undefined,
    );
    this.misses = storedMap(bus.store, 'missed names', ({ thread }) => thread);
    bus.on('nameAdd', (event) => this.add(event));
    bus.on('nameRemove', ({ table, name, thread }) => {
      this.drop(this.namesIn(table), name, this.homeOf(thread));
    });
    bus.on('nameMiss', (event) => {
      const key = `${event.object}\n${event.name}`;
      if (this.misses.has(key)) this.repeats.add(event);
      if (this.misses.size < MOST_MISSES) this.misses.set(key, event);
    });
    bus.on('nameHit', ({ object, name }) => this.misses.delete(`${object}\n${name}`));
    bus.on('halt', ({ processor }) => {
      for (const names of this.tables.values()) {
        for (const name of names.keys()) this.drop(names, name, processor);
      }
    });
  }

  /** The thread's last lookup of a name, if that failed. */
  missOf(thread: string, name: unknown): EventOf<'nameMiss'> | undefined {
    return [...this.misses.values()].find((miss) => miss.thread === thread && miss.name === name);
  }

  /**
   * Tells apart a name that is not created yet, one that is misspelt, and one that is out of reach.
   * `isOver` is false if the run stopped at the lookup, so that the name might yet have come.
   */
  diagnose(miss: EventOf<'nameMiss'>, isOver: boolean = true): Diagnosis {
    const { table, name, thread, asked } = miss;
    const isRetried = this.repeats.has(miss);
    const retry = isRetried
      ? 'Keep trying for longer, or create it sooner.'
      : 'Nothing waits for a name to appear. Try again until it is found, with a sleep between tries.';
    const names = this.namesIn(table);
    const home = this.homeOf(thread);
    const [entry] = names.get(name) ?? [];
    if (entry) {
      const { processor, added } = entry;
      if (asked.includes(processor) || processor === home) {
        return {
          why: `it was not created yet: ${processor} created it afterwards, at ${formatTime(added.time)}`,
          cure: retry,
        };
      }
      const isAttached = this.attachments.of(home).attached.has(processor);
      return {
        why: `it is on ${processor}, which ${isAttached ? 'was not asked' : `is not attached to ${home}`}`,
        cure: isAttached
          ? `Look it up after the attach to ${processor}, and see that setupNotify is on for that pair.`
          : `A lookup is never relayed. Attach ${home} to ${processor} first, with setupNotify on.`,
      };
    }
    const guess = nearest(name, names.keys());
    if (!isOver) {
      const spelling = guess === undefined ? '' : ' If it never comes, check its spelling.';
      return { why: 'no processor had created it yet', cure: retry + spelling, isMissing: true };
    }
    if (guess !== undefined) {
      return {
        why: `nobody has that name, but ${names.get(guess)![0]!.processor} has ${show(guess)}`,
        cure: `Did you mean ${show(guess)}?`,
      };
    }
    const other = [...this.tables].find(([, each]) => each.has(name))?.[0];
    return {
      why: `it is not created yet on any processor${other ? `, though there is a ${other} of that name` : ''}`,
      cure: `See that some processor creates it${isRetried ? '' : ', and have the opener try again until it is found'}.`,
      isMissing: true,
    };
  }

  close(explained: StoredSet<string>): void {
    for (const miss of this.misses.values()) {
      const { thread, table, name, object, site, time } = miss;
      if (explained.has(thread)) continue;
      const { why, cure } = this.diagnose(miss);
      this.bus.report({
        kind: 'open-failed',
        time,
        threads: [thread],
        objects: [object, `${table}:${name}`],
        sites: site ? [{ ...site, thread }] : [],
        message: `${thread} never found the ${table} ${show(name)}: ${why}.`,
        cure,
      });
    }
  }

  private add(added: EventOf<'nameAdd'>): void {
    const { table, name, thread } = added;
    const names = this.namesIn(table);
    const processor = this.homeOf(thread);
    const others = (names.get(name) ?? []).filter((entry) => entry.processor !== processor);
    names.set(name, [...others, { processor, added }]);
    if (others.length === 0) return;
    const homes = [...others.map((entry) => entry.processor), processor];
    const winner = table.endsWith('MP')
      ? 'that of the lowest id that it can reach, even over its own'
      : 'its own, or else that of the lowest id that it can reach';
    this.bus.report({
      kind: 'duplicate-name',
      threads: [thread],
      objects: [added.object, `${table}:${name}`],
      message: `${listOf(homes)} each have a ${table} named ${show(name)}. TI checks only the local table, and each opener gets ${winner}.`,
      cure: "Create it on one processor and open it on the others, or put the processor's name in it.",
    });
  }

  private drop(names: Map<string, Entry[]>, name: string, processor: string): void {
    const left = names.get(name)?.filter((entry) => entry.processor !== processor) ?? [];
    if (left.length > 0) names.set(name, left);
    else names.delete(name);
  }

  private namesIn(table: string): Map<string, Entry[]> {
    if (!this.tables.has(table)) this.tables.set(table, new Map());
    return this.tables.get(table)!;
  }

  private homeOf(thread: string): string {
    return this.threads.get(thread).processor.id;
  }
}
