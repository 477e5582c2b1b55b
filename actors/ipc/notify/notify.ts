import { named } from '../../../base/digest.js';
import { MisuseError, show } from '../../../base/errors.js';
import { call, NO_ARGS, routine, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { checkKey, flag, isWholeIn, word } from '../../runtime/options.js';
import { checkCallback } from '../attach/hooks.js';
import { Connection, connections, connectionSize, lineKey } from '../connection.js';
import { placeFor } from '../heap/allocation.js';
import { CHANNEL, LIBRARY_EVENTS, WITH_NOTIFY } from '../layout.js';
import { passModuleGate, useLocalMemory } from '../local-gates.js';
import type { Place } from '../memory/placement.js';
import type { Node, ProcessorRef } from '../node.js';
import { answer, ask, privately } from '../steps.js';
import { endDriverCall, publishListeners, setEnabled } from './delivery.js';
import { inboxOf } from './inbox.js';
import {
  hasBit,
  lineOf,
  lines,
  type LineRef,
  type LineTypes,
  type NotifyListener,
  type Registration,
} from './line.js';
import { sendEvent, type SendStatus } from './sending.js';

type Change = Omit<Registration, 'eventId'>;

const RESERVED_EVENTS = 5;
const MAX_LINES = 4;
/** In the upper half of an id, it unlocks a reserved event. */
const SYSTEM_KEY = 0xc1d2;

/** `dsp.notify`: interrupts between processors, each with an event id and 32 bits of payload. */
export class NotifyModule {
  readonly #node: Node;
  readonly #lineId: number;

  /** @internal */
  constructor(node: Node, lineId: number = 0) {
    this.#node = node;
    this.#lineId = lineId;
  }

  /** The same calls for another interrupt line, of the `numIntLines` that there are. */
  line(lineId: number): NotifyModule {
    const node = this.#node;
    if (isWholeIn(lineId, 0, MAX_LINES - 1))
      return named(new NotifyModule(node, lineId), `${node.core.id}.notify[${lineId}]`);
    const problem = `There is no interrupt line ${show(lineId)}.`;
    throw new MisuseError('A_invArgument', problem, `Use 0 to ${MAX_LINES - 1}.`);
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
    return inModuleGate(this.#lineTo(remote, 'disable'), NO_ARGS, { type: 'disable' });
  }

  restore(remote: ProcessorRef, key: number): Call {
    const line = this.#lineTo(remote, 'restore');
    checkKey(key, line.id);
    return inModuleGate(line, [key], { type: 'restore', key });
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

  /** Whether it has no listener, and is not reserved. False too if the remote is not attached. */
  eventAvailable(remote: ProcessorRef, eventId: number): boolean {
    const isReserved = isWholeIn(eventId, 0, RESERVED_EVENTS - 1);
    const event = isReserved ? eventId : this.#checkId(eventId);
    if (!this.intLineRegistered(remote) || isReserved || hasBit(LIBRARY_EVENTS, event))
      return false;
    const node = this.#node;
    const key = lineKey(node.idOf(remote), this.#lineId);
    return recorded(() => !lines.get(node, key)?.record.listeners.has(event));
  }

  /** Whether events can be sent to the remote, and registered for. */
  intLineRegistered(remote: ProcessorRef): boolean {
    const node = this.#node.for('intLineRegistered');
    const id = node.idOf(remote);
    if (id === node.self) return this.#lineId === 0;
    return connections.get(node, id)?.lines[this.#lineId]?.hasNotify === true;
  }

  /** 0 where `setEntryMeta` says that there is no interrupt line. */
  numIntLines(remote: ProcessorRef): number {
    const node = this.#node;
    const id = node.idOf(remote);
    if (!node.entryFor(id).hasInterruptLine) return 0;
    return id === node.self ? 1 : node.settings.numIntLines;
  }

  /** How many bytes `attach` needs. */
  sharedMemReq(remote: ProcessorRef): number {
    return this.#node.idOf(remote) === this.#node.self ? 0 : connectionSize(this.#node);
  }

  /** Sets up Notify alone, with no `ipc.start()`. Both sides call it, for the same shared memory. */
  attach(remote: ProcessorRef, sharedAddr: number): Call<'S_SUCCESS' | 'E_INVALIDARG' | 'E_FAIL'> {
    const node = this.#node.for('attach');
    const id = node.idOf(remote);
    return routine(node.ipc, 'Notify.attach', [node.nameOf(id)], 'neutral', function* (thread) {
      if (id === node.self) return yield* answer('E_INVALIDARG');
      if (!node.entryFor(id).hasInterruptLine) return yield* answer('E_FAIL');
      yield* useLocalMemory(thread, node, 'Notify_attach');
      const place = yield* placeFor(
        node,
        { sharedAddr: word(sharedAddr, 'sharedAddr') },
        connectionSize(node),
      );
      return yield* privately(node, () => connectAlone(node, thread, id, place!));
    });
  }

  #change<const Refusal>(
    name: string,
    remote: ProcessorRef,
    id: number,
    change: Change,
    refusal: Refusal,
  ): Call<'S_SUCCESS' | Refusal> {
    const [node, { type, isSingle }] = [this.#node, change];
    return this.#onEvent(name, remote, id, function* (thread, line, eventId) {
      passModuleGate(thread, node, 'Notify', `Notify_${name}`);
      const listeners = recorded(() => line.record.listeners.get(eventId));
      if (!isSingle && (type === 'register' || listeners?.includes(change.listener!)))
        yield* useLocalMemory(thread, node, `Notify_${name}`);
      if (!ask(thread, line, { ...change, eventId })) return yield* answer(refusal);
      const isOn = line.record.listeners.has(eventId);
      yield* publishListeners(thread, line, isOn ? undefined : eventId);
      if (isOn !== (listeners !== undefined)) yield* endDriverCall(line);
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
    const lineId = this.#lineId;
    if (id === node.self && lineId === 0) return lineOf(node, undefined);
    const connection = connections.get(node, id);
    if (connection?.lines[lineId]?.hasNotify) return lineOf(node, connection.lines[lineId]);
    if (id === node.self || connection?.hasNotify) {
      const problem = `${node.core.id} has no interrupt line ${lineId} to ${node.nameOf(id)}.`;
      throw new MisuseError('A_notRegistered', problem, 'Use one below what numIntLines gives.');
    }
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

function inModuleGate<Result>(
  line: LineRef,
  args: readonly unknown[],
  event: LineTypes['event'],
): Call<Result> {
  return call(line, event.type, args, 'changes', (thread) => {
    passModuleGate(thread, line.settings.node, 'Notify', `Notify_${event.type}`);
    thread.send(line, event);
  });
}

function connectAlone(
  node: Node,
  thread: Thread,
  remote: number,
  { region, offset }: Place,
): 'S_SUCCESS' {
  if (connections.get(node, remote)) {
    const problem = `${node.core.id} has a Notify driver for ${node.nameOf(remote)} already.`;
    throw new MisuseError('A_alreadyRegistered', problem, 'Ask intLineRegistered first.');
  }
  const connection = new Connection(node, remote, node.ipc.id, offset, WITH_NOTIFY, region);
  for (const { inbound } of connection.lines) {
    for (const at of [CHANNEL.accepted, CHANNEL.disabled, CHANNEL.pending])
      region.memory.write(thread, inbound + at, 0);
  }
  thread.send(inboxOf(node), { type: 'join', connection });
  return 'S_SUCCESS';
}

function adding(listener: NotifyListener): Change {
  checkCallback(listener, 'The listener');
  return { type: 'register', listener, isSingle: false };
}
