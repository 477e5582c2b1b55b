import { libraryGate } from '../../gates/declare.js';
import type { GateRef } from '../../gates/entries.js';
import { step, type Call } from '../../runtime/call.js';
import { mayNotWait, underLock } from '../../runtime/refusals.js';
import type { Thread } from '../../runtime/call.js';
import type { Waitable } from '../../legacy/entity.js';
import type { Connection } from '../attach/connection.js';
import { CHANNEL, NAME_EVENT, WITH_NOTIFY } from '../layout.js';
import type { NameValue } from './table.js';
import type { Segment } from '../../runtime/shared-memory.js';
import { announceWait, privately, readWord } from '../steps.js';

/** In place of a length: the name is unknown, or its value is a word. */
export const NOT_FOUND = -1;
const WORD = -2;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

export function nameLinkOf(connection: Connection): NameLink {
  return (connection.names ??= new NameLink(connection));
}

/** Name queries over one connection: a round trip through shared memory, one at a time each way. */
export class NameLink implements Waitable {
  readonly id: string;
  readonly purpose = 'resource';
  private turn: GateRef | undefined = undefined;
  private asker: Thread | undefined = undefined;
  private query = 0;

  constructor(private readonly connection: Connection) {
    this.id = connection.node.handshakes[connection.remote]!.id;
  }

  *ask(thread: Thread, table: string, name: string, timeout: number): Call<NameValue | undefined> {
    const { node, memory, outbound, peer } = this.connection;
    const { caller } = thread;
    if (caller === 'lockedTask') throw underLock('A_pendTaskDisabled', thread, `ask ${peer}`);
    if (caller !== 'task') throw mayNotWait(thread, `${peer} for the name '${name}'`);
    if (!((yield* readWord(memory, outbound + CHANNEL.setUp)) & WITH_NOTIFY)) return undefined;
    const turn = (this.turn ??= this.newTurn());
    const key = yield* step<number>('neutral', () => thread.send(turn, { type: 'enter' }));
    const isAnswered = yield* privately(node, () => this.send(thread, table, name, timeout));
    return yield* privately(node, () => {
      thread.send(turn, { type: 'leave', key });
      return isAnswered ? readValue(memory, thread, outbound + CHANNEL.value) : undefined;
    });
  }

  /** In the Swi: answers the remote's query, and wakes whoever waits for an answer to ours. */
  serve(): Call {
    const { connection } = this;
    const { node, memory, inbound, outbound } = connection;
    // A query is the asker's until it is numbered, and then the answerer's until it is answered.
    return privately(node, (thread) => {
      if (connection.isClosed) return;
      const query = memory.read(thread, inbound + CHANNEL.asked);
      if (query !== memory.read(thread, inbound + CHANNEL.answered)) {
        const [table, name] = [CHANNEL.table, CHANNEL.name].map((at) =>
          decoder.decode(readValue(memory, thread, inbound + at) as Uint8Array),
        );
        const value = node.tables.get(table!)?.getLocal(name!);
        writeValue(memory, thread, inbound + CHANNEL.value, value);
        memory.write(thread, inbound + CHANNEL.answered, query);
        connection.raise(thread, NAME_EVENT);
      }
      if (this.asker && memory.read(thread, outbound + CHANNEL.answered) === this.query) {
        this.wakeAsker(true, thread);
      }
    });
  }

  withdraw(): void {
    this.asker = undefined;
  }

  close(thread: Thread): void {
    if (this.asker) this.wakeAsker(false, thread);
  }

  private send(thread: Thread, table: string, name: string, timeout: number): boolean {
    const { connection } = this;
    const { memory, outbound, peer } = connection;
    if (connection.isClosed) return false;
    writeValue(memory, thread, outbound + CHANNEL.table, encoder.encode(table));
    writeValue(memory, thread, outbound + CHANNEL.name, encoder.encode(name));
    this.query = memory.read(thread, outbound + CHANNEL.asked) + 1;
    memory.write(thread, outbound + CHANNEL.asked, this.query);
    connection.raise(thread, NAME_EVENT);
    this.asker = thread;
    announceWait(thread, 'reply', this.id, peer);
    thread.block(this, Math.max(1, timeout));
    return false;
  }

  private wakeAsker(isAnswered: boolean, by: Thread): void {
    this.asker!.wake(isAnswered, by);
    this.asker = undefined;
  }

  /** It outlives the connection, since a task may be inside when that is taken down. */
  private newTurn(): GateRef {
    const { node, remote } = this.connection;
    return libraryGate(node.core, 'gateMutex', `NameServer.turn:${remote}`);
  }
}

function writeValue(memory: Segment, by: Thread, at: number, value: NameValue | undefined): void {
  if (value === undefined) return void memory.write(by, at, NOT_FOUND);
  memory.write(by, at, typeof value === 'number' ? WORD : value.length);
  if (typeof value === 'number') return void memory.write(by, at + 4, value);
  for (let i = 0; i < value.length; i += 4) {
    const word = value[i]! | (value[i + 1]! << 8) | (value[i + 2]! << 16) | (value[i + 3]! << 24);
    memory.write(by, at + 4 + i, word);
  }
}

function readValue(memory: Segment, by: Thread, at: number): NameValue | undefined {
  const length = memory.read(by, at);
  if (length === WORD) return memory.read(by, at + 4) >>> 0;
  if (length === NOT_FOUND) return undefined;
  const bytes = new Uint8Array(length);
  for (let i = 0, word = 0; i < length; i++) {
    word = i % 4 === 0 ? memory.read(by, at + 4 + i) : word >> 8;
    bytes[i] = word;
  }
  return bytes;
}
