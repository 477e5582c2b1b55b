import { schedulerMachine, type Lock } from '../../machines/kernel/scheduler.js';
import { actorOf } from '../runtime/actor.js';
import { defineObject } from '../runtime/definition.js';
import type { Ref, Self } from '../runtime/ref.js';
import { activate, ageOfRaise, priorityOf } from './activation.js';
import type {
  Core,
  InterruptTypes,
  KernelThread,
  PendingHwi,
  ScheduledHwi,
  SchedulerRecord,
  SchedulerTypes,
} from './core.js';
import { addDispatchCost, newOverheads } from './overheads.js';
import { ReadyQueues } from './ready-queues.js';
import { beginWork, endWork, giveCpuTo } from './switching.js';

type Scheduler = Self<SchedulerTypes>;

export const LOCKS = ['hwi', 'swi', 'task'] as const satisfies Lock[];

/** Keeps one processor's queues, and gives the CPU to whichever thread its statechart picks. */
export const scheduler = /* @__PURE__ */ defineObject<SchedulerTypes, typeof schedulerMachine>({
  kind: 'processor',
  machine: schedulerMachine,
  initial: ({ core }) => ({
    sequence: 0,
    running: undefined,
    busyUntil: Infinity,
    hasYielded: false,
    overheads: core.settings.costs && newOverheads(),
    ...noThreads(),
  }),
  view: ({ record }, limit) => ({
    running: pickedThread(record)?.id ?? null,
    ready: record.tasks.toArray(limit).map(({ id }) => id),
    postedSwis: record.swis.toArray(limit).map(({ id }) => id),
    pendingHwis: record.hwis.slice(0, limit).map(({ hwi }) => hwi.id),
  }),
  stateOf({ record }, store) {
    const { stack, busyUntil } = record;
    const isEarlier = (order: number) =>
      stack.map(
        ({ context, owner }) =>
          context === 'hwi' && order < (owner as Ref<ScheduledHwi>).record.dispatchedAt,
      );
    const pending =
      record.hwis.length < 2
        ? record.hwis
        : record.hwis.toSorted((a, b) => a.hwi.settings.order - b.hwi.settings.order);
    const { hwi, swi, task } = record.holders;
    return [
      pending.map(({ hwi: raised, order, time }) => [
        raised,
        isEarlier(order),
        ageOfRaise(time, store),
      ]),
      busyUntil !== Infinity && store.since(busyUntil),
      record.current,
      record.selected,
      record.tasks,
      record.swis,
      stack,
      record.finishedIdles,
      record.taskDisables,
      record.deferred.filter(
        ({ to }, i, all) =>
          !store.unread.has(to.id) || all.findIndex((each) => each.to === to) === i,
      ),
      (hwi ?? swi ?? task) && record.holders,
      record.overheads,
    ];
  },

  facts: {
    schedule({ record }) {
      const task = nextTask(record);
      const swi = record.swis.first;
      return {
        hwiWaits: record.hwis.length > 0 && nextHwi(record) !== undefined,
        swiWaits: swi !== undefined && outranksRunningSwi(record, swi),
        taskWaits: task !== undefined && task !== record.current,
        isIdle: task === undefined,
      };
    },
    return: ({ record: { stack, current } }) => ({
      to: (stack.at(-1)?.context ?? (current ? 'task' : 'idle')) as 'hwi' | 'swi' | 'task' | 'idle',
    }),
    disable: (_, { lock }) => ({ lock }),
    restore: (_, { lock, key }) => ({ lock, wasHeld: key !== 0 }),
    enable: (self, { lock }) => ({
      lock,
      isNested: countsDisables(self, lock) && self.record.taskDisables > 0,
    }),
    swiPosted: ({ record }, _, swi) => ({
      swiWaits: outranksRunningSwi(record, swi as Ref<InterruptTypes>),
    }),
  },

  effects: {
    switchTask(self) {
      const { record } = self;
      if (record.current) self.send(record.current, { type: 'preempt' });
      self.send((record.current = nextTask(record)!), { type: 'dispatch' });
    },
    rest(self) {
      if (self.record.current) self.send(self.record.current, { type: 'preempt' });
      self.record.current = undefined;
    },
    runHwi(self) {
      const { hwi, time } = nextHwi(self.record)!;
      const thread = activate(hwi, 'hwi', time);
      addDispatchCost(self, thread, hwi.settings.cost);
      self.record.stack.push(thread);
      self.send(hwi, { type: 'dispatch', thread, order: self.record.sequence++ });
    },
    runSwi(self) {
      const swi = self.record.swis.first!;
      const thread = activate(swi, 'swi');
      addDispatchCost(self, thread, 'swiDispatch');
      self.record.stack.push(thread);
      self.send(swi, { type: 'dispatch', thread });
    },
    runMain(self) {
      const { main } = self.settings.core;
      if (!main) return;
      const thread = activate(main, 'main');
      self.record.stack.push(thread);
      self.send(main, { type: 'dispatch', thread });
    },
    rotateTask: (self) => self.record.current && self.send(self.record.current, { type: 'yield' }),
    holdHwis(self, _, from) {
      self.send(self.settings.core.ticker, { type: 'mask' });
      lockMoved(self, 'hwi', true, from);
    },
    releaseHwis(self) {
      self.send(self.settings.core.ticker, { type: 'unmask' });
      lockMoved(self, 'hwi', false);
    },
    holdSwis: (self, _, from) => lockMoved(self, 'swi', true, from),
    releaseSwis: (self) => lockMoved(self, 'swi', false),
    holdTasks: (self, _, from) => lockMoved(self, 'task', true, from),
    releaseTasks(self) {
      lockMoved(self, 'task', false);
      self.record.taskDisables = 0;
      for (const { from, to, event } of self.record.deferred.splice(0))
        self.forward(to, event, from);
    },
    reportLeak({ record, bus, id: processor }) {
      const { id } = pickedThread(record)!;
      bus.report({
        kind: 'interrupts-leaked',
        threads: [id],
        objects: [processor],
        message: `${id} posted while it had interrupts disabled, and the kernel turned them back on.`,
        cure: 'Post after the section. Or disable tasks too before a semaphore post, and Swis too before a Swi post.',
      });
    },
    dropThreads({ record }) {
      for (const thread of record.stack) actorOf(thread).setExists(false);
      Object.assign(record, noThreads());
    },
  },

  on: {
    booted(self) {
      if (!self.settings.core.main) self.raise({ type: 'start' });
      self.settings.core.requestReschedule();
    },
    halt(self, event) {
      self.raise(event);
      self.settings.core.requestReschedule();
    },
    schedule(self, event) {
      self.raise(event);
      giveCpuTo(self, pickedThread(self.record));
      self.publishAgain();
    },
    yield(self, event) {
      self.record.hasYielded = true;
      self.raise(event);
      self.settings.core.requestReschedule();
    },
    select({ record, settings }, { thread }) {
      record.selected = thread;
      settings.core.requestReschedule();
    },

    disable(self, event, from) {
      if (countsDisables(self, event.lock)) self.record.taskDisables++;
      self.raise(event, from);
    },
    restore(self, event, from) {
      if (countsDisables(self, event.lock)) enable(self, event.lock);
      else self.raise(event, from);
    },
    enable: (self, { lock }) => enable(self, lock),
    defer({ record }, { event, caller }, from) {
      record.deferred.push({ from: caller, to: from!, event });
    },

    joinTail({ record, settings }, _, task: KernelThread) {
      record.tasks.add(task, task.record.priority, 'tail');
      settings.core.requestReschedule();
    },
    joinHead(self, _, task: KernelThread) {
      self.record.tasks.add(task, task.record.priority, 'head');
      self.raise({ type: 'currentTaskMoved' });
      self.publishAgain();
    },
    leaveQueue({ record, settings }, _, task: KernelThread) {
      record.tasks.remove(task, task.record.priority);
      settings.core.requestReschedule();
    },
    giveUpCpu: ({ record }) => void (record.current = undefined),
    rest: ({ record }, _, idle: KernelThread) => void record.finishedIdles.push(idle),

    swiPosted(self, event, swi: Ref<InterruptTypes>) {
      self.record.swis.add(swi, priorityOf(swi), 'tail');
      self.raise(event, swi);
      self.settings.core.requestReschedule();
    },
    swiLeft(self, _, swi: Ref<InterruptTypes>) {
      self.record.swis.remove(swi, priorityOf(swi));
      self.publishAgain();
    },
    hwiRaised({ record, settings, bus }, { time = bus.now }, hwi: Ref<ScheduledHwi>) {
      record.hwis.push({ hwi, order: orderOfRaise(record), time });
      settings.core.requestReschedule();
    },
    hwiCleared(self, _, from) {
      const { hwis } = self.record;
      hwis[hwis.findIndex(({ hwi }) => hwi === from)] = hwis.at(-1)!;
      hwis.pop();
      self.publishAgain();
    },
    runClock({ record, settings }, { thread }) {
      record.stack.push(thread);
      settings.core.requestReschedule();
    },

    work: (self, { duration }) => beginWork(self, duration),
    workDone: endWork,
    threadEnded(self, _, thread: KernelThread) {
      const { bus } = self;
      if (thread.context !== 'main' && self.hasTag('locked')) releaseLocksOf(self, thread);
      bus.subscribers.done?.next({ type: 'done', time: bus.now, thread: thread.id });
      if (thread.owner === thread) self.send(thread, { type: 'exit' });
      else endActivation(self, thread);
      self.settings.core.requestReschedule();
    },
  },
});

