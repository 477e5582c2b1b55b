import type { Observable } from 'rxjs';
import { named } from '../base/digest.js';
import type { AnalysisSettings } from '../streams/analyses/analyses.js';
import { ModelError, show } from '../base/errors.js';
import type { SystemEvent } from '../streams/events.js';
import type { FindingRules } from '../streams/finding.js';
import { parseTime } from '../base/time.js';
import {
  checkMultiCoreOptions,
  MULTI_CORE_OPTIONS,
  type MultiCoreOptions,
} from './ipc/settings.js';
import type { KernelRuntime } from './kernel/core.js';
import { KernelCore } from './kernel/cpu.js';
import { KERNEL_OPTIONS, kernelSettings, type KernelOptions } from './kernel/settings.js';
import { declareEthernet, type Ethernet, type EthernetOptions } from './net/ethernet.js';
import { Processor } from './processor.js';
import { propertiesOf, type GoalOptions } from './properties.js';
import { isPlainFunction } from './runtime/body.js';
import { ambient } from './runtime/call.js';
import { checkName, checkOptions, type ObjectOptions } from './runtime/options.js';
import { requireBuilder } from './runtime/refusals.js';
import { siteOf } from './runtime/sites.js';
import { declareShared, type Shared } from './shared.js';
import {
  declareParameter,
  refuseUnknownParameters,
  learnedOf,
  type GivenParameters,
  type Widened,
} from './timing/parameters.js';
import { declareSpan, type Span, type SpanOptions } from './timing/span.js';

export interface SystemOptions extends MultiCoreOptions {
  readonly name: string;
  /** Changes the severity of kinds of finding, or allows them: `{ starvation: 'error' }`. */
  readonly findings?: FindingRules;
  /** How long a ready task may go without the CPU. The default is `'1s'`. */
  readonly starvation?: string;
}

export type ProcessorOptions = KernelOptions & MultiCoreOptions;

/** A model: what `defineSystem` gives, and what `simulate` takes. */
export interface SystemDefinition {
  readonly options: SystemOptions;
  readonly build: (system: System) => void;
  /** @internal */
  readonly parameters?: GivenParameters;
  /** @internal Only a program in C has it. */
  readonly compiled?: CompiledCode;
}

/** @internal What a search and a report need to know of a system whose threads are not generators. */
export interface CompiledCode {
  /** What stands in for hardware, and all else that a result rests on. */
  readonly assumptions: readonly string[];
  /** What runs have found out too late, such as which memory threads share. `LEARNED` tells a run of it. */
  readonly learned: Set<number>;
}

const SYSTEM_OPTIONS = ['name', 'findings', 'starvation', ...MULTI_CORE_OPTIONS] as const;
const PROCESSOR_OPTIONS = [...KERNEL_OPTIONS, ...MULTI_CORE_OPTIONS] as const;
const MAX_PROCESSORS = 256;

/** What a model's builder declares its processors and shared variables on. */
export class System {
  readonly #runtime: KernelRuntime;
  readonly #options: SystemOptions;
  readonly #parameters: GivenParameters | undefined;

  /** @internal */
  constructor(runtime: KernelRuntime, { options, parameters }: SystemDefinition) {
    this.#options = options;
    this.#parameters = parameters;
    this.#runtime = runtime;
    named(this, '(system)');
  }

