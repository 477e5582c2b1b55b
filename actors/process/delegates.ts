import type { EffectOf } from '../../machines/effects.js';
import type { gateNullMachine } from '../../machines/gates/gate-null.js';
import type { Time } from '../../streams/time.js';
import { MutexActor } from '../gates/gate-mutex.js';
import { GateNullActor } from '../gates/gate-null.js';
import { FIRST, type GateActor, type GateEnvelope, type Qualities } from '../gates/gate.js';
import type { Core } from '../kernel/core.js';
import { SemaphoreActor } from '../kernel/semaphore.js';
import type { Entity, Origin } from '../runtime/entity.js';
import type { Deletable } from '../runtime/handle.js';
import type { Runtime } from '../runtime/runtime.js';

/** What a delegate makes for one instance. */
export interface Instance<Target> {
  /** The object that has the instance's name. */
  readonly entity: Deletable<object>;
  /** The gate or semaphore that calls go to. */
  readonly target: Target;
  /** How many processors refer to `target`. A delegate that ignores keys says 0. */
  countReferences(): number;
}

export interface Place extends Origin {
  readonly core: Core;
  readonly key: number;
}

/** TI's `IGateProcessSupport`. */
export interface GateDelegate {
  createGate(place: Place): Instance<GateActor>;
}

/** TI's `ISemProcessSupport`. */
export interface SemDelegate {
  createSem(place: Place, count: number, mode: 'counting' | 'binary'): Instance<SemaphoreActor>;
  ticksOf(timeout: Time, tick: Time): number;
}

/** The first instance of each kind and key that the SYS/BIOS delegate made in a run. */
const firstWithKey = new WeakMap<Runtime, Map<string, Entity>>();

/** Ignores the key: each instance is a private GateMutexPri or semaphore. */
export const sysBios: GateDelegate & SemDelegate = {
  createGate: (place) =>
    warnOfKey(place, privately(place, asGate(new MutexActor(place, 'gateMutexPri')))),
  createSem: (place, count, mode) =>
    warnOfKey(place, privately(place, new SemaphoreActor(place, count, mode))),
  ticksOf: (timeout, tick) => (timeout === 0 ? 0 : Math.max(1, Math.floor(timeout / tick))),
};

/** Unlike GateNull, it gives the key 0 and claims every quality. */
class EmptyGateActor extends GateNullActor {
  override readonly qualities: Qualities = { blocking: true, preempting: true, other: true };

  protected override perform(effect: EffectOf<typeof gateNullMachine>, entry: GateEnvelope): void {
    if (effect === 'nest') this.beginEntry(entry.caller, FIRST);
    else super.perform(effect, entry);
  }
}

/** GateProcessSupportNull, and Framework Components' copy of it, GateMPNull. */
export const empty: GateDelegate = {
  createGate: (place) => privately(place, asGate(new EmptyGateActor(place))),
};

export function asGate(actor: MutexActor | GateNullActor): GateActor {
  return actor as unknown as GateActor;
}

function privately<Target extends Deletable<object>>(
  place: Place,
  target: Target,
): Instance<Target> {
  return { entity: place.core.runtime.add(target), target, countReferences: () => 0 };
}

function warnOfKey<Target>({ core, key }: Place, instance: Instance<Target>): Instance<Target> {
  const { runtime, bus } = core;
  const { entity } = instance;
  const known = firstWithKey.get(runtime) ?? new Map<string, Entity>();
  const name = `${entity.kind} ${key}`;
  const first = known.get(name);
  if (!first || first.isDeleted) firstWithKey.set(runtime, known.set(name, entity));
  else {
    bus.report({
      kind: 'key-ignored',
      threads: [],
      objects: [first.id, entity.id],
      sites: [first.site, entity.site].filter((site) => site !== undefined),
      message: `${first.id} and ${entity.id} have the key ${key}, but the SYS/BIOS delegate ignores keys, so they are two objects.`,
      cure: "On one processor, share one handle. Between processors, use a GateMP; between processes of an operating system, the delegate 'keyed'.",
    });
  }
  return instance;
}
