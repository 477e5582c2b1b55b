// The classes that the families which are not yet definitions still extend.
import type { FindingRules } from '../../streams/finding.js';
import type { WaitPurpose } from '../../streams/kernel-events.js';
import type { Core } from '../kernel/core.js';
import { Actor, type Origin as NewOrigin } from '../runtime/actor.js';
import { step, type Call } from '../runtime/call.js';
import { Definition } from '../runtime/definition.js';
import type { Ref, Types } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';
import { idOf, type Scope } from '../runtime/scope.js';
import { ThreadActor } from '../runtime/thread.js';
import type { Thread } from '../runtime/call.js';

export type Origin = Omit<NewOrigin, 'id'> & {
  readonly core?: Core | undefined;
  readonly findings?: FindingRules | undefined;
};

export interface Waitable {
  readonly id: string;
  readonly purpose: WaitPurpose;
  withdraw(waiter: Thread): void;
}

interface Legacy {
  block(on: Waitable, timeout: number): void;
  wake(value: unknown, by: Ref | undefined): void;
  onResume(next: (result: unknown) => void): void;
  spinUntil(on: string, isOver: () => boolean): void;
}

declare module '../runtime/call.js' {
  interface Thread extends Legacy {}
}
declare module '../runtime/thread.js' {
  // oxlint-disable-next-line
  interface ThreadActor<T> extends Legacy {}
}

function stand(id: string, receive: (event: { type: string }, from: Thread) => void): Ref {
  return {
    id,
    receive,
    definition: { spec: { isSpinOver: (_: Ref, isOver: () => boolean) => isOver() } },
  } as unknown as Ref;
}

Object.assign(ThreadActor.prototype, {
  block(on, timeout) {
    const from = stand(on.id, ({ type }, waiter) => type === 'withdraw' && on.withdraw(waiter));
    this.forward(
      this,
      { type: 'block', purpose: on.purpose, timeout, value: this.record.result },
      from,
    );
  },
  wake(value, by) {
    this.forward(this, { type: 'wake', value, by }, by);
  },
  onResume(next) {
    const from = stand(this.id, () => next(this.record.result));
    this.forward(this, { type: 'continue', event: { type: 'resume' } }, from);
  },
  spinUntil(on, isOver) {
    this.spin(
      stand(on, () => {}),
      isOver,
    );
  },
} as Legacy & ThisType<ThreadActor>);

export function spinUntil(on: string, isOver: () => boolean): Call {
  return step('neutral', (thread) => thread.spinUntil(on, isOver));
}

const as = (self: Ref): Entity => self as Entity;
const definitions = new Map<string, Definition>();

function definitionOf(kind: string): Definition {
  if (!definitions.has(kind)) {
    const definition = new Definition({
      kind,
      initial: () => ({}),
      on: {
        built: (self) => as(self).checkReferences(),
        powerOn: (self) => as(self).powerOn(),
        powerOff: (self) => as(self).powerOff(),
        reboot: (self) => as(self).clear(),
        delete: (self) => (self as unknown as { delete(): void }).delete(),
      },
    });
    definitions.set(kind, definition);
  }
  return definitions.get(kind)!;
}

export abstract class Entity<Data extends object = object> extends Actor<
  Omit<Types, 'view'> & { view: Data }
> {
  declare readonly scope: Scope;
  readonly core: Core | undefined;

  constructor(kind: string, { scope, core, name, findings, processor = core?.id }: Origin) {
    super(
      definitionOf(kind) as never,
      { scope, name, findings, processor, id: idOf(processor, name) },
      undefined,
    );
    this.core = (scope as Scope as Runtime<Core>).coreOf?.(processor);
  }

  get findings(): FindingRules | undefined {
    return this.origin.findings;
  }

  checkReferences(): void {}
  powerOn(): void {}
  powerOff(): void {}
  clear(): void {}

  touch(): void {
    this.changed();
  }
}