/** The key that a `disable` of this lock would give now: 1 if it is held already. */
export function keyOf({ scheduler }: Core, lock: Lock): number {
  return scheduler.hasTag(lock) ? 1 : 0;
}

/** The innermost Swi in progress. */
export function runningSwi({ stack }: Readonly<SchedulerRecord>): KernelThread | undefined {
  for (let i = stack.length - 1; i >= 0; i--) if (stack[i]!.owner.kind === 'swi') return stack[i];
  return undefined;
}

function noThreads() {
  return {
    current: undefined,
    selected: undefined,
    tasks: new ReadyQueues<KernelThread>(),
    swis: new ReadyQueues<Ref<InterruptTypes>>(),
    hwis: [],
    stack: [],
    finishedIdles: [],
    taskDisables: 0,
    deferred: [],
    holders: { hwi: undefined, swi: undefined, task: undefined },
  } satisfies Partial<SchedulerRecord>;
}

function pickedThread({ stack, current }: Readonly<SchedulerRecord>): KernelThread | undefined {
  return stack.length > 0 ? stack[stack.length - 1] : current;
}

function nextTask({ selected, tasks }: SchedulerRecord): KernelThread | undefined {
  if (selected === undefined || selected.record.priority < 0) return tasks.first;
  return selected.state === 'ready' || selected.state === 'running' ? selected : tasks.first;
}

