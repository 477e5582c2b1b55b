import { step, type Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import { Connection } from './connection.js';
import { openDefaults } from './defaults.js';
import { CHANNEL, CHANNEL_SIZE, connectionOf, WITH_MESSAGES, WITH_NOTIFY } from '../layout.js';
import type { Node } from '../node.js';
import { allocateIn, releaseIn } from '../memory/placement.js';
import type { Status } from '../status.js';
import { privately, readWord, writeWord } from '../steps.js';

/** Sets up Notify, name lookup and the transport. The lower id allocates their memory. */
export function* connect(node: Node, remote: number): Call<Status> {
  if (node.connections[remote]) return 'S_SUCCESS';
  const { setupNotify, setupMessageQ, hasInterruptLine } = node.station.entryFor(remote);
  const hasNotify = setupNotify && hasInterruptLine;
  if (setupMessageQ && !hasNotify) return 'E_FAIL';
  const wanted = (hasNotify ? WITH_NOTIFY : 0) | (setupMessageQ ? WITH_MESSAGES : 0);
  if (remote !== node.owner && node.regions.some((region) => region?.owner === remote)) {
    yield* privately(node, (thread) => openDefaults(node, remote, thread));
  }
  return yield* node.self < remote ? offer(node, remote, wanted) : join(node, remote, wanted);
}

export function* disconnect(node: Node, remote: number): Call {
  const connection = node.connections[remote]!;
  const region = node.region(0);
  const { memory } = region;
  const slot = connectionOf(node.self, remote);
  if ((yield* readWord(memory, slot)) !== connection.offset) {
    return yield* step('changes', (thread) => {
      connection.close(thread);
      reportOrder(node, remote, thread, 'detached');
    });
  }
  yield* writeWord(memory, connection.inbound + CHANNEL.accepted, 0);
  yield* node.needDefaultGate().locked((thread) => {
    memory.write(thread, connection.inbound + CHANNEL.setUp, 0);
    connection.close(thread);
  });
  if (node.self > remote) return;
  yield* writeWord(memory, slot, 0);
  yield* releaseIn({ region, offset: connection.offset }, 2 * CHANNEL_SIZE);
}

function* offer(node: Node, remote: number, wanted: number): Call<Status> {
  const place = yield* allocateIn(node, 0, 2 * CHANNEL_SIZE);
  if (!place) return 'E_MEMORY';
  const { region, offset } = place;
  yield* privately(node, (thread) => {
    for (let word = 0; word < CHANNEL.payloads; word += 4) {
      region.memory.write(thread, offset + word, 0);
      region.memory.write(thread, offset + CHANNEL_SIZE + word, 0);
    }
    const connection = (node.connections[remote] = new Connection(node, remote, offset, wanted));
    region.memory.write(thread, connection.inbound + CHANNEL.setUp, wanted);
  });
  yield* writeWord(region.memory, connectionOf(node.self, remote), offset);
  return 'S_SUCCESS';
}

function* join(node: Node, remote: number, wanted: number): Call<Status> {
  const { memory } = node.region(0);
  const offset = yield* readWord(memory, connectionOf(node.self, remote));
  if (offset === 0) {
    yield* step('changes', (thread) => reportOrder(node, remote, thread, 'attached'));
    return 'E_FAIL';
  }
  const connection = new Connection(node, remote, offset, wanted);
  const offered = yield* readWord(memory, connection.outbound + CHANNEL.setUp);
  yield* step('changes', (thread) => {
    node.connections[remote] = connection;
    memory.write(thread, connection.inbound + CHANNEL.setUp, wanted);
    if (offered !== wanted) reportMismatch(node, remote, thread, offered ^ wanted);
  });
  return 'S_SUCCESS';
}

function reportOrder(node: Node, remote: number, thread: Thread, deed: string): void {
  const [higher, lower] = [node.core.id, node.nameOf(remote)];
  node.bus.report({
    kind: 'attach-order',
    threads: [thread.id],
    objects: [node.handshakes[remote]!.id],
    message: `${higher} ${deed} while ${lower}, the lower id, had no connection set up for it. TI does not check, and writes through a stale pointer.`,
    cure:
      node.settings.procSync === 'NONE'
        ? `Under procSync NONE, ${lower} must attach before ${higher} does, and detach after it. See to that order, or use PAIR.`
        : `The handshake was misled by marks that an earlier boot left. Let ${lower} start before ${higher} attaches, and reset the two together.`,
  });
}

function reportMismatch(node: Node, remote: number, thread: Thread, differs: number): void {
  node.bus.report({
    kind: 'entry-mismatch',
    threads: [thread.id],
    objects: [node.handshakes[remote]!.id],
    message: `${node.core.id} and ${node.nameOf(remote)} disagree about ${differs & WITH_NOTIFY ? 'setupNotify' : 'setupMessageQ'}, so one uses a structure that the other never made.`,
    cure: 'Give setEntryMeta the same values on both sides.',
  });
}
