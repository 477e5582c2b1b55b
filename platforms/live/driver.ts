import { Fifo } from '../../base/fifo.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { RunResult } from '../../streams/result.js';
import { MILLISECOND, SECOND, type Time } from '../../base/time.js';
import type { Core, KernelRuntime as Runtime, KernelThread } from '../../actors/kernel/core.js';
import type { Execution } from '../simulation/execution.js';
import { EXTRA_POLL_ROUNDS } from '../simulation/simulation.js';
import { startTimer, stopwatch } from './real-time.js';

/** The drivers in other threads that step the other cores. With them, a run goes on until it is stopped. */
export interface Peers {
  /** The one core that is stepped here. */
  readonly core: Core;
  afterStep(): void;
  /** Injects whatever they have sent. */
  collect(): void;
  /**
   * Nothing can step now, and if `isSpent`, nothing ever will unless they act. Gives true to look
   * again at once; otherwise it sees to it that they can `wake` the driver.
   */
  linger(isSpent: boolean): boolean;
}

/** How long it keeps the event loop before it lets other things run. */
const SLICE: Time = 5 * MILLISECOND;
/** The clock moves by at least this much between two steps, which keeps traces short. */
const CLOCK_RESOLUTION: Time = 50_000;
/** Alarms that are late ring one by one, so that none is lost, unless the host stalled this long. */
const STALL: Time = SECOND;
/** How many steps the threads get to themselves after each alarm or outside event. */
const STEPS_PER_EVENT = 200;

const drivers = new WeakMap<Runtime, LiveDriver>();

/** Steps a system in real time, in slices of the event loop, and takes in what happens outside. */
export class LiveDriver {
  readonly result: Promise<RunResult>;
  until: Time = Infinity;
  private readonly runtime: Runtime;
  private readonly inbox = new Fifo<() => void>();
  private readClock!: () => Time;
  private peers: Peers | undefined = undefined;
  private cores: readonly Core[] = [];
  private phase: 'unstarted' | 'asleep' | 'awake' | 'over' = 'unstarted';
  private cancelTimer: (() => void) | undefined = undefined;
  private resolve!: (result: RunResult) => void;
  private reject!: (error: unknown) => void;
  private stopReason: EndReason = 'until';
  private openSources = 0;
  private turn = 0;
  private stepsSinceEvent = 0;
  private isInboxNext = false;
  private pollRounds = 0;

  /** Make it before the execution is built, and `start` it afterwards. */
  constructor(
    readonly execution: Execution,
    private readonly seed: number,
  ) {
    this.runtime = execution.runtime;
    this.result = new Promise((resolve, reject) => Object.assign(this, { resolve, reject }));
    drivers.set(this.runtime, this);
  }

  /** None for a run in virtual time. */
  static of(runtime: Runtime): LiveDriver | undefined {
    return drivers.get(runtime);
  }

  /** `readClock` gives the time since the run began. Drivers that share a run share it. */
  start(peers?: Peers, readClock: () => Time = stopwatch()): void {
    this.peers = peers;
    this.cores = peers ? [peers.core] : this.runtime.cores;
    this.readClock = readClock;
    this.phase = 'asleep';
    this.wake();
  }

  /** Something outside has changed that may let a core step: look again soon. */
  wake(): void {
    if (this.phase !== 'asleep') return;
    this.cancelTimer?.();
    this.phase = 'awake';
    queueMicrotask(() => this.run());
  }

  /** Runs `job` between two steps. It may raise an interrupt or wake a thread. */
  inject(job: () => void): void {
    if (this.phase === 'over') return;
    this.inbox.push(job);
    this.wake();
  }

  /** Keeps the run open, since something outside may yet happen. Call the result once, to let go. */
  keepOpen(): () => void {
    this.openSources++;
    return () => {
      this.openSources--;
      this.wake();
    };
  }

  /** Cuts the run before its next step. */
  stop(reason: EndReason = 'until'): void {
    this.stopReason = reason;
    this.until = Math.min(this.until, this.execution.clock.now - 1);
    this.wake();
  }

  private run(): void {
    try {
      const outcome = this.runSlice();
      if (typeof outcome === 'number') return this.sleep(outcome);
      this.phase = 'over';
      this.resolve(this.execution.finish(outcome, this.seed));
    } catch (error) {
      this.phase = 'over';
      this.reject(error);
      this.runtime.close('failed');
    }
  }

