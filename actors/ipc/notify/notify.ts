import { MisuseError, show } from '../../../base/errors.js';
import { NO_ARGS, request, routine, type Call, type Thread } from '../../runtime/call.js';
import { checkKey, flag, isWholeIn, word } from '../../runtime/options.js';
import { checkCallback } from '../attach/hooks.js';
import { connections } from '../connection.js';
import type { Node, ProcessorRef } from '../node.js';
import { answer, ask } from '../steps.js';
import { publishListeners, setEnabled } from './delivery.js';
import { lineOf, type LineRef, type NotifyListener, type Registration } from './line.js';
import { sendEvent, type SendStatus } from './sending.js';

type Change = Omit<Registration, 'eventId'>;

const RESERVED_EVENTS = 5;
/** In the upper half of an id, it unlocks a reserved event. */
const SYSTEM_KEY = 0xc1d2;

/** `dsp.notify`: interrupts between processors, each with an event id and 32 bits of payload. */
export class NotifyModule {
  readonly #node: Node;

  /** @internal */
  constructor(node: Node) {
    this.#node = node;
  }

  /** Adds a listener for the event from `remote`. Ids 0 to 4 are reserved. */
  registerEvent(
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    return this.#change('registerEvent', remote, eventId, adding(listener), 'E_ALREADYEXISTS');
  }

  /** Adds a listener that allows no other. */
  registerEventSingle(
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    const change = { ...adding(listener), isSingle: true };
    return this.#change('registerEventSingle', remote, eventId, change, 'E_ALREADYEXISTS');
  }

  /** Removing the last listener drops an event that is pending. */
  unregisterEvent(
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_NOTFOUND'> {
    const change = { type: 'unregister', listener, isSingle: false } as const;
    return this.#change('unregisterEvent', remote, eventId, change, 'E_NOTFOUND');
  }

  unregisterEventSingle(remote: ProcessorRef, eventId: number): Call<'S_SUCCESS' | 'E_FAIL'> {
    const change = { type: 'unregister', listener: undefined, isSingle: true } as const;
    return this.#change('unregisterEventSingle', remote, eventId, change, 'E_FAIL');
  }

  /** An event has one slot. With `waitClear` the sender spins until it is empty; without, it overwrites. */
  sendEvent(
    remote: ProcessorRef,
    eventId: number,
    payload: number = 0,
    waitClear: boolean = true,
  ): Call<SendStatus> {
    const line = this.#lineTo(remote, 'sendEvent');
    const sending = {
      eventId: this.#checkId(eventId),
      payload: word(payload, 'a payload'),
      waitClear: flag(waitClear, 'waitClear'),
    };
    return routine(line, 'sendEvent', [eventId, payload], 'reads', (by) =>
      sendEvent(by, line, sending),
    );
  }

  /** Holds back every event from `remote`, messages included, and gives the key for `restore`. */
  disable(remote: ProcessorRef): Call<number> {
    return request(this.#lineTo(remote, 'disable'), 'disable', NO_ARGS, { type: 'disable' });
  }

  restore(remote: ProcessorRef, key: number): Call {
    const line = this.#lineTo(remote, 'restore');
    checkKey(key, line.id);
    return request(line, 'restore', [key], { type: 'restore', key });
  }

  /** It does not nest. An occurrence that is pending is delivered during the call. */
  disableEvent(remote: ProcessorRef, eventId: number): Call {
    return this.#onEvent('disableEvent', remote, eventId, (by, line, id) =>
      setEnabled(by, line, id, false),
    );
  }

  enableEvent(remote: ProcessorRef, eventId: number): Call {
    return this.#onEvent('enableEvent', remote, eventId, (by, line, id) =>
      setEnabled(by, line, id, true),
    );
  }

  #change<const Refusal>(
    name: string,
    remote: ProcessorRef,
    id: number,
    change: Change,
    refusal: Refusal,
  ): Call<'S_SUCCESS' | Refusal> {
    return this.#onEvent(name, remote, id, function* (thread, line, eventId) {
      if (!ask(thread, line, { ...change, eventId })) return yield* answer(refusal);
      const dropped = line.record.listeners.has(eventId) ? undefined : eventId;
      yield* publishListeners(thread, line, dropped);
      return 'S_SUCCESS';
    });
  }

  #onEvent<const Result>(
    name: string,
    remote: ProcessorRef,
    eventId: number,
    body: (thread: Thread, line: LineRef, eventId: number) => Call<Result>,
  ): Call<Result> {
    const line = this.#lineTo(remote, name);
    const event = this.#checkId(eventId);
    return routine(line, name, [eventId], 'neutral', (thread) => body(thread, line, event));
  }

  #lineTo(remote: ProcessorRef, name: string): LineRef {
    const node = this.#node.for(name);
    const id = node.idOf(remote);
    if (id === node.self) return lineOf(node, undefined);
    const connection = connections.get(node, id);
    if (connection?.hasNotify) return lineOf(node, connection);
    throw new MisuseError(
      'A_notRegistered',
      `${node.core.id} has no Notify driver for ${node.nameOf(id)}.`,
      connection ? 'Leave setupNotify on for that remote.' : 'Attach to it first.',
    );
  }

  #checkId(eventId: number): number {
    const { numEvents } = this.#node.settings;
    const hasKey = eventId >>> 16 === SYSTEM_KEY;
    const event = hasKey ? eventId & 0xffff : eventId;
    const cure = `Use ${RESERVED_EVENTS} to ${numEvents - 1}.`;
    if (!isWholeIn(event, 0, numEvents - 1)) {
      throw new MisuseError('A_invArgument', `There is no event ${show(event)}.`, cure);
    }
    if (event >= RESERVED_EVENTS || hasKey) return event;
    throw new MisuseError('A_reservedEvent', `Event ${event} is reserved for IPC itself.`, cure);
  }
}

function adding(listener: NotifyListener): Change {
  checkCallback(listener, 'The listener');
  return { type: 'register', listener, isSingle: false };
}
