import type { AnyStateMachine, EventObject, StateValue } from 'xstate';
import type { Alarm } from '../../base/clock.js';
import { ModelValue } from '../../base/digest.js';
import { ModelError, show } from '../../base/errors.js';
import { MILLISECOND } from '../../base/time.js';
import { applicationDefinition } from '../../machines/application-definition.js';
import type { MachineDefinition } from '../../machines/definition.js';
import type { OfCore } from '../kernel/core.js';
import { Actor, type Origin } from '../runtime/actor.js';
import type { Thread } from '../runtime/call.js';
import { copyOf } from '../runtime/copy.js';
import { definePlainObject } from '../runtime/definition.js';
import { Handle } from '../runtime/handle.js';
import { recorded } from '../runtime/history.js';
import type { Ref, Self } from '../runtime/ref.js';
import { publishConsume, type Waiter, type WaitEvent } from '../runtime/waiter.js';
import { namesOf, Position, type ResolvedAction } from './position.js';

export interface MachineActorData<Context = unknown, Output = unknown> {
  context: Context;
  status: 'active' | 'done';
  output: Output | undefined;
  /** The types of the events that it has yet to take, the oldest first. */
  queued: string[];
}

/** What the thread does after a transition: send an event, or call a function of the model's. */
export type PendingAction =
  | { readonly to: MachineRef; readonly event: EventObject }
  | (Pick<ResolvedAction, 'exec' | 'params'> & { readonly args: object });

/** `timer` is the id under which a delayed event can still be cancelled. */
type Deliver = { readonly type: 'deliver'; readonly event: EventObject; readonly timer?: unknown };
type Due = Omit<Deliver, 'type'> & { readonly type: 'due'; readonly to: MachineRef };

export interface MachineTypes {
  readonly settings: OfCore & {
    readonly input: unknown;
    readonly machine: () => AnyStateMachine;
    /** In a run with a store: the model's own, whose variables a hash must reach. */
    readonly functions: readonly object[] | undefined;
  };
  readonly record: {
    position: Position;
    context: unknown;
    /** The first state's, until the thread starts. */
    firstActions: (() => readonly ResolvedAction[]) | undefined;
    pending: PendingAction[];
    inbox: Deliver[];
    timers: { readonly due: Due; readonly alarm: Alarm }[];
    waiter: Waiter | undefined;
  };
  readonly view: MachineActorData;
  readonly event: Deliver | Due | WaitEvent | { readonly type: 'start' | 'wait' | 'take' };
}

export type MachineRef = Ref<MachineTypes>;
type Machine = Self<MachineTypes>;

/** Keeps a user's machine, its events and its timers. Every decision is that machine's. */
const machineObject = /* @__PURE__ */ definePlainObject<MachineTypes>({
  kind: 'machine',
  initial({ machine, input }) {
    const [position, actions] = Position.first(machine(), copyOf(input));
    const { context } = position.snapshot;
    const rest = { pending: [], inbox: [], timers: [], waiter: undefined };
    return { position, context, firstActions: () => actions, ...rest };
  },
  view: ({ record: { position, context, inbox } }, limit) => ({
    context,
    status: position.snapshot.status === 'done' ? 'done' : 'active',
    output: position.snapshot.output,
    queued: inbox.slice(0, limit).map(({ event }) => event.type),
  }),
  stateOf: ({ record: { position, context, firstActions, inbox, timers, waiter } }) => [
    position,
    new ModelValue([context, position.snapshot.output]),
    firstActions === undefined,
    inbox,
    timers.length,
    waiter,
  ],
  on: {
    deliver(self, delivery, by) {
      const { record } = self;
      const { waiter } = record;
      self.changed();
      if (record.position.snapshot.status !== 'active') return;
      record.inbox.push(delivery);
      record.waiter = undefined;
      if (waiter) return self.send(waiter, { type: 'wake', value: undefined, by });
      const { bus, id: object } = self;
      bus.subscribers.signal?.next({
        type: 'signal',
        time: bus.now,
        object,
        count: record.inbox.length,
      });
    },
    due(self, due) {
      const { record, settings } = self;
      record.timers = record.timers.filter((timer) => timer.due !== due);
      const timer = due.to === self ? due.timer : undefined;
      self.forward(due.to, { type: 'deliver', event: due.event, timer }, undefined);
      // Like an interrupt, it may come before or after any step of its processor.
      settings.core.requestReschedule();
    },
    wait(self, _, waiter: Waiter) {
      const { length } = self.record.inbox;
      if (length > 0) return publishConsume(self, waiter, length - 1);
      self.record.waiter = waiter;
      self.send(waiter, { type: 'block', purpose: 'signal', timeout: Infinity, value: undefined });
    },
    withdraw: ({ record }) => void (record.waiter = undefined),
    start(self, _, thread: Thread) {
      const actions = self.record.firstActions!();
      self.record.firstActions = undefined;
      settle(self, actions, thread);
    },
    take(self, _, thread: Thread) {
      const { record, bus, id: object } = self;
      const { event } = record.inbox.shift()!;
      let actions: ResolvedAction[];
      try {
        [record.position, actions] = record.position.after(event);
      } catch (error) {
        return thread.rethrow(error);
      }
      record.context = record.position.snapshot.context;
      bus.subscribers.transition?.next({
        type: 'transition',
        time: bus.now,
        object,
        event: { type: event.type },
        state: self.state,
        actions: namesOf(actions),
      });
      settle(self, actions, thread);
    },
    powerOff: clearTimers,
  },
});

