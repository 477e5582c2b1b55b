import type { Overhead } from '../../streams/kernel-events.js';
import type { Time } from '../../base/time.js';
import type { Self } from '../runtime/ref.js';
import type { PendingOverhead, KernelThread, OverheadsRecord, SchedulerTypes } from './core.js';

// The kernel time that a scheduler must spend before its threads go on. An interrupt preempts it
// as it would work. A task does not: a switch that has begun ends before the next begins.

type Scheduler = Self<SchedulerTypes>;

export function newOverheads(): OverheadsRecord {
  const switching: PendingOverhead = { kind: 'taskSwitch', left: 0 };
  return { inProgress: undefined, dispatches: new Map(), switching, task: undefined };
}

/** A Hwi or a Swi is dispatched. */
export function addDispatchCost(
  { record, settings }: Scheduler,
  thread: KernelThread,
  kind: Overhead,
): void {
  record.overheads?.dispatches.set(thread, { kind, left: settings.core.settings.costs![kind] });
}

/** `thread` has got the CPU, or nothing has. Gives the kernel time that comes first. */
export function beginOverhead(self: Scheduler, thread: KernelThread | undefined): Time {
  const isInterrupt = thread !== undefined && thread.owner !== thread;
  const overhead = isInterrupt
    ? self.record.overheads!.dispatches.get(thread)
    : switchTo(self, thread);
  if (!overhead || overhead.left === 0) return 0;
  setInProgress(self, overhead);
  return overhead.left;
}

/** The kernel's time is spent, or is interrupted with `left` to go. */
export function stopOverhead(self: Scheduler, left: Time): void {
  self.record.overheads!.inProgress!.left = left;
  setInProgress(self, undefined);
}

function switchTo(self: Scheduler, thread: KernelThread | undefined): PendingOverhead {
  const overheads = self.record.overheads!;
  const { switching } = overheads;
  const { taskSwitch } = self.settings.core.settings.costs!;
  const task = thread?.context === 'task' ? thread : undefined;
  if (!self.hasTag('on')) switching.left = 0;
  // A switch that has not begun yet can still be turned to another task.
  else if (task !== overheads.task && switching.left < taskSwitch) switching.left += taskSwitch;
  overheads.task = task;
  return switching;
}

function setInProgress(
  { record, bus, id: processor }: Scheduler,
  overhead: PendingOverhead | undefined,
): void {
  record.overheads!.inProgress = overhead;
  bus.subscribers.overhead?.next({
    type: 'overhead',
    time: bus.now,
    processor,
    kind: overhead?.kind,
  });
}