  /** Gives why the run has ended, or how long nothing is due. */
  private runSlice(): EndReason | Time {
    const { clock } = this.execution;
    this.followClock(0);
    for (const end = clock.now + SLICE; clock.now < end;) {
      if (this.runtime.hasFailed) return 'failed';
      if (clock.now > this.until) return this.stopReason;
      const core = this.nextCore();
      if ((!core || this.stepsSinceEvent >= STEPS_PER_EVENT) && this.takeEvent()) {
        this.followClock(CLOCK_RESOLUTION);
      } else if (core) this.step(core);
      else if (!this.repeatPolls() && !this.peers?.linger(this.isSpent)) return this.timeUntilDue();
    }
    return 0;
  }

  private nextCore(): Core | undefined {
    const { cores } = this;
    for (let left = cores.length; left > 0; left--) {
      const core = cores[(this.turn = (this.turn + 1) % cores.length)]!;
      core.shareCpu(nextInTurn);
      if (core.canStep) return core;
    }
    return undefined;
  }

  /** The thread's own code takes real time, so its timeout must count from after that code. */
  private step(core: Core): void {
    const { running } = core;
    const isReady = running === undefined || core.prepare(running);
    this.followClock(CLOCK_RESOLUTION);
    this.stepsSinceEvent++;
    if (!isReady) return;
    this.execution.step(core);
    this.peers?.afterStep();
  }

  /** Takes an alarm or an outside event, in turns, so that a flood of one cannot shut out the other. */
  private takeEvent(): boolean {
    const { execution, inbox } = this;
    const { alarms, now } = execution.clock;
    const { deadline } = alarms;
    this.peers?.collect();
    if (inbox.size > 0 && (this.isInboxNext || deadline > now)) {
      this.isInboxNext = false;
      inbox.shift()!();
      this.runtime.changes++;
    } else if (deadline <= now) {
      this.isInboxNext = true;
      do execution.ring(alarms.first!);
      while (now - deadline > STALL && alarms.deadline <= now);
    } else return false;
    this.stepsSinceEvent = 0;
    this.runtime.settle();
    return true;
  }

  private followClock(resolution: Time): void {
    const { execution } = this;
    const now = this.readClock();
    if (now - execution.clock.now <= resolution) return;
    for (let end = this.nextEndOfWork(); end < now; end = this.nextEndOfWork()) {
      execution.advanceTo(end);
    }
    execution.advanceTo(now);
  }

  private nextEndOfWork(): Time {
    let end = Infinity;
    for (const { busyUntil } of this.cores) if (busyUntil < end) end = busyUntil;
    return end;
  }

  /** A poll may end by itself, as a bounded retry does. Later it goes round once a millisecond. */
  private repeatPolls(): boolean {
    if (!this.runtime.analyses.threads.all.some(({ spin }) => spin?.isPoll)) this.pollRounds = 0;
    else if (this.pollRounds++ < EXTRA_POLL_ROUNDS) {
      this.runtime.changes++;
      return true;
    }
    return false;
  }

  private get isSpent(): boolean {
    return this.execution.nextInstant === Infinity && this.openSources === 0;
  }

  private timeUntilDue(): EndReason | Time {
    const { nextInstant } = this.execution;
    if (this.isSpent) return this.peers ? this.until + 1 - this.readClock() : 'finished';
    const isSpinning = this.runtime.analyses.threads.all.some(({ spin }) => spin);
    const isSharing = this.cores.some(({ contenders = [] }) => contenders.length > 1);
    const length = Math.min(nextInstant, this.until + 1) - this.readClock();
    return isSpinning || isSharing ? Math.min(length, MILLISECOND) : length;
  }

  private sleep(length: Time): void {
    // A slice that was cut short stays awake, so that outside events cannot starve the event loop.
    if (length > 0) this.phase = 'asleep';
    this.cancelTimer = undefined;
    if (length === Infinity) return;
    // Timers are too coarse for the end of a short `work`, which is meant to use the CPU anyway.
    const isBrief = length < MILLISECOND && this.nextEndOfWork() !== Infinity;
    this.cancelTimer = startTimer(isBrief ? 0 : length / MILLISECOND, () => {
      this.phase = 'awake';
      this.run();
    });
  }
}

/** A general-purpose host has no priorities to go by, so its tasks take turns. */
function nextInTurn(able: readonly KernelThread[]): number {
  return (able.findIndex((thread) => thread === thread.core.running) + 1) % able.length;
}
