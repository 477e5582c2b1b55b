import type { semaphoreMachine } from '../../machines/kernel/semaphore.js';
import type { Time } from '../../base/time.js';
import { FIRST, type GateRef } from '../gates/entries.js';
import { gateMutexPri, MUTEX_PRI } from '../gates/gate-mutex.js';
import { gateNull } from '../gates/gate-null.js';
import type { Core } from '../kernel/core.js';
import { measured, semaphoreSpec, type SemaphoreTypes } from '../kernel/semaphore.js';
import type { Origin } from '../runtime/actor.js';
import { defineObject, type Spec } from '../runtime/definition.js';
import type { Ref } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';
import type { Waiter } from '../runtime/waiter.js';

/** What a delegate makes for one instance. */
export interface Instance<Target> {
  /** The object that has the instance's name. */
  readonly object: Ref;
  /** The gate or semaphore that calls go to. */
  readonly target: Target;
  /** How many processors refer to `target`. A delegate that ignores keys says 0. */
  countReferences(): number;
}

export interface Place {
  readonly core: Core;
  readonly origin: Origin;
  readonly key: number;
}

/** TI's `IGateProcessSupport`. */
export interface GateDelegate {
  createGate(place: Place): Instance<GateRef>;
}

/** TI's `ISemProcessSupport`. */
export interface SemDelegate {
  createSem(
    place: Place,
    count: number,
    mode: 'counting' | 'binary',
  ): Instance<Ref<SemProcessTypes>>;
  ticksOf(timeout: Time, tick: Time): number;
}

export interface SemProcessTypes extends Omit<SemaphoreTypes, 'event'> {
  readonly event: SemaphoreTypes['event'] | { readonly type: 'giveStatus' };
}

/** A semaphore whose `pend` gives TI's status, in a step of its own. */
export const semProcessSpec: Spec<SemProcessTypes, typeof semaphoreMachine> = {
  ...semaphoreSpec,
  on: {
    ...semaphoreSpec.on,
    pend(self, event, caller: Waiter) {
      self.raise(event, caller);
      self.send(caller, { type: 'continue', event: { type: 'giveStatus' } });
    },
    giveStatus(self, _, caller: Waiter) {
      self.send(caller, { type: 'reply', value: caller.record.result ? 'SUCCESS' : 'TIMEOUT' });
    },
  },
};

const semProcess = /* @__PURE__ */ defineObject(semProcessSpec);

/** The first instance of each kind and key that the SYS/BIOS delegate made in a run. */
const firstWithKey = new WeakMap<Runtime, Map<string, Ref>>();

/** Ignores the key: each instance is a private GateMutexPri or semaphore. */
export const sysBios: GateDelegate & SemDelegate = {
  createGate(place) {
    const { core, origin } = place;
    return ignoringKey(place, core.runtime.create(gateMutexPri, origin, { qualities: MUTEX_PRI }));
  },
  createSem(place, count, mode) {
    const [{ runtime }, { origin }] = [place.core, place];
    const settings = measured(runtime, origin, { count, mode });
    return ignoringKey(place, runtime.create(semProcess, origin, settings));
  },
  ticksOf: (timeout, tick) => (timeout === 0 ? 0 : Math.max(1, Math.floor(timeout / tick))),
};

/** GateProcessSupportNull, and Framework Components' copy of it, GateMPNull. */
export const empty: GateDelegate = {
  // Unlike GateNull, it gives the key 0 and claims every quality.
  createGate: ({ core, origin }) =>
    privately(core.runtime.create(gateNull, origin, { qualities: MUTEX_PRI, key: FIRST })),
};

function privately<Target extends Ref>(target: Target): Instance<Target> {
  return { object: target, target, countReferences: () => 0 };
}

function ignoringKey<Target extends Ref>({ core, key }: Place, object: Target): Instance<Target> {
  const { runtime } = core;
  const known = firstWithKey.get(runtime) ?? new Map<string, Ref>();
  const name = `${object.kind} ${key}`;
  const first = known.get(name);
  if (!first || first.isDeleted) firstWithKey.set(runtime, known.set(name, object));
  else {
    runtime.bus.report({
      kind: 'key-ignored',
      threads: [],
      objects: [first.id, object.id],
      sites: [first.site, object.site].filter((site) => site !== undefined),
      message: `${first.id} and ${object.id} have the key ${key}, but the SYS/BIOS delegate ignores keys, so they are two objects.`,
      cure: "On one processor, share one handle. Between processors, use a GateMP; between processes of an operating system, the delegate 'keyed'.",
    });
  }
  return privately(object);
}
