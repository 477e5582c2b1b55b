import { MisuseError, UNCHECKED } from '../../streams/errors.js';
import { MutexActor } from '../gates/gate-mutex.js';
import { FIRST, NESTED } from '../gates/gate.js';
import type { Core } from '../kernel/core.js';
import { SemaphoreActor } from '../kernel/semaphore.js';
import type { TaskActor } from '../kernel/task.js';
import { Entity, type Origin } from '../runtime/entity.js';
import { stillAwaited } from '../runtime/refusals.js';
import type { Thread } from '../runtime/thread.js';
import type { Waiter } from '../runtime/waiter.js';
import {
  asGate,
  type GateDelegate,
  type Instance,
  type Place,
  type SemDelegate,
} from './delegates.js';

/** Records that the present step of `core` reaches something outside it. A crash has no thread. */
function reach(core: Core, object: string, mode: 'read' | 'write' = 'write'): void {
  const { bus, running, id } = core;
  bus.hears.access?.next({
    type: 'access',
    time: bus.now,
    thread: running?.id ?? id,
    object,
    address: 0,
    mode,
  });
}

/** Records a step of `caller` on a keyed object, and on the processor of a thread that it woke. */
function touched(object: Entity, caller: Waiter, woken?: Waiter | undefined): void {
  const { core } = caller as Thread;
  const theirs = (woken as Thread | undefined)?.core;
  reach(core, object.id);
  if (theirs && theirs !== core) reach(core, theirs.id);
}

class KeyedGate extends MutexActor {
  readonly references = new Set<Entity>();

  override enter(caller: Waiter): void {
    touched(this, caller);
    super.enter(caller);
  }

  override leave(caller: Waiter, key: number): void {
    super.leave(caller, key);
    touched(this, caller, this.owner);
  }

  override withdraw(caller: Waiter): void {
    touched(this, caller);
    super.withdraw(caller);
  }
}

class KeyedSemaphore extends SemaphoreActor {
  readonly references = new Set<Entity>();

  override pend(caller: Waiter, timeout: number): void {
    touched(this, caller);
    super.pend(caller, timeout);
  }

  override post(caller: Waiter): void {
    touched(this, caller, this.permits.waiters.first);
    super.post(caller);
  }

  override withdraw(caller: Waiter): void {
    touched(this, caller);
    super.withdraw(caller);
  }
}

/** One process's reference to the object of a key. A processor that halts is a killed process. */
class Reference<Target extends KeyedGate | KeyedSemaphore> extends Entity<{ refersTo: string }> {
  target!: Target;
  declare readonly core: Core;
  private readonly refersTo: string;

  constructor(
    kind: 'gateProcess' | 'semProcess',
    place: Place,
    private readonly create: (origin: Origin) => Target,
  ) {
    super(kind, place);
    this.refersTo = `${kind}(${place.key})`;
  }

  view(): { refersTo: string } {
    return { refersTo: this.refersTo };
  }

  countReferences(): number {
    reach(this.core, this.refersTo, 'read');
    return new Set([...this.target.references].map(({ core }) => core)).size;
  }

  open(): void {
    const { core, refersTo: name, findings } = this;
    const { runtime } = core;
    if (this.target?.references.has(this)) return;
    if (runtime.isBuilt) reach(core, name);
    const known = runtime.find(name) as Target | undefined;
    this.target = known ?? runtime.add(this.create({ scope: runtime, name, findings }));
    this.target.references.add(this);
  }

  override powerOn(): void {
    this.open();
  }

  override powerOff(): void {
    const { target } = this;
    if (!target.references.has(this)) return;
    for (const thread of this.ownWaiters()) target.withdraw(thread);
    const holder = this.ownHolder();
    if (holder) this.abandon(target as KeyedGate, holder);
    this.drop();
  }

  delete(): void {
    const { core, target, id } = this;
    const isOnlyOne = [...target.references].every((each) => each === this || each.core !== core);
    const holder = this.ownHolder();
    reach(core, target.id, 'read');
    if (isOnlyOne && this.ownWaiters().length > 0) throw stillAwaited(id);
    if (isOnlyOne && holder) {
      const problem = `${id} cannot be deleted while ${holder.id} holds it.`;
      throw new MisuseError(UNCHECKED, problem, 'Leave it first.');
    }
    this.drop();
  }

  /** A gate goes with its last reference. A semaphore stays, since it may hold posts. */
  private drop(): void {
    const { core, target } = this;
    reach(core, target.id);
    target.references.delete(this);
    if (target.references.size > 0 || !(target instanceof KeyedGate)) return;
    target.delete();
    core.runtime.remove(target);
  }

  private ownWaiters(): Thread[] {
    const { core } = this;
    const { waiters } = this.target.view(Infinity);
    const tasks = waiters.map((id) => core.runtime.find(id) as TaskActor);
    return tasks.filter((task) => task.core === core).map(({ thread }) => thread);
  }

  private ownHolder(): Thread | undefined {
    const owner = this.target instanceof KeyedGate ? (this.target.owner as Thread) : undefined;
    return owner?.core === this.core ? owner : undefined;
  }

  private abandon(gate: KeyedGate, holder: Thread): void {
    this.bus.report({
      kind: 'gate-abandoned',
      threads: [holder.id],
      objects: [gate.id],
      message: `${this.core.id} halted while ${holder.id} held ${gate.id}. The gate was released, but what it guards may be half changed.`,
      cure: 'Have the next holder check that data, or change it in one write.',
    });
    for (let { depth } = gate.view(0); depth > 0; depth--) {
      gate.leave(holder, depth > 1 ? NESTED : FIRST);
    }
  }
}

/** Keeps XDCtools' contract, as System V would: instances with one key are one object. */
export const keyed: GateDelegate & SemDelegate = {
  createGate(place) {
    const create = (origin: Origin): KeyedGate => new KeyedGate(origin, 'gateMutex');
    return instanceOf(new Reference('gateProcess', place, create), asGate);
  },
  createSem(place, count, mode) {
    const create = (origin: Origin): KeyedSemaphore => new KeyedSemaphore(origin, count, mode);
    return instanceOf(new Reference('semProcess', place, create), (target) => target);
  },
  ticksOf: (timeout, tick) => Math.ceil(timeout / tick),
};

function instanceOf<Keyed extends KeyedGate | KeyedSemaphore, Target>(
  reference: Reference<Keyed>,
  as: (target: Keyed) => Target,
): Instance<Target> {
  reference.core.runtime.add(reference).open();
  return {
    entity: reference,
    get target() {
      return as(reference.target);
    },
    countReferences: () => reference.countReferences(),
  };
}
