import { keyOf } from '../../kernel/scheduler.js';
import { coreOf } from '../../kernel/core.js';
import type { EffectOf } from '../../../machines/effects.js';
import { notifyMachine, type NotifyEvent } from '../../../machines/ipc/notify.js';
import { MisuseError } from '../../../base/errors.js';
import { spinUntil } from '../../legacy/entity.js';
import { step, type Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import type { Connection } from '../attach/connection.js';
import { outcomeOf, type Callback } from '../attach/hooks.js';
import { CHANNEL, CHORES, WITH_NOTIFY } from '../layout.js';
import type { Node } from '../node.js';
import { Protocol, type Sequel } from '../protocol.js';
import { announceWait, answer, readWord, writeWord } from '../steps.js';

/** It runs in interrupt context, or inside the call for an event that a processor sends itself. */
export type NotifyListener = Callback<
  [payload: number, remoteId: number, eventId: number],
  unknown
>;

export type SendStatus =
  | 'S_SUCCESS'
  | 'E_FAIL'
  | 'E_TIMEOUT'
  | 'E_NOTINITIALIZED'
  | 'E_EVTDISABLED'
  | 'E_EVTNOTREGISTERED';

export interface NotifyData {
  remote: string;
  /** The ids of the events that have listeners, and of those that are disabled. */
  registered: number[];
  disabled: number[];
}

export interface Sending {
  readonly thread: Thread;
  readonly event: number;
  readonly payload: number;
  readonly waitClear: boolean;
  polls: number;
  /** Of the interrupt lock, which it holds from its last look at the slot until it has rung. */
  key: number;
}

type Machine = typeof notifyMachine;

/** The events between this processor and one remote, or without a `connection`, itself. */
export class NotifyLine extends Protocol<Machine, NotifyData, SendStatus, Sending | undefined> {
  readonly listeners = new Map<number, NotifyListener[]>();
  /** The events whose one listener allows no other. */
  readonly singles = new Set<number>();
  private readonly peer: string;
  private disabled = 0;
  private depth = 0;

  constructor(
    private readonly node: Node,
    private readonly connection: Connection | undefined,
  ) {
    super('notify', node.originOf('Notify', connection?.peer ?? node.core.id), notifyMachine);
    this.peer = connection?.peer ?? node.core.id;
  }

  get isEnabled(): boolean {
    return this.hasTag('enabled');
  }

  override view(): NotifyData {
    const disabled = Array.from({ length: 32 }, (_, id) => id).filter((id) => this.isOff(id));
    return { remote: this.peer, registered: [...this.listeners.keys()], disabled };
  }

  ring(): void {
    this.fire({ type: 'ring' }, undefined);
  }

  /** Gives the key for `restore`. */
  disable(): number {
    this.fire({ type: 'disable' }, undefined);
    return this.depth - 1;
  }

  restore(key: number): void {
    const { depth } = this;
    this.fire(
      { type: 'restore', isInOrder: key === depth - 1, isOutermost: depth === 1 },
      undefined,
    );
  }

  /** Tells the remote which events it may send. One that has lost its last listener is dropped. */
  *publish(dropped?: number): Call {
    const { bus, connection, node, peer: remote } = this;
    this.touch();
    if (!connection) return yield* step('changes', () => {});
    const { memory, inbound } = connection;
    bus.hears.notifyListen?.next({
      type: 'notifyListen',
      time: bus.now,
      processor: node.core.id,
      remote,
    });
    yield* step('changes', (thread) => {
      const registered = [...this.listeners.keys()].reduce((bits, id) => bits | (1 << id), 0);
      memory.write(thread, inbound + CHANNEL.accepted, registered & ~this.disabled);
    });
    if (dropped === undefined) return;
    yield* step(
      'changes',
      (by) => void memory.clearBits(by, inbound + CHANNEL.pending, 1 << dropped),
    );
  }

  *setEnabled(event: number, isOn: boolean): Call {
    const { connection } = this;
    this.disabled = isOn ? this.disabled & ~(1 << event) : this.disabled | (1 << event);
    if (!connection) return yield* this.publish();
    const { memory, inbound } = connection;
    yield* writeWord(memory, inbound + CHANNEL.disabled, this.disabled);
    yield* this.publish();
    if (isOn || !((yield* readWord(memory, inbound + CHANNEL.pending)) & (1 << event))) return;
    yield* this.deliverOne(event);
  }

  /** In the interrupt: serves the lowest pending event, judged afresh after each. */
  *deliver(pending: number): Call {
    const connection = this.connection!;
    const { memory, inbound } = connection;
    for (let left = pending; left !== 0;) {
      yield* this.deliverOne(31 - Math.clz32(left & -left));
      if (connection.isClosed || !this.isEnabled) return;
      left = (yield* readWord(memory, inbound + CHANNEL.pending)) & ~CHORES;
    }
  }

  *sendEvent(sending: Sending): Call<SendStatus> {
    const { connection } = this;
    const { event } = sending;
    if (!connection) {
      const [isEnabled, hasListener] = [!this.isOff(event), this.listeners.has(event)];
      return yield* this.walk({ type: 'sendToSelf', isEnabled, hasListener }, sending);
    }
    const read = (word: number): Call<number> =>
      readWord(connection.memory, connection.outbound + word);
    const hasListener = ((yield* read(CHANNEL.accepted)) & (1 << event)) !== 0;
    const isSetUp = hasListener || ((yield* read(CHANNEL.setUp)) & WITH_NOTIFY) !== 0;
    const isEnabled = hasListener || ((yield* read(CHANNEL.disabled)) & (1 << event)) === 0;
    return yield* this.walk({ type: 'send', isSetUp, isEnabled, hasListener }, sending);
  }

  protected override perform(effect: EffectOf<Machine>): void {
    if (effect === 'nest') this.depth++;
    else if (effect === 'unnest') this.depth--;
    else if (effect === 'raiseInterrupt') {
      if (this.connection) this.node.inbox.interrupt(this.connection);
    } else {
      throw new MisuseError(
        'A_outOfOrderNesting',
        `${this.id} was restored with a key that its latest disable did not give.`,
        'Restore once for each disable, the innermost first.',
      );
    }
  }

  protected *act(effect: EffectOf<Machine>, sending: Sending): Call<Sequel<Machine, SendStatus>> {
    const { thread, event, payload } = sending;
    switch (effect) {
      case 'lookAtSlot':
        return yield* step<NotifyEvent>('reads', () => thread.reply(this.lookAtSlot(sending)));
      case 'spinOnSlot':
        if (this.node.settings.sendEventPollCount !== Infinity) return;
        announceWait(thread, 'slot', this.id, this.peer);
        return yield* spinUntil(this.id, () => !this.isFull(event));
      case 'writeAndRing':
        return { type: 'written', wasFull: yield* this.writeAndRing(sending) };
      case 'restoreInterrupts':
        return yield* step('neutral', () =>
          this.send(coreOf(thread).scheduler, { type: 'restore', lock: 'hwi', key: sending.key }),
        );
      case 'runListeners':
        yield* step('changes', () => this.trace('notifySend', thread, event, payload));
        return yield* this.runListeners(thread, event, payload);
      case 'reportOverwrite':
        return this.bus.report({
          kind: 'overwritten-notify',
          threads: [thread.id],
          objects: [this.id],
          message: `${thread.id} sent event ${event} to ${this.peer} while the one before was still pending, so one payload is lost and the listeners run once for both.`,
          cure: "Send with waitClear, or use a MessageQ. If only the latest payload matters, allow 'overwritten-notify'.",
        });
      case 'S_SUCCESS':
        return effect;
      default:
        return yield* answer(effect as SendStatus);
    }
  }

  private lookAtSlot(sending: Sending): NotifyEvent {
    const { thread, event, waitClear } = sending;
    const { memory, outbound } = this.connection!;
    const mustWait =
      waitClear && (memory.read(thread, outbound + CHANNEL.pending) & (1 << event)) !== 0;
    if (!mustWait) {
      sending.key = keyOf(coreOf(thread), 'hwi');
      this.send(coreOf(thread).scheduler, { type: 'disable', lock: 'hwi' });
    }
    const isOutOfPolls = ++sending.polls >= this.node.settings.sendEventPollCount;
    return { type: 'slot', mustWait, isOutOfPolls };
  }

  private *writeAndRing({ thread, event, payload }: Sending): Call<boolean> {
    const connection = this.connection!;
    let wasFull = false;
    yield* step('changes', () => {
      wasFull = this.isFull(event);
      connection.memory.write(thread, connection.outbound + CHANNEL.payloads + 4 * event, payload);
    });
    yield* step('changes', () => {
      this.trace('notifySend', thread, event, payload);
      wasFull = connection.raise(thread, event) || wasFull;
    });
    return wasFull;
  }

  /** The slot empties before the listeners run. */
  private *deliverOne(event: number): Call {
    const { memory, inbound } = this.connection!;
    const payload = (yield* readWord(memory, inbound + CHANNEL.payloads + 4 * event)) >>> 0;
    const taker = yield* step<Thread | undefined>('changes', (thread) => {
      const pending = memory.clearBits(thread, inbound + CHANNEL.pending, 1 << event);
      thread.reply(pending & (1 << event) ? thread : undefined);
    });
    if (taker) yield* this.runListeners(taker, event, payload);
  }

  private *runListeners(thread: Thread, event: number, payload: number): Call {
    const remote = this.connection?.remote ?? this.node.self;
    this.trace('notifyDeliver', thread, event, payload);
    for (const listener of this.listeners.get(event) ?? []) {
      yield* outcomeOf(listener(payload, remote, event));
    }
  }

  private isFull(event: number): boolean {
    const { memory, outbound } = this.connection!;
    return (memory.peek(outbound + CHANNEL.pending) & (1 << event)) !== 0;
  }

  private isOff(event: number): boolean {
    return (this.disabled & (1 << event)) !== 0;
  }

  private trace(
    type: 'notifySend' | 'notifyDeliver',
    { id: thread }: Thread,
    eventId: number,
    payload: number,
  ): void {
    const { bus, peer } = this;
    const self = this.node.core.id;
    const [from, to] = type === 'notifySend' ? [self, peer] : [peer, self];
    bus.publish({ type, time: bus.now, thread, from, to, eventId, payload });
  }
}