function outranksRunningSwi(record: SchedulerRecord, swi: Ref<InterruptTypes>): boolean {
  if (record.stack.length === 0) return true;
  return priorityOf(swi) > (runningSwi(record)?.settings.priority ?? -1);
}

/** The most urgent pending Hwi that no Hwi in progress masks, and the first declared of equals. */
function nextHwi({ hwis, stack }: SchedulerRecord): PendingHwi | undefined {
  let best: PendingHwi | undefined;
  for (const pending of hwis) {
    if (best && !comesBefore(pending.hwi, best.hwi)) continue;
    if (!isMasked(pending, stack)) best = pending;
  }
  return best;
}

function isMasked(pending: PendingHwi, stack: readonly KernelThread[]): boolean {
  for (const { context, owner } of stack)
    if (context === 'hwi' && masks(owner as Ref<ScheduledHwi>, pending)) return true;
  return false;
}

function comesBefore({ settings: a }: Ref<ScheduledHwi>, { settings: b }: Ref<ScheduledHwi>) {
  return a.priority > b.priority || (a.priority === b.priority && a.order < b.order);
}

/** Whether `other` must wait while `running` runs. Equals that were raised together take turns. */
function masks(running: Ref<ScheduledHwi>, { hwi: other, order }: PendingHwi): boolean {
  const { mask, priority } = running.settings;
  const lead = priority - other.settings.priority;
  if (lead > 0 || (lead === 0 && order < running.record.dispatchedAt)) return true;
  if (typeof mask !== 'string') return other === running || mask.includes(other.name);
  return mask === 'lower' ? lead === 0 : mask === 'self' && other === running;
}

/** A raise that comes before the running Hwi's first step came together with that Hwi's. */
function orderOfRaise(record: SchedulerRecord): number {
  const { running } = record;
  if (running?.context !== 'hwi' || running.record.hasStarted) return record.sequence++;
  return (running.owner as Ref<ScheduledHwi>).record.dispatchedAt - 0.5;
}

function endActivation(self: Scheduler, thread: KernelThread): void {
  const { record } = self;
  const { owner } = thread;
  record.stack.pop();
  record.overheads?.dispatches.delete(thread);
  actorOf(thread).setExists(false);
  if (owner.kind === 'main') {
    record.taskDisables = 0;
    self.raise({ type: 'start' });
  } else if (owner.kind !== 'clock') {
    self.send(owner, { type: 'return' });
    self.raise({ type: 'return' });
  }
}

function countsDisables({ settings }: Scheduler, lock: Lock): boolean {
  return lock === 'task' && settings.core.settings.kernel === 'DSP/BIOS';
}

function enable(self: Scheduler, lock: Lock): void {
  if (countsDisables(self, lock) && self.record.taskDisables > 0) self.record.taskDisables--;
  self.raise({ type: 'enable', lock });
}

/** Releases the locks that an ending thread still holds, since nothing else ever would. */
function releaseLocksOf(self: Scheduler, thread: KernelThread): void {
  const { record, bus, id } = self;
  for (const lock of LOCKS) {
    const holder = record.holders[lock];
    if (holder?.thread !== thread) continue;
    if (!holder.isGate) {
      bus.report({
        kind: 'gate-held-at-exit',
        threads: [thread.id],
        objects: [id],
        message: `${thread.id} ended while it held the ${lock} lock of ${id}.`,
        cure: `Match each disable('${lock}') with a restore on every path out.`,
      });
    }
    if (lock === 'task') record.taskDisables = 0;
    self.raise({ type: 'enable', lock });
  }
}

/** A lock is taken `by` a thread itself, or by an object for it. */
function lockMoved(self: Scheduler, lock: Lock, held: boolean, by?: Ref): void {
  const { record, bus, id: processor } = self;
  const thread = pickedThread(record);
  record.holders[lock] = held ? { thread, isGate: by !== undefined && by !== thread } : undefined;
  if (!held) self.settings.core.requestReschedule();
  bus.subscribers.lock?.next({
    type: 'lock',
    time: bus.now,
    processor,
    lock,
    held,
    thread: thread?.id,
  });
}
