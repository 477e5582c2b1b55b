import type { Core, KernelRuntime, KernelThread } from '../../actors/kernel/core.js';
import { isAboutToCompare } from '../../actors/kernel/ticks.js';
import { findProperties } from '../../actors/properties.js';
import { actorOf } from '../../actors/runtime/actor.js';
import type { Ref } from '../../actors/runtime/ref.js';
import type { SharedRef } from '../../actors/shared.js';
import type { Execution } from '../../platforms/simulation/execution.js';
import type { EventOf } from '../../streams/events.js';
import type { Knowledge } from './bounds.js';
import { DirectAccesses } from './direct-accesses.js';
import { hashOf, hashOfValue, mix } from './hash.js';
import type { NameTable } from './name-table.js';
import type { StepRecord } from './step.js';

/** Addresses within a core: its CPU, what its libraries keep, and its interrupt mask. */
export const CPU = 0;
const LIBRARY = 1;
export const MASK = 2;

/** Objects that are the scheduler's own. They move whenever threads switch, which is no conflict. */
const SCHEDULING = new Set(['processor', 'task', 'idle', 'swi', 'hwi', 'clock']);
/** Objects whose calls may raise an interrupt, hold it back or drop it. */
const INTERRUPTING = new Set(['hwi', 'timer', 'driver']);
/** Calls whose effect depends on the time at which they are made. */
const TIMED = new Set([
  'sleep',
  'work',
  'now',
  'getTicks',
  'tick',
  'tickStop',
  'tickStart',
  'tickReconfig',
]);
const PROPERTIES = '(properties)';
const TIME = '(time)';

/**
 * Records what each step reads and writes. Every step of a core reads that core's CPU, so whatever
 * interrupts or wakes the core conflicts with all of its steps by writing there. Likewise a step
 * that depends on the time reads it, and slow code writes it.
 */
export class Footprints {
  readonly direct: DirectAccesses;
  /** The place that stands for the time. */
  readonly time: number;
  private readonly runtime: KernelRuntime;
  private thread: KernelThread | undefined = undefined;
  private step: StepRecord | undefined = undefined;
  private core: Core | undefined = undefined;
  /** The step is a task's on a general-purpose host, where no order among the tasks is fixed. */
  private isHosted = false;
  private target: string | undefined = undefined;
  private isAlwaysTimed = false;
  /** By core: the place of its CPU. */
  private readonly cpus: number[] = [];
  private alarmEdits = 0;
  private busyUntil = 0;

  constructor(
    private readonly execution: Execution,
    private readonly names: NameTable,
    private readonly knowledge: Knowledge,
  ) {
    const { bus } = (this.runtime = execution.runtime);
    this.time = names.placeOf(TIME, 0);
    this.direct = new DirectAccesses(this.runtime, names);
    this.runtime.platform.memory!.watcher = this.direct;
    bus.on('access', (event) => this.access(event));
    bus.on('call', (event) => this.call(event));
    bus.on('halt', () => this.step && (this.step.isGlobal = true));
    bus.on('lock', (event) => this.lock(event));
    bus.on('priority', () => this.writeHost());
    bus.on('create', ({ object }) => this.noteCreated(this.runtime.find(object)));
  }

  /** Call it once the system is built. */
  watch(): void {
    const { runtime } = this;
    runtime.onTouch = (object) => this.touch(object);
    runtime.onReschedule = (core) => {
      if (core !== this.core) this.write(core.id, CPU);
      else this.step!.reschedules = true;
    };
  }

  /** `core` is the one whose thread steps, and `task` that thread if it is an agent of its own. */
  begin(step: StepRecord, core?: Core, task?: KernelThread): void {
    this.alarmEdits = this.execution.clock.alarms.edits;
    this.busyUntil = this.hashOfWork();
    if (task) core!.select(task);
    this.step = step;
    this.core = core;
    this.isHosted = task !== undefined;
    this.target = undefined;
    this.direct.begin(core);
    if (!core) return;
    const cpu = [(this.cpus[core.index] ??= this.names.placeOf(core.id, CPU))];
    if (!task && core.settings.isTimeShared) step.writes = cpu;
    else step.reads = cpu;
    if (task?.record.routines) this.write(core.id, LIBRARY);
    // Boot starts the tick count.
    if (!core.running || isAboutToCompare(core.running)) this.readTime();
  }