/** Sets and cancels the timers of a transition, and leaves its other actions to the thread. */
function settle(self: Machine, actions: readonly ResolvedAction[], thread: Thread): void {
  const { record } = self;
  record.pending = actions.flatMap((action) => pendingOf(self, action));
  if (record.position.snapshot.status !== 'active') clearTimers(self);
  self.changed();
  thread.reply(self.state);
}

function pendingOf(self: Machine, { type, params, info, exec }: ResolvedAction): PendingAction[] {
  const { event, to = info.self, delay, id, sendId } = Object(params);
  switch (type) {
    case 'xstate.cancel':
      cancel(self, sendId);
      return [];
    case 'xstate.raise':
    case 'xstate.sendTo': {
      const target = to === info.self ? self : machineOf(to, self);
      if (delay === undefined) return type === 'xstate.raise' ? [] : [{ to: target, event }];
      setTimer(self, { type: 'due', to: target, event: copyOf(event), timer: id }, delay);
      return [];
    }
    case 'xstate.spawnChild':
      throw startsActor(self.id);
    case 'xstate.log':
    case 'xstate.emit':
      return [];
    default:
      return exec ? [{ exec, params, args: { context: info.context, event: info.event } }] : [];
  }
}

function setTimer(self: Machine, due: Due, delay: unknown): void {
  if (typeof delay !== 'number' || !(delay >= 0)) {
    throw new ModelError(
      `${self.id} has a delay of ${show(delay)} for ${show(due.event.type)}.`,
      'Give milliseconds that are not negative, or define the name among the delays of setup().',
    );
  }
  if (delay === Infinity) return;
  const alarm = self.settings.core.runtime.alarm(self, due);
  alarm.set(self.bus.now + Math.round(delay * MILLISECOND));
  self.record.timers.push({ due, alarm });
}

/** An event that fell due while the thread was held up is cancelled too: its state has been left. */
function cancel({ record }: Machine, id: unknown): void {
  for (const { due, alarm } of record.timers) if (due.timer === id) alarm.clear();
  record.timers = record.timers.filter(({ due }) => due.timer !== id);
  record.inbox = record.inbox.filter(({ timer }) => timer !== id);
}

function clearTimers({ record }: Machine): void {
  for (const { alarm } of record.timers.splice(0)) alarm.clear();
  record.inbox = [];
}

function machineOf(target: unknown, sender: Machine): MachineRef {
  const ref = target instanceof Handle ? (target.ref as Ref) : undefined;
  if (ref?.kind !== 'machine') {
    throw new ModelError(
      `${sender.id} sends to ${typeof target === 'string' ? show(target) : 'something that is no actor of this system'}.`,
      'Give sendTo what cpu.actor gave.',
    );
  }
  sender.settings.core.checkAccess(ref);
  return ref as MachineRef;
}

export function startsActor(owner: string): ModelError {
  return new ModelError(
    `${owner} invokes or spawns an actor, which knows nothing of virtual time.`,
    'Declare that one with cpu.actor too, or do its work in a task, and have it send its result as an event.',
  );
}

/** The object of a user's machine, whose state and chart are that machine's. */
export class MachineObject extends Actor<MachineTypes> {
  constructor(
    origin: Origin,
    settings: MachineTypes['settings'],
    private readonly chartId: string,
  ) {
    super(machineObject, origin, settings);
  }

  override get machine(): AnyStateMachine {
    return this.settings.machine();
  }

  override get chart(): MachineDefinition {
    return applicationDefinition(this.machine.config, this.chartId);
  }

  override get chartName(): string {
    return this.chartId;
  }

  override get state(): StateValue {
    return recorded(() => this.data.position.snapshot.value);
  }
}
