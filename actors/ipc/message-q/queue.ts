import type { EffectOf } from '../../../machines/effects.js';
import { messageQMachine, type MessageQEvent } from '../../../machines/ipc/message-q.js';
import { signalsOf } from '../../../machines/signals.js';
import { MisuseError, UNCHECKED } from '../../../base/errors.js';
import { Fifo } from '../../../base/fifo.js';
import { hex } from '../../../streams/report/text.js';
import { Actor } from '../../legacy/actor.js';
import type { ObjectOptions } from '../../runtime/options.js';
import { mayNotWait, stillAwaited, underLock } from '../../runtime/refusals.js';
import type { Thread } from '../../runtime/call.js';
import type { Waitable } from '../../legacy/entity.js';
import { HOLDER } from '../memory/ledger.js';
import { Message } from './message.js';
import type { Node } from '../node.js';

export interface MessageQData {
  queueId: number;
  count: number;
  /** The task that waits in `get`. */
  reader: string | null;
}

/** A put has a `message`, and a get a `timeout`. */
interface Visit {
  readonly thread: Thread;
  readonly message: Message | undefined;
  readonly timeout: number;
  hasWaited: boolean;
}

type Machine = typeof messageQMachine;

const FIRST_INDEX = 0x80;

const signal = /* @__PURE__ */ signalsOf<MessageQEvent>();
const PUT = /* @__PURE__ */ signal('put', 'priority');
const GET = /* @__PURE__ */ signal('get', 'front', 'caller', 'canWait');
const WOKEN = /* @__PURE__ */ signal('woken');

/** The queue of this processor that an id names. */
export function localQueue(node: Node, queueId: number): QueueActor {
  const queue = node.queues[(queueId & 0xffff) - FIRST_INDEX];
  if (queue) return queue;
  throw new MisuseError(
    queue === null ? 'A_invalidObj' : 'A_invalidQueueId',
    `A message was put to the queue ${hex(queueId)}, which ${node.core.id} ${queue === null ? 'has deleted' : 'never created'}.`,
    'Take the id from open, and delete a queue only once its writers have stopped.',
  );
}

/** A queue on its reader's processor. */
export class QueueActor extends Actor<Machine, MessageQData, Visit> implements Waitable {
  readonly purpose = 'signal';
  readonly queueId: number;
  /** The front of the high list, with the newest last. */
  private readonly urgent: Message[] = [];
  private readonly high = new Fifo<Message>();
  private readonly normal = new Fifo<Message>();
  private reader: Thread | undefined = undefined;

  constructor(
    readonly node: Node,
    readonly index: number,
    readonly label: string | undefined,
    options: ObjectOptions,
  ) {
    const origin = node.originOf('MessageQ', label ?? hex(index + FIRST_INDEX), options);
    super('messageQ', origin, messageQMachine);
    this.queueId = (node.self << 16) | (index + FIRST_INDEX);
  }

  get count(): number {
    return this.urgent.length + this.high.size + this.normal.size;
  }

  override view(): MessageQData {
    return { queueId: this.queueId, count: this.count, reader: this.reader?.id ?? null };
  }

  put(thread: Thread, message: Message): void {
    const { bus, id: object } = this;
    const isAwaited = this.reader !== undefined;
    const visit = { thread, message, timeout: 0, hasWaited: false };
    this.sendSignal(PUT(Message.headerOf(message).priority), visit);
    const { count } = this;
    const { number } = Message.parcelOf(message);
    bus.hears.messageArrive?.next({
      type: 'messageArrive',
      time: bus.now,
      object,
      message: number,
      count,
    });
    if (!isAwaited) bus.hears.signal?.next({ type: 'signal', time: bus.now, object, count });
  }

  /** Replies with a message, or with why there is none. */
  get(thread: Thread, timeout: number): void {
    this.look({ thread, message: undefined, timeout, hasWaited: false });
  }

  tell(type: 'unblock' | 'withdraw' | 'delete', thread: Thread): void {
    this.fire({ type }, { thread, message: undefined, timeout: 0, hasWaited: false });
  }

  withdraw(): void {
    this.tell('withdraw', this.reader!);
  }

  protected perform(effect: EffectOf<Machine>, visit: Visit): void {
    const { thread, message } = visit;
    switch (effect) {
      case 'joinNormal':
        return this.normal.push(message!);
      case 'joinHigh':
        return this.high.push(message!);
      case 'joinHighAtFront':
        return void this.urgent.push(message!);
      case 'takeNormal':
        return this.hand(visit, this.normal.shift()!);
      case 'takeHigh':
        return this.hand(visit, this.urgent.pop() ?? this.high.shift()!);
      case 'block':
        return this.block(visit);
      case 'wakeReader':
        this.reader!.wake(true, thread);
        this.reader = undefined;
        return;
      case 'forgetReader':
        this.reader = undefined;
        return;
      case 'lookAgain':
        return this.look(visit);
      case 'E_TIMEOUT':
      case 'E_UNBLOCKED':
        if (!visit.hasWaited) thread.impact = 'reads';
        return thread.reply(effect);
      case 'refuseSecondReader':
        throw new MisuseError(
          UNCHECKED,
          `${thread.id} waits on ${this.id} while ${this.reader!.id} does, but a MessageQ has one reader.`,
          'Give each reader a queue of its own.',
        );
      case 'refuseWithReader':
        throw stillAwaited(this.id);
      case 'A_badContext':
        throw mayNotWait(thread, this.id);
      case 'A_pendTaskDisabled':
        throw underLock(effect, thread, `wait on ${this.id}`);
    }
  }

  private look(visit: Visit): void {
    const hasHigh = this.urgent.length + this.high.size > 0;
    const front = hasHigh ? 'high' : this.normal.size > 0 ? 'normal' : 'none';
    const { caller } = visit.thread;
    this.sendSignal(GET(front, caller, visit.timeout > 0), visit);
  }

  private block(visit: Visit): void {
    const { thread } = visit;
    this.reader = thread;
    visit.hasWaited = true;
    thread.reply(false);
    thread.block(this, visit.timeout);
    thread.onResume((isSignalled) => {
      if (isSignalled) this.sendSignal(WOKEN(), visit);
      else thread.reply('E_TIMEOUT');
    });
  }

  private hand({ thread, hasWaited }: Visit, message: Message): void {
    const { bus, id: object, count } = this;
    const { region, offset, serial, number } = Message.parcelOf(message);
    const { now: time } = bus;
    if (serial >= 0) region.ledger.write(thread, offset, HOLDER, this.node.self + 1);
    if (!hasWaited)
      bus.hears.consume?.next({ type: 'consume', time, object, thread: thread.id, count });
    bus.hears.messageGet?.next({
      type: 'messageGet',
      time,
      object,
      thread: thread.id,
      message: number,
      block: region.pointerBase | offset,
      count,
    });
    thread.reply(message);
  }
}
