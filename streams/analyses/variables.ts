import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import type { Problem } from '../finding.js';
import type { DownProcessors } from './down-processors.js';
import { isStuck, type Cause } from './causes.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

interface Reading {
  latest: EventOf<'access'>;
  /** Its access before that was a read of the same variable. */
  isRepeated: boolean;
}

/** Who writes each shared variable. It explains a wait for one by the processors that are down. */
export class Variables {
  private readonly writersOf: StoredMap<string, Set<string>>;
  private readonly readings: StoredMap<string, Reading>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly downProcessors: DownProcessors,
  ) {
    this.writersOf = storedMap(bus.store);
    this.readings = storedMap(bus.store);
    bus.on('access', (event) => this.access(event));
  }

  add(variable: string): void {
    this.writersOf.set(variable, new Set());
  }

  explain(problem: Problem): Cause[] {
    const victim = this.threads.find(problem.threads[0]);
    const variable = victim && this.awaitedBy(victim, problem);
    if (!victim || variable === undefined) return [];
    const { downProcessors, threads } = this;
    const down = downProcessors.list();
    const writers = [...this.writersOf.get(variable)!].filter((id) => id !== victim.id);
    const action = `write ${variable}`;
    const known = down.filter((id) => writers.some((by) => threads.get(by).processor.id === id));
    if (problem.kind === 'exception' && writers.length > 0) return [];
    const isAlone =
      problem.kind !== 'exception' &&
      down.length === 1 &&
      writers.every((id) => down.includes(threads.get(id).processor.id)) &&
      threads.all.every((each) => each === victim || !this.mayStillRun(each));
    if (isAlone)
      return [downProcessors.blame(down[0]!, action, `No other is left that could ${action}.`)];
    if (known.length === 0) return down.map((id) => downProcessors.blame(id, action));
    return known.map((id) => downProcessors.blame(id, action, `It wrote ${variable} before that.`));
  }

  /** The variable that the thread polls, or that it had been reading when it threw. */
  private awaitedBy({ id }: ThreadRecord, { kind, objects }: Problem): string | undefined {
    if (isStuck(kind) && this.writersOf.has(objects[0]!)) return objects[0];
    const { latest, isRepeated } = this.readings.get(id) ?? {};
    if (latest?.mode !== 'read') return undefined;
    if (kind === 'exception')
      return isRepeated || latest.time === this.bus.now ? latest.object : undefined;
    // A poll that reads the clock too may be known by that question.
    const isUnnamed = objects.every((object) => object === this.threads.get(id).processor.id);
    return kind !== 'left-blocked' && isStuck(kind) && isUnnamed && isRepeated
      ? latest.object
      : undefined;
  }

  private mayStillRun({ info, isRunnable, wait, processor }: ThreadRecord): boolean {
    if (info.internal || this.downProcessors.bootStatusOf(processor.id) !== 'on') return false;
    return isRunnable || wait !== undefined || (info.kind !== 'task' && info.kind !== 'main');
  }

  private access(event: EventOf<'access'>): void {
    const { object, thread, mode } = event;
    const writers = this.writersOf.get(object);
    if (!writers) return;
    if (mode === 'write') writers.add(thread);
    const reading = this.readings.get(thread);
    if (!reading) return void this.readings.set(thread, { latest: event, isRepeated: false });
    reading.isRepeated = reading.latest.mode === 'read' && reading.latest.object === object;
    reading.latest = event;
  }
}
