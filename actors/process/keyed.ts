import { named } from '../../base/digest.js';
import type { gateMutexMachine } from '../../machines/gates/gate-mutex.js';
import { FIRST, gateHandlers, NESTED, ownerOf, stillHeld } from '../gates/entries.js';
import type { GateRef, GateTypes } from '../gates/entries.js';
import { gateMutexSpec, MUTEX } from '../gates/gate-mutex.js';
import { coreOf, type Core, type OfCore } from '../kernel/core.js';
import { measured } from '../kernel/semaphore.js';
import type { Origin } from '../runtime/actor.js';
import type { ThreadRef } from '../runtime/call.js';
import { defineObject, definePlainObject, type Definition } from '../runtime/definition.js';
import type { AnyEvent, Ref, Self, Types } from '../runtime/ref.js';
import { stillAwaited } from '../runtime/refusals.js';
import type { WaitQueue } from '../runtime/wait-queue.js';
import { semProcessSpec } from './delegates.js';
import type { GateDelegate, Instance, Place, SemDelegate } from './delegates.js';

type Keyed = Ref<Types & { readonly record: { readonly waiters: WaitQueue } }>;

interface ReferenceTypes {
  readonly settings: OfCore & {
    readonly refersTo: string;
    /** Makes the object of the key, for the first reference to it. */
    readonly create: () => Keyed;
  };
  readonly record: { target: Keyed | undefined; isOpen: boolean };
  readonly view: { refersTo: string };
  readonly event: { readonly type: 'open' | 'delete' };
}

type Reference = Ref<ReferenceTypes>;

const keyedGate = /* @__PURE__ */ defineObject<GateTypes, typeof gateMutexMachine>({
  ...gateMutexSpec,
  on: {
    ...gateHandlers,
    enter: touching,
    withdraw: touching,
    leave(self, event, caller: ThreadRef) {
      gateHandlers.leave(self, event, caller);
      touched(self, caller, ownerOf(self));
    },
  },
});

const keyedSemaphore = /* @__PURE__ */ defineObject({
  ...semProcessSpec,
  on: {
    ...semProcessSpec.on,
    withdraw: touching,
    pend(self, event, caller: ThreadRef) {
      touched(self, caller);
      semProcessSpec.on!.pend!(self, event, caller);
    },
    post(self, event, caller: ThreadRef) {
      touched(self, caller, self.record.waiters.first);
      self.raise(event, caller);
    },
  },
} satisfies typeof semProcessSpec as typeof semProcessSpec);

/** One process's reference to the object of a key. A processor that halts is a killed process. */
function reference(kind: 'gateProcess' | 'semProcess'): Definition<ReferenceTypes> {
  return definePlainObject<ReferenceTypes>({
    kind,
    initial: () => ({ target: undefined, isOpen: false }),
    view: ({ settings: { refersTo } }) => ({ refersTo }),
    on: {
      open,
      powerOn: open,
      powerOff(self) {
        if (!self.record.isOpen) return;
        for (const thread of ownWaiters(self))
          self.forward(self.record.target!, { type: 'withdraw' }, thread);
        const holder = ownHolder(self);
        if (holder) abandon(self, holder);
        drop(self);
      },
      delete(self) {
        const { core, refersTo } = self.settings;
        const isOnlyOne = referencesTo(self, core).every((each) => each === self);
        const holder = ownHolder(self);
        reach(core, refersTo, 'read');
        if (isOnlyOne && ownWaiters(self).length > 0) throw stillAwaited(self.id);
        if (isOnlyOne && holder) throw stillHeld(self.id, holder.id);
        drop(self);
      },
    },
  });
}

const gateReference = /* @__PURE__ */ reference('gateProcess');
const semReference = /* @__PURE__ */ reference('semProcess');