  /** @internal */
  static learnedOf(system: System): Set<number> {
    return learnedOf(system.#parameters);
  }

  /** Everything that happens in this run. It completes with the run. */
  get events$(): Observable<SystemEvent> {
    this.#runtime.store?.dependencies.add('subscribers', 'the model subscribes to events$');
    return this.#runtime.bus.events$;
  }

  processor(name: string, options: ProcessorOptions = {}): Processor {
    const runtime = this.#declaring('processor');
    checkName(name, 'processor');
    checkOptions(options, PROCESSOR_OPTIONS, `processor ${show(name)}`);
    if (runtime.cores.length === MAX_PROCESSORS) {
      const problem = `Processor ${show(name)} is one too many.`;
      throw new ModelError(problem, `A system has at most ${MAX_PROCESSORS}.`);
    }
    const core = new KernelCore(runtime, name, kernelSettings(options), options);
    return new Processor(core, this.#options, options);
  }

  /** An Ethernet segment, which joins processors' NDK stacks and plain peers. */
  ethernet(name: string, options: EthernetOptions = {}): Ethernet {
    return declareEthernet(this.#declaring('ethernet'), name, options);
  }

  /** A variable that threads share. A plain variable is invisible to the checker and to workers. */
  shared<Value>(name: string, initial: Value, options: ObjectOptions = {}): Shared<Value> {
    const runtime = this.#declaring('shared');
    checkOptions(options, ['findings'], `shared variable ${show(name)}`);
    return declareShared(runtime, name, initial, options);
  }

  /**
   * A value that `--set`, `--sweep` and the `parameters` option can change. Its default fixes its type.
   *
   * @example
   * const buffers = system.parameter('buffers', 4);
   */
  parameter<Value extends number | string | boolean>(
    name: string,
    byDefault: Value,
  ): Widened<Value> {
    const runtime = this.#declaring('parameter');
    return declareParameter(runtime, this.#parameters, name, byDefault) as Widened<Value>;
  }

  /** An interval to measure, which one thread begins and another ends. */
  span(name: string, options: SpanOptions = {}): Span {
    return declareSpan(this.#declaring('span'), name, options);
  }

  /**
   * Something that must hold after every step.
   *
   * @example
   * system.invariant('at most one inside', () => inside.value <= 1);
   */
  invariant(name: string, holds: () => boolean): void {
    propertiesOf(this.#declaring('invariant')).addInvariant(name, holds);
  }

  /**
   * Whenever one thing holds, another must come to hold.
   *
   * @example
   * system.goal('answered', { whenever: () => asked.value, eventually: () => done.value, within: '5ms' });
   */
  goal(name: string, options: GoalOptions): void {
    propertiesOf(this.#declaring('goal')).addGoal(name, options);
  }

  #declaring(method: string): KernelRuntime {
    requireBuilder(this.#runtime, `system.${method}`);
    return this.#runtime;
  }
}

/**
 * Describes a system. `build` runs afresh for each execution, so keep all state inside it.
 *
 * @example
 * export default defineSystem({ name: 'blink' }, (system) => {
 *   system.processor('mcu').task('led', function* () {
 *     for (;;) yield* sleep('500ms');
 *   });
 * });
 */
export function defineSystem(
  options: SystemOptions,
  build: (system: System) => void,
): SystemDefinition {
  checkName(checkOptions(options, SYSTEM_OPTIONS, 'the system').name, 'system');
  checkMultiCoreOptions(options, 'the system');
  if (!isPlainFunction(build)) {
    throw new ModelError(
      `The second argument of defineSystem is ${typeof build === 'function' ? 'async or a generator' : show(build)}.`,
      'Pass a plain function that declares the system: (system) => { … }.',
    );
  }
  const definition = { options, build };
  analysisSettingsOf(definition);
  return definition;
}

export function isSystemDefinition(value: unknown): value is SystemDefinition {
  const { options, build } = Object(value) as Partial<SystemDefinition>;
  return typeof build === 'function' && typeof options?.name === 'string';
}

export function analysisSettingsOf(definition: SystemDefinition): AnalysisSettings {
  if (!isSystemDefinition(definition)) {
    throw new ModelError(`${show(definition)} is not a system.`, 'Pass what defineSystem gives.');
  }
  const { findings = {}, starvation = '1s' } = definition.options;
  return { findings, starvation: parseTime(String(starvation), 'the starvation limit') };
}

/** Runs a model's builder, which fills `runtime` with its processors and objects. */
export function buildSystem(definition: SystemDefinition, runtime: KernelRuntime): void {
  const outer = ambient.thread;
  ambient.thread = undefined;
  try {
    definition.build(new System(runtime, definition));
  } catch (error) {
    if (error instanceof ModelError) error.site ??= siteOf(error);
    throw error;
  } finally {
    ambient.thread = outer;
  }
  if (definition.parameters) refuseUnknownParameters(runtime, definition.parameters);
  runtime.seal();
  runtime.settle();
}
