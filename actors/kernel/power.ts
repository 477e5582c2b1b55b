import type { Alarm } from '../../streams/clock.js';
import { ModelError } from '../../streams/errors.js';
import type { Outlook } from '../../streams/ipc/analyses.js';
import { toTime, type Duration, type Time } from '../../streams/time.js';
import type { Entity } from '../runtime/entity.js';
import { checkOptions, oneOf } from '../runtime/options.js';
import type { Core } from './core.js';
import { FaultPoints } from './fault-points.js';

export interface FaultOptions {
  /** After a `crash` the processor stays down. After a `reset` it boots afresh. */
  readonly kind: 'crash' | 'reset';
  /** A time, or `'any'`: before any one of its steps. `check` tries each, and `run` picks one. */
  readonly at: Duration;
  /**
   * With `at: 'any'`, it strikes only from this time on, or once the processor has passed this point:
   * `'Ipc.start'` or `'Ipc.attach'` has succeeded, or it has written the shared variable of this name.
   */
  readonly after?: Duration;
  /** How long a reset keeps it down. The default is no time. */
  readonly downFor?: Duration;
}

interface Fault {
  readonly kind: FaultOptions['kind'];
  readonly downFor: Time;
}

/** How likely a fault declared at `'any'` moment is, before each step of a seeded run. */
const FAULT_CHANCE = 0.02;

/** Boots, crashes and resets one processor, and tells its objects. */
export class Power {
  /** It is out of reset, and boots at its next step. */
  isBootDue = false;
  /** How many times it has booted. */
  boots = 0;
  /** None unless a fault has an `after`. */
  points: FaultPoints | undefined = undefined;
  private isHeld: boolean;
  private isBootSet = false;
  /** Each object, and whether the builder declared it. A reset loses those that it did not. */
  private readonly objects = new Map<Entity, boolean>();
  private readonly armedFaults: Fault[] = [];
  private bootAlarm: Alarm | undefined = undefined;

  constructor(private readonly core: Core) {
    const { boot } = core.settings;
    this.isHeld = boot === 'held';
    if (typeof boot === 'number') this.bootAt(boot);
  }

  get isOn(): boolean {
    return this.core.scheduler.hasTag('on');
  }

  get outlook(): Outlook {
    if (this.isOn) return 'on';
    if (this.isBootDue || this.isBootSet) return 'late';
    if (this.isHeld) return 'held';
    return this.boots === 0 && this.core.settings.boot === 'never' ? 'never' : 'crashed';
  }

  /** A fault may strike before any of its steps. */
  get mayFail(): boolean {
    return this.armedFaults.length > 0;
  }

  adopt(entity: Entity): void {
    const { isBuilt } = this.core.runtime;
    this.objects.set(entity, !isBuilt);
    if (isBuilt && this.isOn) entity.powerOn();
  }

  disown(entity: Entity): void {
    if (!this.objects.get(entity)) this.objects.delete(entity);
  }

  /** The processor's objects of one class. */
  all<Kind extends Entity>(kind: new (...args: never[]) => Kind): Kind[] {
    return [...this.objects.keys()].filter(
      (entity): entity is Kind => entity instanceof kind && !entity.isDeleted,
    );
  }

  boot(): void {
    const { bus, scheduler, id, runtime } = this.core;
    this.isBootDue = this.isBootSet = false;
    runtime.changes++;
    bus.hears.boot?.next({ type: 'boot', time: bus.now, processor: id });
    if (this.boots++ > 0) this.clear();
    scheduler.boot();
    for (const entity of [...this.objects.keys()]) entity.powerOn();
    if (!this.core.main) scheduler.start();
    this.core.unsettle();
  }

  /** Lets it out of reset, if it is held there. */
  release(): void {
    if (this.isHeld) this.isBootDue = true;
    this.isHeld = false;
  }

  declareFault(options: FaultOptions): void {
    const { runtime, settings, id } = this.core;
    const {
      at,
      after,
      downFor = 0,
    } = checkOptions(options, ['kind', 'at', 'after', 'downFor'], `a fault of ${id}`);
    const kind = oneOf(options.kind, ['crash', 'reset'], 'a kind of fault');
    if (kind === 'crash' && options.downFor !== undefined) {
      throw new ModelError('A crash has no downFor: it is for good.', "Use the kind 'reset'.");
    }
    const fault = { kind, downFor: toTime(downFor, settings, 'downFor') };
    if (after !== undefined) {
      (this.points ??= new FaultPoints(this.core)).add(at, after, () =>
        this.armedFaults.push(fault),
      );
    } else if (at === 'any') this.armedFaults.push(fault);
    else {
      const time = toTime(at, settings, 'the time of a fault');
      runtime.platform.clock.alarm(id, () => this.strike(fault)).set(time);
    }
  }

  /** Asks the chooser whether a fault declared at `'any'` moment strikes before this step. */
  failsNow(): boolean {
    if (this.armedFaults.length === 0) return false;
    const { runtime, id } = this.core;
    const { chooser } = runtime.platform;
    const index = this.armedFaults.findIndex(() => chooser.chance(FAULT_CHANCE, 'fault', id));
    if (index >= 0) this.strike(this.armedFaults.splice(index, 1)[0]!);
    return index >= 0;
  }

  private strike({ kind, downFor }: Fault): void {
    const { core } = this;
    const { bus } = core;
    this.isBootDue = this.isBootSet = this.isHeld = false;
    this.bootAlarm?.clear();
    core.runtime.changes++;
    bus.hears.halt?.next({ type: 'halt', time: bus.now, processor: core.id, reason: kind });
    for (const entity of this.objects.keys()) entity.powerOff();
    core.ticker.stop();
    core.resting.length = 0;
    core.scheduler.halt();
    core.unsettle();
    if (kind === 'reset') this.bootAt(bus.now + downFor);
  }

  private bootAt(time: Time): void {
    const { runtime, id } = this.core;
    this.isBootSet = true;
    if (time === runtime.bus.now) this.isBootDue = true;
    else
      (this.bootAlarm ??= runtime.platform.clock.alarm(id, () => (this.isBootDue = true))).set(
        time,
      );
  }

  private clear(): void {
    const { runtime, scheduler } = this.core;
    scheduler.clear();
    for (const [entity, isDeclared] of this.objects) {
      if (!isDeclared) runtime.remove(entity);
    }
    for (const entity of this.objects.keys()) {
      entity.clear();
      if (entity.isDeleted) runtime.revive(entity);
    }
  }
}
