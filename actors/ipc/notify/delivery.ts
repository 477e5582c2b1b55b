import { currentThread, sendStep, step, type Call, type Thread } from '../../runtime/call.js';
import { enterLoop, recorded } from '../../runtime/history.js';
import { outcomeOf } from '../attach/hooks.js';
import { CHANNEL, LIBRARY_EVENTS } from '../layout.js';
import { readWord, writeWord } from '../steps.js';
import { hasBit, type LineRef } from './line.js';

// The steps of the receiving side of a line.

/** Tells the remote which events it may send. One that has lost its last listener is dropped. */
export function* publishListeners(thread: Thread, line: LineRef, dropped?: number): Call {
  const { connection } = line.settings;
  thread.send(line, { type: 'listenersChanged' });
  if (!connection) return yield* step('changes', () => {});
  const { memory, inbound } = connection;
  yield* step('changes', () => {
    const registered = [...line.record.listeners.keys()].reduce((bits, id) => bits | (1 << id), 0);
    memory.write(thread, inbound + CHANNEL.accepted, registered & ~line.record.disabled);
  });
  if (dropped === undefined) return;
  yield* step(
    'changes',
    () => void memory.clearBits(thread, inbound + CHANNEL.pending, 1 << dropped),
  );
}

export function* setEnabled(thread: Thread, line: LineRef, eventId: number, isOn: boolean): Call {
  const { connection } = line.settings;
  thread.send(line, { type: 'setEnabled', eventId, isOn });
  if (!connection) return yield* publishListeners(thread, line);
  const { memory, inbound } = connection;
  yield* writeWord(memory, inbound + CHANNEL.disabled, line.record.disabled);
  yield* publishListeners(thread, line);
  if (isOn) return;
  if (hasBit(yield* readWord(memory, inbound + CHANNEL.pending), eventId))
    yield* deliverOne(line, eventId);
  yield* endDriverCall(line);
}

/** It takes a step only where that makes a difference. */
export function* endDriverCall(line: LineRef): Call {
  if (line.settings.connection && !line.hasTag('enabled'))
    yield* sendStep(line, { type: 'driverDone' });
}

/** In the interrupt: serves the lowest pending event, judged afresh after each. */
export function* deliver(line: LineRef, pending: number): Call {
  const connection = line.settings.connection!;
  const loop = enterLoop();
  for (let left = pending; left !== 0;) {
    loop?.beginRound([left]);
    yield* deliverOne(line, 31 - Math.clz32(left & -left));
    if (connection.isClosed || !line.hasTag('enabled')) return;
    left =
      (yield* readWord(connection.memory, connection.inbound + CHANNEL.pending)) & ~LIBRARY_EVENTS;
  }
}

export function* runListeners(line: LineRef, eventId: number, payload: number): Call {
  publishEvent(line, 'notifyDeliver', currentThread('listener'), eventId, payload);
  for (const listener of recorded(() => line.record.listeners.get(eventId)) ?? [])
    yield* outcomeOf(listener(payload, line.settings.remote, eventId));
}

export function publishEvent(
  { bus, settings: { node, peer } }: LineRef,
  type: 'notifySend' | 'notifyDeliver',
  { id: thread }: Thread,
  eventId: number,
  payload: number,
): void {
  const [from, to] = type === 'notifySend' ? [node.core.id, peer] : [peer, node.core.id];
  bus.publish({ type, time: bus.now, thread, from, to, eventId, payload });
}

/** The slot empties before the listeners run. */
function* deliverOne(line: LineRef, eventId: number): Call {
  const { memory, inbound } = line.settings.connection!;
  const payload = (yield* readWord(memory, inbound + CHANNEL.payloads + 4 * eventId)) >>> 0;
  const pending = yield* step<number>('changes', (thread) =>
    thread.reply(memory.clearBits(thread, inbound + CHANNEL.pending, 1 << eventId)),
  );
  if (hasBit(pending, eventId)) yield* runListeners(line, eventId, payload);
}
