import type { ClockRef } from '../../actors/kernel/clock.js';
import type { HwiRef } from '../../actors/kernel/hwi.js';
import type { KernelRuntime } from '../../actors/kernel/core.js';
import { findProperties } from '../../actors/properties.js';
import { DEFAULT_CUT } from '../../platforms/simulation/simulation.js';
import { MAX_TIME, MILLISECOND, toTime, type Duration, type Time } from '../../base/time.js';
import type { Knowledge, TimeMode } from './bounds.js';
import { hashOf, mix } from './hash.js';
import type { ControlledRun } from './controlled-run.js';
import { lastAlarmBy } from './last-alarm.js';

/** How far the first execution looks for the last time at which something new happens. */
const FIRST_HORIZON: Time = DEFAULT_CUT;
export const FIRST_STEPS = 10_000;
const MOST_INSTANTS = 64;
/** Ticks allowed, in a model that ends by itself, for other schedules to take longer. */
const SLACK = 100;

/** Builds up the `Knowledge` of a model from its executions. */
export class Learner {
  knowledge: Knowledge;
  /** Each call that each thread has been seen to make. */
  private readonly seen = new Set<number>();
  /** The latest time at which something was declared to happen, or happened for the first time. */
  private latestFirst: Time = 0;
  private longestWait: Time = 0;
  private longestPeriod: Time = 0;
  /** How long the first execution took, if it ended by itself. */
  private length: Time | undefined = undefined;
  private tick: Time = MILLISECOND;

  constructor(
    time: TimeMode,
    private readonly until: Duration | undefined,
    stepLimit: number | undefined,
  ) {
    const horizon = typeof until === 'string' ? toTime(until, 1, 'until') : FIRST_HORIZON;
    const unknown = { slowToGiveUp: [], instants: [], observed: [], isOpaque: false };
    this.knowledge = { time, horizon, stepLimit, ...unknown };
  }

  /** Listens to the first execution for what the model declares. Call it before that runs. */
  watchFirst({ execution }: ControlledRun): void {
    const { runtime, clock } = execution;
    runtime.bus.on('create', ({ object }) => this.noteSource(runtime, object));
    let hasStarted = false;
    const noteAlarms = (): void => {
      if (!hasStarted) for (const { deadline } of clock.alarms.entries) this.noteFirst(deadline);
      hasStarted = true;
    };
    runtime.bus.on('boot', noteAlarms);
    runtime.bus.on('advance', noteAlarms);
  }

  learnFirst(run: ControlledRun): void {
    const { runtime, clock } = run.execution;
    this.tick = runtime.tick;
    if (run.end === 'finished') this.length = clock.now;
    else if (run.end === 'until') this.length = lastAlarmBy(runtime, clock);
    const firsts = this.noteCalls(run);
    const horizon =
      this.until === undefined
        ? this.neededHorizon(runtime)
        : toTime(this.until, this.tick, 'until');
    const threadsAt = new Map<Time, Set<string>>(firsts.map((time) => [time, new Set()]));
    for (const { time, thread } of run.steps) {
      if (thread !== undefined)
        threadsAt.set(time, (threadsAt.get(time) ?? new Set<string>()).add(thread));
    }
    const instants = [...threadsAt]
      .filter(([time]) => time <= horizon)
      .slice(0, MOST_INSTANTS)
      .map(([time, threads]) => [time, [...threads]] as const);
    this.knowledge = { ...this.knowledge, horizon, instants };
    this.learnProperties(runtime);
  }

  learn(run: ControlledRun): void {
    const { runtime } = run.execution;
    this.learnProperties(runtime);
    if (this.until !== undefined) return;
    // What is new only because code was slow would push the horizon ahead of itself.
    if (!run.hasBeenSlow) this.noteCalls(run);
    if (run.end === 'until') this.reach(this.neededHorizon(runtime));
  }

  /** Some execution ended by itself at `time`, and a model that ends is searched to its end. */
  learnEnd(time: Time): void {
    if (time <= this.knowledge.horizon) return;
    this.length = Math.max(this.length ?? 0, time);
    this.reach(2 * time + SLACK * this.tick);
  }

  /** A loop of this thread looked like a poll, but gave up by itself. */
  raisePollLimit(thread: number): void {
    const { slowToGiveUp } = this.knowledge;
    if (!slowToGiveUp.includes(thread))
      this.knowledge = { ...this.knowledge, slowToGiveUp: [...slowToGiveUp, thread] };
  }

  /** A loop of this thread gave up by itself within `steps`, which are too many to search each. */
  learnRetry(thread: number, steps: number): void {
    const retries = new Map(this.knowledge.retries);
    if (steps <= (retries.get(thread) ?? 0)) return;
    this.knowledge = { ...this.knowledge, retries: [...retries.set(thread, steps)] };
  }

  private reach(time: Time): void {
    const horizon = Math.min(time, MAX_TIME);
    if (this.until === undefined && horizon > this.knowledge.horizon)
      this.knowledge = { ...this.knowledge, horizon };
  }

  /** It covers boot and whatever else happens for the first time, the longest wait, and two periods. */
  private neededHorizon(runtime: KernelRuntime): Time {
    const properties = findProperties(runtime);
    const { length, latestFirst, longestWait, longestPeriod, tick } = this;
    const tail = Math.max(longestWait, properties?.longestGoal ?? 0);
    if (length !== undefined) return 2 * (Math.max(length, latestFirst) + tail) + SLACK * tick;
    return latestFirst + tail + 2 * (longestPeriod || longestWait || tick);
  }

  /** Gives the times at which this execution did something new. */
  private noteCalls({ steps, longestWait }: ControlledRun): Time[] {
    const firsts: Time[] = [];
    this.longestWait = Math.max(this.longestWait, longestWait);
    for (const { thread, operation, time } of steps) {
      if (thread === undefined) continue;
      const { size } = this.seen;
      if (this.seen.add(mix(hashOf(thread), operation)).size === size) continue;
      firsts.push(time);
      this.noteFirst(time);
    }
    return firsts;
  }

  learnProperties(runtime: KernelRuntime): void {
    const properties = findProperties(runtime);
    if (!properties) return;
    const { knowledge } = this;
    const observed = [...new Set([...knowledge.observed, ...properties.observed])];
    const isOpaque = knowledge.isOpaque || properties.isOpaque;
    if (observed.length > knowledge.observed.length || isOpaque !== knowledge.isOpaque) {
      this.knowledge = { ...knowledge, observed, isOpaque };
    }
  }

  private noteSource(runtime: KernelRuntime, id: string): void {
    const source = runtime.find(id);
    const pattern = source?.kind === 'hwi' ? (source as HwiRef).settings.pattern : undefined;
    if (source?.kind === 'clock') {
      const { period, core } = (source as ClockRef).settings;
      this.notePeriod(period * core.settings.tick);
    } else if (pattern?.kind === 'listed') this.noteFirst(pattern.times.at(-1) ?? 0);
    else if (pattern?.kind === 'sporadic') this.notePeriod(pattern.maxGap);
    else if (pattern) {
      this.notePeriod(pattern.period);
      this.noteFirst(pattern.offset ?? 0);
    }
  }

  private notePeriod(period: Time): void {
    this.longestPeriod = Math.max(this.longestPeriod, period);
  }

  private noteFirst(time: Time): void {
    this.latestFirst = Math.max(this.latestFirst, time);
  }
}
