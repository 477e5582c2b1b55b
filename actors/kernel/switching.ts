import type { SwitchReason } from '../../streams/kernel-events.js';
import type { Time } from '../../base/time.js';
import type { Self } from '../runtime/ref.js';
import type { KernelThread, SchedulerTypes } from './core.js';
import { beginOverhead, stopOverhead } from './overheads.js';

// The scheduler's part in who has the CPU, and in the time that they use it for.

type Scheduler = Self<SchedulerTypes>;

/** The chart has picked a thread, or none. */
export function giveCpuTo(self: Scheduler, to: KernelThread | undefined): void {
  const { record } = self;
  if (to !== record.running) switchTo(self, to);
  else if (record.overheads?.inProgress && !self.hasTag('on')) switchTo(self, undefined);
  record.hasYielded = false;
}

export function beginWork({ record, bus }: Scheduler, duration: Time): void {
  record.busyUntil = bus.now + duration;
  bus.subscribers.work?.next({ type: 'work', time: bus.now, thread: record.running!.id, duration });
}

/** The clock has reached `busyUntil`. */
export function endWork(self: Scheduler): void {
  const { record, bus } = self;
  if (record.overheads?.inProgress) {
    stopOverhead(self, 0);
    return resumeWork(self);
  }
  const thread = record.running!;
  self.send(thread, { type: 'workLeft', left: 0 });
  record.busyUntil = Infinity;
  bus.subscribers.worked?.next({ type: 'worked', time: bus.now, thread: thread.id });
}

function switchTo(self: Scheduler, to: KernelThread | undefined): void {
  const { record, bus } = self;
  const { overheads, running: from, busyUntil, finishedIdles } = record;
  const time = bus.now;
  if (overheads?.inProgress) stopOverhead(self, busyUntil - time);
  else if (busyUntil !== Infinity) self.send(from!, { type: 'workLeft', left: busyUntil - time });
  record.running = to;
  resumeWork(self);
  bus.subscribers.switch?.next({
    type: 'switch',
    time,
    processor: self.id,
    from: from?.id,
    to: to?.id,
    reason: reasonFor(self, from, to),
  });
  const overhead = overheads && beginOverhead(self, to);
  if (overhead) record.busyUntil = time + overhead;
  if (finishedIdles.length > 0 && to !== undefined && to.context !== 'idle') {
    for (const idle of finishedIdles.splice(0))
      self.send(idle, { type: 'wake', value: undefined, by: undefined });
  }
}

function resumeWork({ record, bus }: Scheduler): void {
  const left = record.running === undefined ? 0 : record.running.workLeft;
  record.busyUntil = left > 0 ? bus.now + left : Infinity;
}

function reasonFor(
  self: Scheduler,
  from: KernelThread | undefined,
  to: KernelThread | undefined,
): SwitchReason {
  if (to === undefined && !self.hasTag('on')) return 'halt';
  if (to !== undefined && to.owner !== to && !to.record.hasStarted) {
    if (to.context === 'main') return 'boot';
    return to.context === 'hwi' ? 'interrupt' : (to.owner.kind as 'swi' | 'clock');
  }
  if (from === undefined || from.context === 'main') return 'boot';
  if (from.record.isFinished) return from.owner === from ? 'exit' : 'return';
  if (from.state === 'blocked') return 'block';
  return self.record.hasYielded ? 'yield' : 'preempt';
}