/** Keeps XDCtools' contract, as System V would: instances with one key are one object. */
export const keyed: GateDelegate & SemDelegate = {
  createGate: (place) =>
    instanceOf(gateReference, place, (origin) =>
      place.core.runtime.create(keyedGate, origin, { qualities: MUTEX }),
    ),
  createSem(place, count, mode) {
    const { runtime } = place.core;
    return instanceOf(semReference, place, (origin) =>
      runtime.create(keyedSemaphore, origin, measured(runtime, origin, { count, mode })),
    );
  },
  ticksOf: (timeout, tick) => Math.ceil(timeout / tick),
};

function instanceOf<Target extends Keyed>(
  definition: Definition<ReferenceTypes>,
  { core, origin, key }: Place,
  create: (origin: Origin) => Target,
): Instance<Target> {
  const { runtime } = core;
  const refersTo = `${definition.spec.kind}(${key})`;
  const object = runtime.create(definition, origin, {
    core,
    refersTo,
    create: named(() => create(runtime.originOf(undefined, refersTo, 'object', origin)), refersTo),
  });
  runtime.send(object, { type: 'open' });
  return {
    object,
    get target() {
      return object.record.target as Target;
    },
    countReferences() {
      reach(core, refersTo, 'read');
      return runtime.cores.filter((each) => referencesTo(object, each).length > 0).length;
    },
  };
}

function open({ record, settings: { core, refersTo, create } }: Self<ReferenceTypes>): void {
  if (record.isOpen) return;
  if (core.runtime.isBuilt) reach(core, refersTo);
  record.target = (core.runtime.find(refersTo) as Keyed | undefined) ?? create();
  record.isOpen = true;
}

/** A gate goes with its last reference. A semaphore stays, since it may hold posts. */
function drop(self: Self<ReferenceTypes>): void {
  const { core, refersTo } = self.settings;
  const { runtime } = core;
  reach(core, refersTo);
  self.record.isOpen = false;
  if (self.kind !== 'gateProcess') return;
  if (runtime.cores.some((each) => referencesTo(self, each).length > 0)) return;
  self.send(self.record.target!, { type: 'delete' });
  runtime.remove(self.record.target!);
}

/** The open references of one processor to the object that `reference` refers to. */
function referencesTo({ kind, record: { target } }: Reference, { power }: Core): Reference[] {
  const references = [...power.record.objects.keys()].filter((each) => each.kind === kind);
  return (references as Reference[]).filter(
    ({ record }) => record.isOpen && record.target === target,
  );
}

function ownWaiters({ record, processor }: Reference): Ref[] {
  return record.target!.record.waiters.toArray().filter((each) => each.processor === processor);
}

function ownHolder({ kind, record, processor }: Reference): Ref | undefined {
  const owner = kind === 'gateProcess' ? ownerOf(record.target as GateRef) : undefined;
  return owner?.processor === processor ? owner : undefined;
}

function abandon(self: Self<ReferenceTypes>, holder: Ref): void {
  const gate = self.record.target as GateRef;
  self.bus.report({
    kind: 'gate-abandoned',
    threads: [holder.id],
    objects: [gate.id],
    message: `${self.processor} halted while ${holder.id} held ${gate.id}. The gate was released, but what it guards may be half changed.`,
    cure: 'Have the next holder check that data, or change it in one write.',
  });
  for (let depth = gate.record.entries.length; depth > 0; depth--)
    self.forward(gate, { type: 'leave', key: depth > 1 ? NESTED : FIRST }, holder);
}

/** Records that the present step of `core` reaches something outside it. A crash has no thread. */
function reach(core: Core, object: string, mode: 'read' | 'write' = 'write'): void {
  const [{ bus }, thread] = [core.runtime, core.running?.id ?? core.id];
  bus.subscribers.access?.next({ type: 'access', time: bus.now, thread, object, address: 0, mode });
}

/** Records a step of `caller` on a keyed object, and on the processor of a thread that it woke. */
function touched(object: Ref, caller: ThreadRef, woken?: Ref | undefined): void {
  reach(coreOf(caller), object.id);
  if (woken && woken.processor !== caller.processor) reach(coreOf(caller), woken.processor!);
}

function touching(self: Self, event: AnyEvent, caller: ThreadRef): void {
  touched(self, caller);
  self.raise(event, caller);
}