  end(thread?: KernelThread): void {
    if (this.isHosted && thread!.record.routines > 0) this.write(this.core!.id, LIBRARY);
    if (this.target !== undefined) this.record(this.target, 0, thread!.impact !== 'reads');
    if (this.knowledge.isOpaque) this.write(PROPERTIES, 0);
    const hasSetTimes =
      this.alarmEdits !== this.execution.clock.alarms.edits || this.busyUntil !== this.hashOfWork();
    if (hasSetTimes || this.isAlwaysTimed) this.readTime();
    this.step = this.core = undefined;
    this.isHosted = false;
    this.thread = thread;
  }

  /**
   * Adds what the step that has just ended did without a call, and gives the cores that may read what
   * it changed so. Call it after `Polls` has seen the step: these reads are only presumed.
   */
  addDirectAccesses(step: StepRecord): Core[] {
    const changed = this.direct.end(step, this.thread);
    if (changed.length > 0 && findProperties(this.runtime))
      step.writes = [...step.writes, this.names.placeOf(PROPERTIES, 0)];
    return changed.flatMap(({ holders }) => [...holders]);
  }

  write(object: string, address: number): void {
    this.record(object, address, true);
  }

  /** The clock is about to move although some code has yet to run. */
  beSlow(): void {
    this.write(TIME, 0);
    for (const { id, busyUntil } of this.runtime.cores)
      if (busyUntil !== Infinity) this.write(id, CPU);
  }

  readTime(): void {
    if (this.step) this.step.isLocal = false;
    if (this.knowledge.time !== 'exact') this.record(TIME, 0, false);
  }

  private hashOfWork(): number {
    let hash = 0;
    for (const { busyUntil } of this.runtime.cores)
      hash = mix(hash, busyUntil === Infinity ? -1 : busyUntil);
    return hash;
  }

  private noteCreated(object: Ref | undefined): void {
    if (object && actorOf(object).definition.spec.isAlwaysTimed) this.isAlwaysTimed = true;
  }

  private touch({ id, kind, processor }: Ref): void {
    if (!this.step) return;
    const { observed } = this.knowledge;
    if (observed.length > 0 && observed.includes(id)) this.write(PROPERTIES, 0);
    // What is in shared memory is recorded word by word.
    if (processor !== undefined && processor === this.core?.id && !SCHEDULING.has(kind))
      this.write(id, 0);
  }

  private access({ object, address, mode }: EventOf<'access'>): void {
    const { step } = this;
    if (!step) return;
    this.record(object, address, mode === 'write');
    step.isLocal = false;
    const entity = this.runtime.find(object);
    if (!entity) this.direct.wordUsed(object, address, mode === 'write');
    if (entity?.kind === 'shared') this.direct.variableUsed(entity as SharedRef);
    else if (entity?.kind !== 'variable') return;
    step.variable = object;
    step.address = address;
    step.isStore = mode === 'write';
  }

  private call({ object, name, args }: EventOf<'call'>): void {
    const { step } = this;
    if (!step) return;
    step.operation = mix(hashOf(name), hashOf(object ?? ''));
    step.fingerprint = mix(mix(step.fingerprint, step.operation), hashOfValue(args[0]));
    const target = object === undefined || !this.core ? undefined : this.runtime.find(object);
    if (TIMED.has(name) || target?.kind === 'clock' || target?.kind === 'timer') this.readTime();
    if (target && INTERRUPTING.has(target.kind)) this.write(this.core!.id, MASK);
    if (target && SCHEDULING.has(target.kind)) {
      step.isLocal = false;
      if (name !== 'yield') this.writeHost();
    } else if (target?.processor !== undefined) this.target = object;
  }

  private lock({ processor, lock }: EventOf<'lock'>): void {
    this.writeHost();
    if (lock !== 'hwi') return;
    this.write(processor, MASK);
    this.readTime();
  }

  private writeHost(): void {
    if (this.isHosted) this.write(this.core!.id, CPU);
  }

  private record(object: string, address: number, isWrite: boolean): void {
    const { step } = this;
    if (!step) return;
    const places = isWrite ? step.writes : step.reads;
    const place = this.names.placeOf(object, address);
    if (places.includes(place)) return;
    // Most steps touch one or two places, and `push` would make room for seventeen.
    const grown =
      places.length === 0
        ? [place]
        : places.length === 1
          ? [places[0]!, place]
          : [...places, place];
    if (isWrite) step.writes = grown;
    else step.reads = grown;
  }
}
