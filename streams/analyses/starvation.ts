import type { Bus } from '../bus.js';
import { formatTime, type Time } from '../../base/time.js';
import type { Column, ThreadRecord, ThreadTable } from './threads.js';

/**
 * Reports a task that is ready but gets no CPU for `limit` on end, or that a cut run never let
 * run at all.
 */
export class Starvation {
  /** When each thread last got or lost the CPU, or became ready. */
  private readonly since: Column<Time>;
  private readonly hasRun: Column<boolean>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly limit: Time,
    start: Time,
    isError: (thread: ThreadRecord) => boolean,
  ) {
    // It would multiply the states, so a wait is in them only where its length can fail a run.
    const counts = (thread: ThreadRecord): boolean => isCompeting(thread) && isError(thread);
    this.since = threads.column('ready since', (since, thread, store) => {
      if (!counts(thread) || since === Infinity) return undefined;
      return hasCpu(thread) ? 0 : Math.min(store.since(since), limit);
    });
    this.hasRun = threads.column(
      'has not run',
      (hasRun, thread) => (counts(thread) && !hasRun) || undefined,
    );
    for (const thread of threads.all) {
      this.since.set(thread, thread.priority < 0 ? Infinity : start);
      this.hasRun.set(thread, thread.switchedAt >= 0);
    }
    // An inactive task does not compete, so its wait starts afresh when it is raised.
    const restart = (thread: ThreadRecord): void => {
      this.since.set(thread, thread.priority < 0 ? Infinity : bus.now);
    };
    threads.on('ready', restart);
    threads.on('waited', restart);
    threads.on('run', (thread, time) => this.run(thread, time));
    threads.on('switch', ({ running }) => running && restart(running));
    bus.on('priority', ({ thread: id }) => {
      const thread = threads.get(id);
      if (thread.priority < 0 || this.since.get(thread) === Infinity) restart(thread);
    });
    bus.on('stop', ({ reason, time }) => {
      if (reason === 'failed') return;
      for (const thread of threads.all) {
        const since = this.since.get(thread) ?? Infinity;
        if (!thread.isRunnable || thread.priority < 0 || hasCpu(thread) || since >= time) continue;
        const neverRan = !this.hasRun.get(thread) && since === 0;
        if (neverRan || time - since >= limit) this.report(thread, since, time);
      }
    });
  }

  private run(thread: ThreadRecord, time: Time): void {
    const since = this.since.get(thread)!;
    if (time - since >= this.limit) this.report(thread, since, time);
    this.since.set(thread, time);
    this.hasRun.set(thread, true);
  }

  private report(thread: ThreadRecord, since: Time, until: Time): void {
    if (!canStarve(thread)) return;
    const { id } = thread;
    const length = until - since;
    this.bus.report({
      kind: 'starvation',
      time: since,
      length,
      threads: [id],
      objects: [],
      message: `${id} was ready for ${formatTime(length)} without getting the CPU.`,
      cure: cureFor(thread, this.threads.rivalsOf(thread)),
    });
  }
}

function hasCpu(thread: ThreadRecord): boolean {
  return thread.processor.running === thread;
}

function canStarve({ info }: ThreadRecord): boolean {
  return info.kind === 'task' && !info.internal;
}

function isCompeting(thread: ThreadRecord): boolean {
  return thread.isRunnable && canStarve(thread);
}

function cureFor({ priority }: ThreadRecord, rivals: readonly ThreadRecord[]): string {
  if (rivals.length === 0)
    return 'No task outranks it. Shorten the Hwis and Swis of its processor.';
  return rivals.some((rival) => rival.priority > priority)
    ? 'Raise its priority, or have the tasks ahead of it block for longer. A yield gives way only to equals.'
    : 'There is no time slicing. Raise its priority, or have its equals block or yield more often.';
}
