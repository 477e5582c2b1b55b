import type { Alarm } from '../../base/clock.js';
import type { Time } from '../../base/time.js';
import type { Lock } from '../../machines/kernel/scheduler.js';
import type { Overhead } from '../../streams/kernel-events.js';
import type { LatencyMeter } from '../../streams/timing/latency.js';
import type { Origin } from '../runtime/actor.js';
import type { Body, ThreadRef } from '../runtime/call.js';
import type { ObjectOptions } from '../runtime/options.js';
import type { Address, AnyEvent, Ref, Types } from '../runtime/ref.js';
import type { Cpu, Runtime } from '../runtime/runtime.js';
import type { ThreadTypes } from '../runtime/thread-record.js';
import type { ThreadActor } from '../runtime/thread.js';
import type { ReadyQueues } from './ready-queues.js';
import type { KernelSettings } from './settings.js';

// What the objects of one processor's kernel know of each other.

export type KernelRuntime = Runtime<Core>;

/** One processor: its three kernel objects, and what a driver needs to step it. */
export interface Core extends Cpu {
  readonly runtime: KernelRuntime;
  readonly settings: KernelSettings;
  readonly scheduler: Ref<SchedulerTypes>;
  readonly ticker: Ref<TickerTypes>;
  readonly power: Ref<PowerTypes>;
  main: Ref<InterruptTypes> | undefined;
  readonly isOn: boolean;
  /** The thread that has the CPU. */
  readonly running: KernelThread | undefined;
  /** When the running thread's work, or the kernel's before it, is consumed unless preempted. */
  readonly busyUntil: Time;
  /** Whether `step` would do anything now. */
  readonly canStep: boolean;
  /** On a general-purpose host, while nothing holds tasks back: those that may be given the CPU. */
  readonly contenders: KernelThread[] | undefined;
  /** For a new object of this processor. */
  originOf(name: string, kind?: string, options?: ObjectOptions): Origin;
  /** Something happened that may give the CPU to another thread. */
  requestReschedule(): void;
  /** Gives the CPU to one of the `contenders`. */
  select(thread: KernelThread): void;
  /** Gives it to one of the `contenders` that can go on, whose index `pick` gives. */
  shareCpu(pick: (able: readonly KernelThread[]) => number): void;
  /** Runs a thread's own code up to its next step. False if it threw, or turns out to poll. */
  prepare(thread: KernelThread): boolean;
  /** Boots, or takes one step of the running thread. The driver settles the runtime afterwards. */
  step(): void;
}

export interface OfCore {
  readonly core: Core;
}

export interface KernelThreadTypes extends Omit<ThreadTypes, 'event'> {
  readonly settings: Omit<ThreadTypes['settings'], 'core'> & OfCore & { readonly raisedAt?: Time };
  readonly event:
    ThreadTypes['event'] | { readonly type: 'dispatch' | 'preempt' | 'yield' | 'exit' };
}

export type KernelThread = ThreadActor<KernelThreadTypes>;

/** The processor of a thread that makes a call. */
export function coreOf(thread: ThreadRef): Core {
  return thread.core as Core;
}

/** A processor's objects of one kind, in the order of their creation. */
export function objectsOf<Kind extends Ref>({ power }: Core, kind: string): Kind[] {
  const objects = [...power.record.objects.keys()];
  return objects.filter((object): object is Kind => object.kind === kind && !object.isDeleted);
}

/** A Swi, Hwi, Clock or main: each run of its function is a thread of its own. */
export interface InterruptTypes extends Types {
  readonly settings: OfCore & { readonly priority: number; readonly body: Body };
  /** What calls have put in place of its settings. */
  readonly record: { body?: Body | undefined; priority?: number | undefined };
  readonly event:
    | { readonly type: 'dispatch'; readonly thread: KernelThread; readonly order?: number }
    | { readonly type: 'return' };
}

/** TI's masking options. A list of names is its BITMASK. */
export type HwiMask = 'self' | 'all' | 'none' | 'lower' | readonly string[];

export interface ScheduledHwi extends InterruptTypes {
  readonly settings: InterruptTypes['settings'] & {
    readonly mask: HwiMask;
    /** Its place among the declarations. */
    readonly order: number;
    readonly cost: Overhead;
    readonly meter?: LatencyMeter | undefined;
  };
  /** When it was last dispatched, on the scheduler's own count. */
  readonly record: InterruptTypes['record'] & { dispatchedAt: number };
}

export interface PendingHwi {
  readonly hwi: Ref<ScheduledHwi>;
  /** When it was raised: on the scheduler's own count, and by the clock. */
  readonly order: number;
  readonly time: Time;
}

/** Kernel time that a processor must spend before a thread goes on. */
export interface PendingOverhead {
  readonly kind: Overhead;
  left: Time;
}

export interface SchedulerRecord {
  /** The task that was last given the CPU. It stays current while it is interrupted. */
  current: KernelThread | undefined;
  /** On a general-purpose host: the task that the chooser wants to run. */
  selected: KernelThread | undefined;
  tasks: ReadyQueues<KernelThread>;
  swis: ReadyQueues<Ref<InterruptTypes>>;
  hwis: PendingHwi[];
  /** Counts the raises and dispatches of Hwis. */
  sequence: number;
  /** Main, or the Swis, Clock functions and Hwis in progress, with the running one last. */
  stack: KernelThread[];
  /** Idle functions that have had their turn, and get another when the CPU next falls idle. */
  finishedIdles: KernelThread[];
  /** DSP/BIOS 5: how many `TSK_disable` calls are outstanding, and the posts that wait for them. */
  taskDisables: number;
  deferred: { readonly from: Ref; readonly to: Address; readonly event: AnyEvent }[];
  /** Who took each lock that is held, and whether through a gate. */
  holders: Record<Lock, { thread: KernelThread | undefined; isGate: boolean } | undefined>;
  running: KernelThread | undefined;
  busyUntil: Time;
  hasYielded: boolean;
  /** None if its kernel takes no time. */
  overheads: OverheadsRecord | undefined;
}

