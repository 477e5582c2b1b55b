import type { AnyStateMachine, EventFromLogic, InputFrom } from 'xstate';
import type { SemaphoreEvent } from '../../machines/kernel/semaphore.js';
import { UNCHECKED } from '../../streams/errors.js';
import type { WaitPurpose } from '../../streams/kernel-events.js';
import type { Gauge } from '../../streams/timing/gauge.js';
import { Actor } from '../runtime/actor.js';
import { call, type Call } from '../runtime/call.js';
import type { Origin } from '../runtime/entity.js';
import type { Waitable, Waiter } from '../runtime/waiter.js';
import { checkCount, Permits, type PermitEnvelope, type SemaphoreData } from './permits.js';

type CommonEvent = Extract<SemaphoreEvent, { type: 'reset' | 'withdraw' | 'delete' }>;

/** What Semaphore and SEM have in common: all but how they are pended and posted. */
export abstract class PermitActor<Machine extends AnyStateMachine = AnyStateMachine>
  extends Actor<Machine, SemaphoreData, PermitEnvelope>
  implements Waitable
{
  /** One that starts with permits guards a resource; one that starts empty carries signals. */
  readonly purpose: WaitPurpose;
  permits: Permits;
  gauge: Gauge | undefined = undefined;

  constructor(
    kind: string,
    origin: Origin,
    machine: Machine,
    input: InputFrom<Machine>,
    readonly initialCount: number,
  ) {
    super(kind, origin, machine, input);
    this.purpose = initialCount > 0 ? 'resource' : 'signal';
    this.permits = new Permits(this.bus, this, initialCount);
  }

  view(limit: number): SemaphoreData {
    return this.permits.view(limit);
  }

  override clear(): void {
    super.clear();
    this.permits = new Permits(this.bus, this, this.initialCount);
  }

  reset(count: number): void {
    this.tell({ type: 'reset', isZero: count === 0 }, undefined, count);
  }

  withdraw(caller: Waiter): void {
    this.tell({ type: 'withdraw', isLast: this.permits.waiters.size === 1 }, caller, 0);
  }

  delete(): void {
    this.tell({ type: 'delete' }, undefined, 0);
  }

  private tell(event: CommonEvent, caller: Waiter | undefined, value: number): void {
    this.send(event as EventFromLogic<Machine>, { caller, value });
  }
}

/** The `reset` of both handles. */
export function resetCount<Machine extends AnyStateMachine>(
  actor: PermitActor<Machine>,
  count: number,
): Call {
  return call(actor, 'reset', [count], 'changes', (thread) => {
    checkCount(count, actor.id);
    thread.core.requireTaskOrMain(thread, `reset ${actor.id}`, UNCHECKED);
    actor.reset(count);
  });
}
