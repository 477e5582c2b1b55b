import { specialiseWhenBusy } from '../../actors/runtime/specialise.js';
import { VirtualClock, type VirtualAlarm } from '../../base/clock.js';
import { listOf } from '../../base/errors.js';
import type { EndReason } from '../../streams/kernel-events.js';
import { grouped } from '../../streams/report/text.js';
import type { Measured, RunResult } from '../../streams/result.js';
import { fieldsOf } from '../../base/store.js';
import type { Time } from '../../base/time.js';
import type { Core, KernelRuntime } from '../../actors/kernel/core.js';
import { isTickingIdly } from '../../actors/kernel/ticks.js';
import type { Chooser } from '../../actors/runtime/chooser.js';
import type { Platform } from '../../actors/runtime/platform.js';
import { Runtime } from '../../actors/runtime/runtime.js';
import type { ScopeOptions } from '../../actors/runtime/scope.js';
import { analysisSettingsOf, buildSystem, type SystemDefinition } from '../../actors/system.js';
import { measure } from '../../actors/timing/measurements.js';
import { LocalMemory } from '../../actors/runtime/local-memory.js';

export interface ExecutionSettings extends ScopeOptions {
  readonly chooser: Chooser;
  readonly sites: number;
  readonly pollRounds: number;
  /** How many steps may be taken without time passing. */
  readonly stepLimit: number;
  /** False for an execution that is run only for its findings, and so has no result. */
  readonly isMeasured?: boolean;
  /** In place of the simulated ones, for processors that run in other threads. */
  readonly sharing?: Partial<Pick<Platform, 'memory' | 'variable' | 'isPartial'>>;
}

/** For how many of the steps before the limit the running threads are noted. */
const WATCHED_STEPS = 1000;

/** One execution on the simulated platform. It makes the moves that a driver picks. */
export class Execution {
  readonly clock: VirtualClock;
  readonly runtime: KernelRuntime;
  steps = 0;
  onWorkDone: ((core: Core) => void) | undefined = undefined;
  private readonly figures: (() => Measured) | undefined;
  private stepsBeforeNow = 0;
  private readonly stepLimit: number;
  private looping: Set<string> | undefined = undefined;

  /** Subscribe to `runtime.bus` before `build`, to hear everything. */
  constructor(
    private readonly definition: SystemDefinition,
    settings: ExecutionSettings,
  ) {
    const { chooser, sites, pollRounds, isMeasured = true, sharing, store, operator } = settings;
    const { findings, starvation } = analysisSettingsOf(definition);
    const given = { findings, starvation, sites, pollRounds, isMeasured, store, operator };
    this.clock = new VirtualClock(store);
    const memory = new LocalMemory(chooser, this, store);
    const platform = { clock: this.clock, chooser, memory };
    this.runtime = new Runtime(sharing ? { ...platform, ...sharing } : platform, given);
    this.runtime.onRoute = specialiseWhenBusy;
    this.figures = isMeasured ? measure(this.runtime, definition.compiled?.assumptions) : undefined;
    // A worker measures only its own processor, and no undo puts a figure back.
    if (!sharing?.isPartial && !store) this.runtime.analyses.figures = this.figures;
    store?.keep(fieldsOf(this, ['steps', 'stepsBeforeNow', 'looping']));
    this.stepLimit = settings.stepLimit;
  }

  /** The next instant at which an alarm rings or some work is consumed, or `Infinity`. */
  get nextInstant(): Time {
    const { alarms } = this.clock;
    const { cores } = this.runtime;
    let next = Infinity;
    for (let i = 0; i < cores.length; i++) next = Math.min(next, cores[i]!.busyUntil);
    // Ticks that only cost time do not keep a run going.
    if (next === Infinity && cores.filter(isTickingIdly).length === alarms.entries.length)
      return next;
    return Math.min(next, alarms.deadline);
  }

  build(): void {
    buildSystem(this.definition, this.runtime);
  }

  step(core: Core): void {
    const left = this.stepLimit - (this.steps++ - this.stepsBeforeNow);
    if (left < WATCHED_STEPS && this.noteLoop(core.running?.id, left)) return;
    core.step();
    this.runtime.settle();
  }

  /** Takes a step of a poll, which does not count towards the limit. */
  stepPoll(core: Core): void {
    this.stepsBeforeNow++;
    this.step(core);
  }

  /** Moves the clock, which must not pass `nextInstant`, and ends the work that is then consumed. */
  advanceTo(time: Time): void {
    const { clock, runtime } = this;
    const from = clock.now;
    if (time === from) return;
    clock.now = time;
    this.stepsBeforeNow = this.steps;
    this.looping = undefined;
    runtime.changes++;
    runtime.bus.subscribers.advance?.next({ type: 'advance', time, from });
    for (const core of runtime.cores) {
      if (core.busyUntil !== time) continue;
      runtime.send(core.scheduler, { type: 'workDone' });
      this.onWorkDone?.(core);
    }
  }

  /** Rings an alarm. The driver settles the runtime once it has rung all that come together. */
  ring(alarm: VirtualAlarm): void {
    const { bus } = this.runtime;
    alarm.clear();
    bus.subscribers.due?.next({ type: 'due', time: bus.now, source: alarm.source });
    alarm.ring();
  }

  finish(reason: EndReason, seed: number): RunResult {
    this.runtime.close(reason);
    return this.resultOf(reason, seed);
  }

  /** Call it once the runtime is closed. */
  resultOf(reason: EndReason, seed: number): RunResult {
    const { findings } = this.runtime.analyses;
    return {
      system: this.definition.options.name,
      seed,
      time: this.clock.now,
      end: reason,
      steps: this.steps,
      findings: findings.list(),
      ...this.figures!(),
    };
  }

  /** Notes who runs just before the limit, and fails the run when it is reached. */
  private noteLoop(thread: string | undefined, stepsLeft: number): boolean {
    if (thread !== undefined) (this.looping ??= new Set()).add(thread);
    if (stepsLeft > 0) return false;
    const threads = [...(this.looping ?? [])].sort();
    this.runtime.fail({
      kind: 'endless-loop',
      threads,
      objects: [],
      message: `${listOf(threads)} took ${grouped(this.stepLimit)} steps without letting time pass.`,
      cure: 'Only work and waiting take time: put work(…) or sleep(…) in the loop. If the loop does end, raise stepLimit (--step-limit).',
    });
    return true;
  }
}
