import { MisuseError, show } from '../../../base/errors.js';
import { checkKey } from '../../runtime/options.js';
import { call, routine, type Call } from '../../runtime/call.js';
import { flag, isWholeIn, word } from '../../runtime/options.js';
import { checkCallback } from '../attach/hooks.js';
import { CHORES } from '../layout.js';
import type { ProcessorRef } from '../node.js';
import { NotifyLine, type NotifyListener, type SendStatus } from './line.js';
import type { Station } from '../station.js';
import { answer } from '../steps.js';

const RESERVED_EVENTS = 5;
/** In the upper half of an id, it unlocks a reserved event. */
const SYSTEM_KEY = 0xc1d2;

/** `dsp.notify`: interrupts between processors, each with an event id and 32 bits of payload. */
export class NotifyModule {
  readonly #station: Station;

  /** @internal */
  constructor(station: Station) {
    this.#station = station;
  }

  /** Adds a listener for the event from `remote`. Ids 0 to 4 are reserved. */
  registerEvent(
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    return this.#register('registerEvent', remote, eventId, listener);
  }

  /** Adds a listener that allows no other. */
  registerEventSingle(
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    return this.#register('registerEventSingle', remote, eventId, listener);
  }

  /** Removing the last listener drops an event that is pending. */
  unregisterEvent(
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_NOTFOUND'> {
    return this.#onEvent('unregisterEvent', remote, eventId, function* (line, event) {
      const listeners = line.listeners.get(event) ?? [];
      const index = line.singles.has(event) ? -1 : listeners.indexOf(listener);
      if (index < 0) return yield* answer('E_NOTFOUND');
      if (listeners.length === 1) line.listeners.delete(event);
      else line.listeners.set(event, listeners.toSpliced(index, 1));
      yield* line.publish(listeners.length === 1 ? event : undefined);
      return 'S_SUCCESS';
    });
  }

  unregisterEventSingle(remote: ProcessorRef, eventId: number): Call<'S_SUCCESS' | 'E_FAIL'> {
    return this.#onEvent('unregisterEventSingle', remote, eventId, function* (line, event) {
      if (!line.singles.delete(event)) return yield* answer('E_FAIL');
      line.listeners.delete(event);
      yield* line.publish(event);
      return 'S_SUCCESS';
    });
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
      event: this.#checkId(eventId),
      payload: word(payload, 'a payload'),
      waitClear: flag(waitClear, 'waitClear'),
    };
    return routine(line, 'sendEvent', [eventId, payload], 'reads', (thread) =>
      line.sendEvent({ ...sending, thread, polls: 0, key: 0 }),
    );
  }

  /** Holds back every event from `remote`, messages included, and gives the key for `restore`. */
  disable(remote: ProcessorRef): Call<number> {
    const line = this.#lineTo(remote, 'disable');
    return call(line, 'disable', [], 'changes', (thread) => thread.reply(line.disable()));
  }

  restore(remote: ProcessorRef, key: number): Call {
    const line = this.#lineTo(remote, 'restore');
    checkKey(key, line.id);
    return call(line, 'restore', [key], 'changes', () => line.restore(key));
  }

  /** It does not nest. An occurrence that is pending is delivered during the call. */
  disableEvent(remote: ProcessorRef, eventId: number): Call {
    return this.#onEvent('disableEvent', remote, eventId, (line, id) => line.setEnabled(id, false));
  }

  enableEvent(remote: ProcessorRef, eventId: number): Call {
    return this.#onEvent('enableEvent', remote, eventId, (line, id) => line.setEnabled(id, true));
  }

  #register(
    name: string,
    remote: ProcessorRef,
    eventId: number,
    listener: NotifyListener,
  ): Call<'S_SUCCESS' | 'E_ALREADYEXISTS'> {
    checkCallback(listener, 'The listener');
    const isSingle = name === 'registerEventSingle';
    return this.#onEvent(name, remote, eventId, function* (line, event) {
      const { listeners, singles } = line;
      const isTaken = isSingle ? listeners.has(event) : singles.has(event);
      if (isTaken || CHORES & (1 << event)) return yield* answer('E_ALREADYEXISTS');
      if (isSingle) singles.add(event);
      listeners.set(event, [...(listeners.get(event) ?? []), listener]);
      yield* line.publish();
      return 'S_SUCCESS';
    });
  }

  #onEvent<const Result>(
    name: string,
    remote: ProcessorRef,
    eventId: number,
    body: (line: NotifyLine, event: number) => Call<Result>,
  ): Call<Result> {
    const line = this.#lineTo(remote, name);
    const event = this.#checkId(eventId);
    return routine(line, name, [eventId], 'neutral', () => body(line, event));
  }

  #lineTo(remote: ProcessorRef, name: string): NotifyLine {
    const node = this.#station.nodeFor(name);
    const id = node.idOf(remote);
    if (id === node.self) return (node.loopback ??= node.add(new NotifyLine(node, undefined)));
    const connection = node.connections[id];
    if (connection?.hasNotify) return connection.line;
    throw new MisuseError(
      'A_notRegistered',
      `${node.core.id} has no Notify driver for ${node.nameOf(id)}.`,
      connection ? 'Leave setupNotify on for that remote.' : 'Attach to it first.',
    );
  }

  #checkId(eventId: number): number {
    const { numEvents } = this.#station.settings;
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
