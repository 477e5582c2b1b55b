import { ModelError } from '../../../base/errors.js';
import { step, type Call, type Thread } from '../../runtime/call.js';
import { recorded } from '../../runtime/history.js';
import { Connection, connections, connectionSize } from '../connection.js';
import { inGate, needDefaultGate } from '../gate-mp/sections.js';
import { allocateIn, releaseIn } from '../heap/allocation.js';
import {
  CHANNEL,
  CHANNEL_SIZE,
  connectionOf,
  WITH_LINES,
  WITH_MESSAGES,
  WITH_NOTIFY,
} from '../layout.js';
import { inboxOf } from '../notify/inbox.js';
import type { Status } from '../status.js';
import { privately, readWord, writeWord } from '../steps.js';
import type { HandshakeRef } from './handshake.js';

/** Sets up Notify, name lookup and the transport. The lower id allocates their memory. */
export function* connect(handshake: HandshakeRef): Call<Status> {
  const { node, remote } = handshake.settings;
  const earlier = connections.get(node, remote);
  if (earlier?.isNotifyAlone) {
    throw new ModelError(
      `${node.core.id} attaches to ${earlier.peer}, to which notify.attach has connected it. To mix the two is not modelled.`,
      'Use ipc.attach alone, which sets Notify up too.',
    );
  }
  if (earlier) return 'S_SUCCESS';
  const { setupNotify, setupMessageQ, hasInterruptLine } = node.entryFor(remote);
  const hasNotify = setupNotify && hasInterruptLine;
  if (setupMessageQ && !hasNotify) return 'E_FAIL';
  const wanted =
    (hasNotify ? WITH_NOTIFY : 0) |
    (setupMessageQ ? WITH_MESSAGES : 0) |
    (WITH_LINES * (node.settings.numIntLines - 1));
  return yield* node.self < remote ? offer(handshake, wanted) : join(handshake, wanted);
}

export function* disconnect(handshake: HandshakeRef): Call {
  const { node, remote } = handshake.settings;
  const connection = connections.get(node, remote)!;
  const region = node.region(0);
  const { memory } = region;
  const slot = connectionOf(node.self, remote);
  if ((yield* readWord(memory, slot)) !== connection.offset) {
    return yield* step('changes', (thread) => {
      thread.send(inboxOf(node), { type: 'close', connection });
      reportOrder(handshake, thread, 'detached');
    });
  }
  for (const { inbound } of connection.lines)
    yield* writeWord(memory, inbound + CHANNEL.accepted, 0);
  yield* inGate(needDefaultGate(node), inboxOf(node), { type: 'leave', connection });
  if (node.self > remote) return;
  yield* writeWord(memory, slot, 0);
  yield* releaseIn(node, { region, offset: connection.offset }, connectionSize(node));
}

function* offer(handshake: HandshakeRef, wanted: number): Call<Status> {
  const { node, remote } = handshake.settings;
  const place = yield* allocateIn(node, 0, connectionSize(node));
  if (!place) return 'E_MEMORY';
  const { region, offset } = place;
  yield* privately(node, (thread) => {
    const connection = new Connection(node, remote, handshake.id, offset, wanted);
    for (const line of connection.lines) {
      for (let word = 0; word < CHANNEL.payloads; word += 4) {
        region.memory.write(thread, line.offset + word, 0);
        region.memory.write(thread, line.offset + CHANNEL_SIZE + word, 0);
      }
    }
    thread.send(inboxOf(node), { type: 'join', connection });
  });
  yield* writeWord(region.memory, connectionOf(node.self, remote), offset);
  return 'S_SUCCESS';
}

function* join(handshake: HandshakeRef, wanted: number): Call<Status> {
  const { node, remote } = handshake.settings;
  const { memory } = node.region(0);
  const offset = yield* readWord(memory, connectionOf(node.self, remote));
  if (offset === 0) {
    yield* step('changes', (thread) => reportOrder(handshake, thread, 'attached'));
    return 'E_FAIL';
  }
  const connection = recorded(() => new Connection(node, remote, handshake.id, offset, wanted));
  const offered = yield* readWord(memory, connection.outbound + CHANNEL.setUp);
  yield* step('changes', (thread) => {
    thread.send(inboxOf(node), { type: 'join', connection });
    if (offered !== wanted) reportMismatch(handshake, thread, offered ^ wanted);
  });
  return 'S_SUCCESS';
}

function reportOrder(handshake: HandshakeRef, thread: Thread, action: string): void {
  const { node, remote } = handshake.settings;
  const [higher, lower] = [node.core.id, node.nameOf(remote)];
  node.bus.report({
    kind: 'attach-order',
    threads: [thread.id],
    objects: [handshake.id],
    message: `${higher} ${action} while ${lower}, the lower id, had no connection set up for it. TI does not check, and writes through a stale pointer.`,
    cure:
      node.settings.procSync === 'NONE'
        ? `Under procSync NONE, ${lower} must attach before ${higher} does, and detach after it. See to that order, or use PAIR.`
        : `The handshake was misled by marks that an earlier boot left. Let ${lower} start before ${higher} attaches, and reset the two together.`,
  });
}

function reportMismatch(handshake: HandshakeRef, thread: Thread, differs: number): void {
  const { node, remote } = handshake.settings;
  const isOfLines = (differs & (WITH_NOTIFY | WITH_MESSAGES)) === 0;
  const entry = differs & WITH_NOTIFY ? 'setupNotify' : 'setupMessageQ';
  node.bus.report({
    kind: 'entry-mismatch',
    threads: [thread.id],
    objects: [handshake.id],
    message: `${node.core.id} and ${node.nameOf(remote)} disagree about ${isOfLines ? 'numIntLines' : entry}, so one uses a structure that the other never made.`,
    cure: `Give ${isOfLines ? 'it the same value' : 'setEntryMeta the same values'} on both sides.`,
  });
}