export interface OverheadsRecord {
  inProgress: PendingOverhead | undefined;
  readonly dispatches: Map<KernelThread, PendingOverhead>;
  readonly switching: PendingOverhead;
  /** The task whose context the processor has, or is loading. None stands for the idle task. */
  task: KernelThread | undefined;
}

export interface ProcessorData {
  /** The thread that has the CPU. */
  running: string | null;
  /** Ready tasks, the running one included, in the order in which they would run. */
  ready: string[];
  postedSwis: string[];
  pendingHwis: string[];
}

export interface SchedulerTypes {
  readonly settings: OfCore;
  readonly record: SchedulerRecord;
  readonly view: ProcessorData;
  readonly event:
    | { readonly type: 'boot' | 'booted' | 'halt' | 'schedule' | 'yield' | 'semaphorePosted' }
    | { readonly type: 'disable' | 'enable'; readonly lock: Lock }
    | { readonly type: 'restore'; readonly lock: Lock; readonly key: number }
    /** From a task. */
    | { readonly type: 'joinHead' | 'joinTail' | 'leaveQueue' | 'giveUpCpu' | 'rest' }
    /** From a Swi, a Hwi and a Clock. */
    | { readonly type: 'swiPosted' | 'swiLeft' | 'hwiCleared' }
    /** With a `time`, it was raised then and has been disabled since. */
    | { readonly type: 'hwiRaised'; readonly time?: Time | undefined }
    | { readonly type: 'runClock'; readonly thread: KernelThread }
    /** From the running thread. */
    | { readonly type: 'work'; readonly duration: Time }
    | { readonly type: 'threadEnded' }
    /** The sender gets `event`, in the name of `caller`, when tasks are next enabled. */
    | { readonly type: 'defer'; readonly event: AnyEvent; readonly caller: Ref }
    /** From the driver. */
    | { readonly type: 'select'; readonly thread: KernelThread }
    | { readonly type: 'workDone' };
}

/** A task's timeout or a Clock object. `deadline` is a tick, `order` its place in TI's one list. */
export interface Timeout {
  readonly owner: Address<{ readonly type: 'timeout'; readonly deadline: number }>;
  readonly deadline: number;
  readonly order: number;
}

export interface TickerTypes extends Types {
  readonly settings: OfCore;
  readonly record: {
    /** The one that falls due first is last. */
    timeouts: Timeout[];
    /** The `order` of the next timeout or Clock. */
    sequence: number;
    /** The tick's interrupt, its alarm and the Clock Swi, which are made when first needed. */
    tick: { alarm: Alarm; hwi: Ref; swi: Ref } | undefined;
    watcher: Alarm | undefined;
    /** When the scheduler started. */
    origin: Time | undefined;
    maskedAt: Time | undefined;
    lostTicks: number;
    /** While no timer drives the ticks: their count, and when it last moved. */
    manual: { ticks: number; time: Time } | undefined;
    /** The last tick that the Clock Swi serviced. */
    counted: number;
    /** The interrupt was raised, and the Clock Swi has not yet caught up. */
    isBehind: boolean;
  };
  readonly event:
    | { readonly type: 'arm' | 'cancel'; readonly timeout: Timeout }
    | { readonly type: 'addClock' | 'mask' | 'unmask' | 'watchNextTick' | 'stop' }
    | { readonly type: 'tickByHand' | 'stopTimer' | 'startTimer' }
    | { readonly type: 'tick' | 'tickInterrupt' | 'expireFirst' | 'caughtUp' | 'watchedTick' };
}

export interface Fault {
  readonly kind: 'crash' | 'reset';
  readonly downFor: Time;
}

/** A fault that is deferred until the time or the point that its `after` names. */
export interface WaitingFault {
  readonly fault: Fault;
  /** None if it waits for a time. */
  readonly point: string | undefined;
  /** Completes "the run ended before …". */
  readonly awaited: string;
}

export interface PowerTypes extends Types {
  readonly settings: OfCore;
  readonly record: {
    /** It is out of reset, and boots at its next step. */
    isBootDue: boolean;
    isBootSet: boolean;
    isHeld: boolean;
    bootAlarm: Alarm | undefined;
    /** How many times it has booted. */
    boots: number;
    /** Each object, and whether the builder declared it. A reset loses those that it did not. */
    objects: Map<Ref, boolean>;
    /** How many objects it has ever had. */
    objectsAdded: number;
    /** Those that may strike before any step. */
    armedFaults: Fault[];
    waitingFaults: WaitingFault[];
    /** What `setCpuFreq` has given. */
    cpuFreq: number | undefined;
  };
  readonly event:
    | { readonly type: 'boot' | 'bootDue' | 'release' | 'exit' }
    | { readonly type: 'setCpuFreq'; readonly hertz: number }
    | { readonly type: 'addObject' | 'removeObject'; readonly object: Ref }
    | { readonly type: 'strike' | 'arm'; readonly fault: Fault }
    | { readonly type: 'deferFault'; readonly waiting: WaitingFault };
}
