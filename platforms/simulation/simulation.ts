import type { RunHeader } from '../../streams/trace/format.js';
import type { EndReason } from '../../streams/kernel-events.js';
import type { ParameterValues, RunResult } from '../../streams/result.js';
import { fieldsOf } from '../../base/store.js';
import { MAX_TIME, SECOND, toTime, type Duration, type Time } from '../../base/time.js';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { POLL_ROUNDS } from '../../actors/runtime/poll-watch.js';
import type { ScopeOptions } from '../../actors/runtime/scope.js';
import type { SystemDefinition } from '../../actors/system.js';
import { withParameters } from '../../actors/timing/parameters.js';
import { CorePicker } from './core-picker.js';
import { Execution } from './execution.js';
import { checkListeners, connectListeners, type Listeners } from './listeners.js';

export interface SimulateOptions extends Listeners {
  /** Settles all that the model leaves open. The default is 1. */
  readonly seed?: number;
  /** Cuts the run after what is due at this time. A bare number is the first processor's ticks. */
  readonly until?: Duration;
  /** Values for the model's parameters, in place of their defaults. */
  readonly parameters?: ParameterValues;
  /** How many steps may be taken without time passing. The default is 5,000,000. */
  readonly stepLimit?: number;
}

const SIMULATE_OPTIONS = [
  'seed',
  'until',
  'parameters',
  'stepLimit',
  'observe',
  'inspect',
  'trace',
] as const;
export const STEP_LIMIT = 5_000_000;

/** A run with no `until` is cut here if it has an endless source, or has had so many instants. */
export const DEFAULT_CUT: Time = 10 * SECOND;
const MANY_INSTANTS = 100_000;
/** A search waits for one such run to end, and an instant of C has many more steps. */
const MANY_INSTANTS_OF_C = 10_000;
const CAPTURED_SITES = 2000;
/** How often polls are let go round again, with nothing else due, before they are a hang. */
export const EXTRA_POLL_ROUNDS = 50_000;

/** A run in virtual time, with every choice answered from a seed. It can be taken in slices. */
export class Simulation {
  readonly execution: Execution;
  readonly header: RunHeader;
  result: RunResult | undefined = undefined;
  /** Known once it is built. */
  until: Time | undefined = undefined;
  private readonly seed: number;
  private readonly chooser: SeededChooser;
  private readonly isCompiled: boolean;
  private picker!: CorePicker;
  private instants = 0;
  private extraRounds = 0;
  /** The count of steps when the first of those was given. */
  private extraRoundsFrom = 0;

  /** A `chooser` answers in place of the seed. */
  constructor(
    definition: SystemDefinition,
    private readonly options: SimulateOptions,
    { chooser, ...scope }: ScopeOptions & { readonly chooser?: SeededChooser } = {},
  ) {
    const {
      seed = 1,
      stepLimit = STEP_LIMIT,
      trace,
    } = checkOptions(options, SIMULATE_OPTIONS, 'simulate');
    checkListeners(options);
    this.seed = wholeNumber(seed, 0, Number.MAX_SAFE_INTEGER, 'a seed');
    this.isCompiled = definition.compiled !== undefined;
    this.chooser = chooser ?? new SeededChooser(seed);
    this.execution = new Execution(withParameters(definition, options.parameters), {
      ...scope,
      chooser: this.chooser,
      sites: trace ? Infinity : CAPTURED_SITES,
      pollRounds: POLL_ROUNDS,
      stepLimit: wholeNumber(stepLimit, 1, Number.MAX_SAFE_INTEGER, 'a step limit'),
    });
    this.header = { system: definition.options.name, seed };
    connectListeners(options, this.header, this.execution.runtime);
    scope.store?.keep(fieldsOf(this, ['instants', 'extraRounds', 'result']));
    scope.store?.keep(fieldsOf(this.chooser, Object.keys(this.chooser)));
  }

  /** Makes up to `moves` moves, and gives the result if the run has ended. */
  run(moves: number): RunResult | undefined {
    const { execution } = this;
    const { runtime, clock } = execution;
    if (!runtime.isBuilt) this.build();
    for (let left = moves; left > 0 && !this.result; left--) {
      if (runtime.hasFailed) this.finish('failed');
      else if (clock.alarms.deadline <= clock.now) {
        while (clock.alarms.deadline <= clock.now) execution.ring(clock.alarms.first!);
        runtime.settle();
      } else {
        const core = this.picker.pick();
        if (core) execution.step(core);
        else this.passTime();
      }
    }
    return this.result;
  }

  finish(reason: EndReason): RunResult {
    return (this.result = this.execution.finish(reason, this.seed));
  }

  private build(): void {
    const { execution, options } = this;
    execution.build();
    this.picker = new CorePicker(execution, this.chooser, this.isCompiled);
    const { tick } = execution.runtime;
    if (options.until !== undefined) this.until = toTime(options.until, tick, 'until');
  }

  private passTime(): void {
    const { execution, until } = this;
    const next = execution.nextInstant;
    if (next === Infinity) return this.waitOutPolls();
    this.extraRounds = 0;
    const many = this.isCompiled ? MANY_INSTANTS_OF_C : MANY_INSTANTS;
    const isEndless = execution.runtime.endlessSources > 0 || ++this.instants > many;
    const cut = until ?? (isEndless ? Math.max(DEFAULT_CUT, execution.clock.now) : MAX_TIME);
    execution.advanceTo(Math.min(next, cut));
    if (next > cut) this.finish(until === undefined ? 'default-cut' : 'until');
  }

  /** Nothing is due. A poll may yet end by itself, as a bounded retry does. */
  private waitOutPolls(): void {
    const { runtime, steps } = this.execution;
    const isPolling = runtime.analyses.threads.all.some(({ spin }) => spin?.isPoll);
    if (this.extraRounds++ === 0) this.extraRoundsFrom = steps;
    // A step limit that was asked for gives a poll half of it, which is more than a search does.
    const hasStepsLeft = steps - this.extraRoundsFrom < (this.options.stepLimit ?? 0) / 2;
    if (isPolling && (this.extraRounds <= EXTRA_POLL_ROUNDS || hasStepsLeft)) runtime.changes++;
    else this.finish('finished');
  }
}

/**
 * Runs a system in virtual time, to its end or to `until`.
 *
 * @example
 * const { findings } = simulate(system, { seed: 7, until: '2s' });
 */
export function simulate(system: SystemDefinition, options: SimulateOptions = {}): RunResult {
  return new Simulation(system, options).run(Infinity)!;
}
