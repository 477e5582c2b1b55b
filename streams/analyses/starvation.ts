import type { Bus } from '../bus.js';
import { formatTime, type Time } from '../../base/time.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

/**
 * Reports a task that is ready but gets no CPU for `limit` on end, or that a cut run never let
 * run at all.
 */
export class Starvation {
  /** By thread index: when it last ran, or became ready. */
  private readonly since: Time[] = [];
  /** By thread index: whether it has had the CPU. */
  private readonly hasRun: boolean[] = [];

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
    private readonly limit: Time,
    start: Time,
  ) {
    for (const { index, priority, switchedAt } of threads.all) {
      this.since[index] = priority < 0 ? Infinity : start;
      this.hasRun[index] = switchedAt >= 0;
    }
    // An inactive task does not compete, so its wait starts afresh when it is raised.
    const restart = ({ index, priority }: ThreadRecord): void => {
      this.since[index] = priority < 0 ? Infinity : bus.now;
    };
    threads.on('ready', restart);
    threads.on('waited', restart);
    threads.on('run', (thread, time) => this.ran(thread, time, time));
    bus.on('priority', ({ thread: id }) => {
      const thread = threads.get(id);
      if (thread.priority < 0 || this.since[thread.index] === Infinity) restart(thread);
    });
    bus.on('advance', ({ from, time }) => {
      for (const { running } of threads.processors) if (running) this.ran(running, from, time);
    });
    bus.on('stop', ({ reason, time }) => {
      if (reason === 'failed') return;
      for (const thread of threads.all) {
        const since = this.since[thread.index] ?? Infinity;
        if (!thread.isRunnable || thread.priority < 0 || since >= time) continue;
        const neverRan = !this.hasRun[thread.index] && since === 0;
        if (neverRan || time - since >= limit) this.report(thread, since, time);
      }
    });
  }

  private ran(thread: ThreadRecord, from: Time, to: Time): void {
    const since = this.since[thread.index]!;
    if (from - since >= this.limit) this.report(thread, since, from);
    this.since[thread.index] = to;
    this.hasRun[thread.index] = true;
  }

  private report(thread: ThreadRecord, since: Time, until: Time): void {
    const { id, info } = thread;
    if (info.kind !== 'task' || info.internal) return;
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

function cureFor({ priority }: ThreadRecord, rivals: readonly ThreadRecord[]): string {
  if (rivals.length === 0)
    return 'No task outranks it. Shorten the Hwis and Swis of its processor.';
  return rivals.some((rival) => rival.priority > priority)
    ? 'Raise its priority, or have the tasks ahead of it block for longer. A yield gives way only to equals.'
    : 'There is no time slicing. Raise its priority, or have its equals block or yield more often.';
}
