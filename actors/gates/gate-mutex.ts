import type { EffectOf } from '../../machines/effects.js';
import { gateMutexPriMachine } from '../../machines/gates/gate-mutex-pri.js';
import { gateMutexMachine } from '../../machines/gates/gate-mutex.js';
import type { Origin } from '../runtime/entity.js';
import { underLock } from '../runtime/refusals.js';
import { WaitQueue } from '../runtime/wait-queue.js';
import type { Waitable, Waiter } from '../runtime/waiter.js';
import {
  FIRST,
  GateActor,
  NESTED,
  type GateData,
  type GateEnvelope,
  type Qualities,
} from './gate.js';

type Machine = typeof gateMutexMachine | typeof gateMutexPriMachine;

/** GateMutex or GateMutexPri. They differ only in their statecharts. */
export class MutexActor extends GateActor<Machine> implements Waitable {
  readonly purpose = 'resource';
  readonly qualities: Qualities;
  private waiters = new WaitQueue();
  private ownersPriority = 0;

  constructor(origin: Origin, kind: 'gateMutex' | 'gateMutexPri') {
    super(kind, origin, kind === 'gateMutex' ? gateMutexMachine : gateMutexPriMachine);
    this.qualities = { blocking: true, preempting: true, other: kind === 'gateMutexPri' };
  }

  protected override get savedPriority(): number {
    return this.ownersPriority;
  }

  protected override get waiterCount(): number {
    return this.waiters.size;
  }

  override view(limit: number): GateData {
    return { ...super.view(limit), waiters: this.waiters.ids(limit) };
  }

  override clear(): void {
    super.clear();
    this.waiters = new WaitQueue();
  }

  withdraw(caller: Waiter): void {
    this.tell({ type: 'withdraw', isLast: this.waiters.size === 1 }, { caller, value: 0 });
  }

  protected perform(effect: EffectOf<Machine>, envelope: GateEnvelope): void {
    const { waiters } = this;
    const { caller, value } = envelope;
    switch (effect) {
      case 'own':
        return this.own(caller);
      case 'release':
        return this.endAllEntries();
      case 'enqueue':
        caller.block(this, value);
        return waiters.append(caller);
      case 'enqueueByPriority':
        caller.block(this, value);
        return waiters.insertByPriority(caller);
      case 'handOver': {
        const next = waiters.shift();
        this.own(next);
        caller.impact = 'changes';
        return next.wake(FIRST, caller);
      }
      case 'nest':
        return this.beginEntry(caller, NESTED);
      case 'unnest':
        return this.endNestedEntry(caller);
      case 'boostOwner':
        return this.owner!.inherit(caller.priority);
      case 'restorePriority':
        return caller.inherit(this.ownersPriority);
      case 'dequeue':
        return waiters.remove(caller);
      case 'A_pendTaskDisabled':
      case 'A_enterTaskDisabled':
        throw underLock(effect, caller, `wait for ${this.id}`);
      default:
        return this.performShared(effect, envelope);
    }
  }

  private own(owner: Waiter): void {
    this.ownersPriority = owner.priority;
    this.beginEntry(owner, FIRST);
  }
}
