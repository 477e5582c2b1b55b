import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import { storedMap, type StoredMap, type StoredSet } from '../../base/stored-map.js';
import { formatTime } from '../../base/time.js';
import type { DownProcessors } from './down-processors.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

/**
 * Reports a task that asks and sleeps in turn, when a run is cut with nothing else going on. Such a
 * loop keeps a run alive, so it is never a hang; and beside other threads it may be a monitor.
 */
export class SleepingPolls {
  private readonly latest: StoredMap<ThreadRecord, EventOf<'pollAgain'>>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly downProcessors: DownProcessors,
  ) {
    this.latest = storedMap(bus.store);
    bus.on('pollAgain', (event) => this.latest.set(threads.get(event.thread), event));
  }

  /** Call it at a cut. It leaves out the threads that another finding explains. */
  close(explained: StoredSet<string>): void {
    const polls = new Map([...this.latest].filter(([{ wait }, { time }]) => wait?.time === time));
    for (const [{ id, info }, { on, since }] of polls) {
      const isStill = (other: ThreadRecord): boolean =>
        polls.has(other) || this.staysDown(other) || isSpent(other, since);
      if (info.daemon || explained.has(id) || !this.threads.all.every(isStill)) continue;
      this.bus.report({
        kind: 'open-poll',
        time: since,
        threads: [id],
        objects: on === undefined ? [] : [on],
        message: `${id} has been polling ${on ?? 'in a loop'} between sleeps since ${formatTime(since)}. The answer was the same up to the cut, and no other thread ran that could change it.`,
        cure: 'See that the answer comes, and stays until it is read. If the task is meant to watch for ever, declare it { daemon: true }.',
      });
    }
  }

  private staysDown({ processor }: ThreadRecord): boolean {
    const status = this.downProcessors.bootStatusOf(processor.id);
    return status !== 'on' && status !== 'late';
  }
}

/** It has run, but not after `since`, and no timeout of its own will bring it back. */
function isSpent({ info, switchedAt, isRunnable, wait }: ThreadRecord, since: number): boolean {
  if (info.internal || info.kind === 'idle') return true;
  return switchedAt >= 0 && switchedAt <= since && !isRunnable && wait?.timeout === undefined;
}
