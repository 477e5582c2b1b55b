import { ticksOf } from './ticks.js';
import { DIGEST } from '../../base/digest.js';
import { ModelError } from '../../base/errors.js';
import type { BootStatus } from '../../streams/boot-status.js';
import type { Time } from '../../base/time.js';
import { actorOf, type Origin } from '../runtime/actor.js';
import type { ObjectOptions } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { ofAnotherRun } from '../runtime/refusals.js';
import type { Core, KernelRuntime, KernelThread, ScheduledHwi } from './core.js';
import { injectsFault } from './faults.js';
import { bootStatusOf, power } from './power.js';
import { scheduler } from './scheduler.js';
import type { KernelSettings } from './settings.js';
import { ticker } from './ticker.js';

/** Makes a processor's kernel objects, and steps whichever thread its scheduler has picked. */
export class KernelCore implements Core {
  readonly index: number;
  readonly scheduler: Core['scheduler'];
  readonly ticker: Core['ticker'];
  readonly power: Core['power'];
  main: Core['main'] = undefined;

  constructor(
    readonly runtime: KernelRuntime,
    readonly id: string,
    readonly settings: KernelSettings,
    options: ObjectOptions,
  ) {
    const origin = runtime.originOf(undefined, id, 'processor', options);
    this.index = runtime.cores.length;
    this.ticker = runtime.spawn(ticker, this.originOf('(ticker)'), { core: this });
    this.scheduler = runtime.create(scheduler, origin, { core: this });
    this.power = runtime.spawn(power, this.originOf('(power)'), { core: this });
    runtime.cores.push(this);
  }

  get isOn(): boolean {
    return this.scheduler.hasTag('on');
  }

  get isLocked(): boolean {
    return this.scheduler.hasTag('locked');
  }

  get bootStatus(): BootStatus {
    return bootStatusOf(this);
  }

  get running(): KernelThread | undefined {
    return this.scheduler.record.running;
  }

  get busyUntil(): Time {
    return this.scheduler.record.busyUntil;
  }

  get canStep(): boolean {
    const { running, busyUntil } = this.scheduler.record;
    if (running === undefined) return this.power.record.isBootDue;
    return busyUntil === Infinity && running.canStep;
  }

  get contenders(): KernelThread[] | undefined {
    if (!this.settings.isTimeShared) return undefined;
    const { running, tasks, overheads } = this.scheduler.record;
    if (running?.context !== 'task' || this.isLocked || overheads?.inProgress) return undefined;
    return tasks.toArray().filter(({ context }) => context !== 'idle');
  }

  originOf(name: string, kind?: string, options?: ObjectOptions): Origin {
    return this.runtime.originOf(this.id, name, kind, options);
  }

  readClock(call: string | undefined): number | undefined {
    if (call === 'getTicks') return ticksOf(this) % 2 ** 32;
    return call === 'now' ? this.runtime.bus.now : undefined;
  }

  isWorking(thread: Ref): boolean {
    const { running, overheads } = this.scheduler.record;
    return thread === running && !overheads?.inProgress;
  }

  checkAccess(object: Ref): void {
    const { id, kind, processor } = object;
    if (actorOf(object).scope !== this.runtime) throw ofAnotherRun(id);
    const home = kind === 'processor' ? id : processor;
    if (home === undefined || home === this.id) return;
    throw new ModelError(
      `${id} belongs to the processor ${home}, but was used on ${this.id}.`,
      "A kernel's objects are local to it. Between processors, use Notify, MessageQ, a GateMP or system.shared.",
    );
  }

  requestReschedule(): void {
    this.runtime.requestReschedule(this);
  }

  select(thread: KernelThread): void {
    if (thread === this.running) return;
    this.runtime.send(this.scheduler, { type: 'select', thread });
    this.runtime.settle();
  }

  shareCpu(pick: (able: readonly KernelThread[]) => number): void {
    const able = this.contenders?.filter((thread) => thread.canStep || thread.workLeft > 0);
    if (able !== undefined && able.length > 0) this.select(able[pick(able)]!);
  }

  prepare(thread: KernelThread): boolean {
    if (thread.context === 'hwi' && !thread.record.hasStarted) {
      const { meter } = (thread.owner as Ref<ScheduledHwi>).settings;
      meter?.note(thread.settings.raisedAt!, thread.bus.now);
    }
    try {
      return thread.prepare();
    } catch (error) {
      thread.abandon();
      this.runtime.escaped(thread, error);
      return false;
    }
  }

  step(): void {
    const thread = this.running;
    if (thread === undefined) return this.runtime.send(this.power, { type: 'boot' });
    if (!this.prepare(thread) || injectsFault(this)) return;
    thread.perform();
    if (thread.record.isFinished) thread.send(this.scheduler, { type: 'threadEnded' });
  }

  [DIGEST](): unknown {
    return this.id;
  }
}
