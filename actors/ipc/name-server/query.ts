import { MisuseError, show, UNCHECKED } from '../../../base/errors.js';
import type { EffectOf } from '../../../machines/effects.js';
import { nameQueryMachine } from '../../../machines/ipc/name-query.js';
import { libraryGate } from '../../gates/declare.js';
import type { GateRef, GateTypes } from '../../gates/entries.js';
import { sendStep, type Call, type Thread, type ThreadRef } from '../../runtime/call.js';
import { asStated, defineObject } from '../../runtime/definition.js';
import type { Ref, Self, Types } from '../../runtime/ref.js';
import { mayNotWait, underLock } from '../../runtime/refusals.js';
import type { Connection } from '../connection.js';
import { Listing } from '../directory.js';
import { CHANNEL, NAME_EVENT, WITH_NOTIFY } from '../layout.js';
import { readValue, writeValue } from '../memory/values.js';
import { leftToCaller, replyWith, runProtocol } from '../protocol.js';
import { MAX_NAME_LEN } from '../settings.js';
import { announceWait, privately, readWord } from '../steps.js';
import { findTable, localValue, type NameValue } from './table.js';

type Ask = { readonly type: 'ask'; readonly name: string };
type Send = {
  readonly type: 'send';
  readonly table: string;
  readonly name: string;
  readonly timeout: number;
};

interface QueryTypes extends Types {
  readonly settings: Connection;
  /** `query` is the number of the latest that this processor sent. */
  readonly record: { asker: ThreadRef | undefined; query: number };
  readonly event:
    | Ask
    | Send
    | { readonly type: 'checked'; readonly isRemoteSetUp: boolean }
    | { readonly type: 'serve' | 'withdraw' | 'close' };
}

type Machine = typeof nameQueryMachine;

const [encoder, decoder] = [new TextEncoder(), new TextDecoder()];

export const queries = /* @__PURE__ */ new Listing<Ref<QueryTypes>>('queries');

/** A query is the asker's until it is numbered, and then the answerer's until it is answered. */
const nameQuery = /* @__PURE__ */ defineObject<QueryTypes, Machine>({
  kind: 'nameQuery',
  machine: nameQueryMachine,
  initial: () => ({ asker: undefined, query: 0 }),
  view: ({ settings, record }) => ({ remote: settings.peer, asker: record.asker?.id ?? null }),
  // The numbers of queries count only as whether the latest has been answered.
  stateOf({ settings: { memory, outbound }, record: { asker } }, store) {
    store.describeAlways();
    return [
      asker,
      memory.peek(outbound + CHANNEL.asked) === memory.peek(outbound + CHANNEL.answered),
    ];
  },

  facts: {
    ask: (_, __, { caller }: ThreadRef) => ({ caller }),
    checked: asStated,
    serve: ({ settings: { memory, inbound, isClosed } }, _, by: ThreadRef) => ({
      isAsked:
        !isClosed &&
        memory.read(by, inbound + CHANNEL.asked) !== memory.read(by, inbound + CHANNEL.answered),
    }),
    look: ({ settings: { memory, outbound }, record: { asker, query } }, _, by: ThreadRef) => ({
      isAnswered: asker !== undefined && memory.read(by, outbound + CHANNEL.answered) === query,
    }),
  },

  effects: {
    ...leftToCaller(nameQueryMachine),
    writeQuery({ settings: { memory, outbound }, record }, { table, name }: Send, by: ThreadRef) {
      writeValue(memory, by, outbound + CHANNEL.table, encoder.encode(table));
      writeValue(memory, by, outbound + CHANNEL.name, encoder.encode(name));
      record.query = memory.read(by, outbound + CHANNEL.asked) + 1;
      memory.write(by, outbound + CHANNEL.asked, record.query, 0);
    },
    writeAnswer({ settings: { node, memory, inbound } }, _: unknown, by: ThreadRef) {
      const [table, name] = [CHANNEL.table, CHANNEL.name].map((at) =>
        decoder.decode(readValue(memory, by, inbound + at) as Uint8Array),
      );
      writeValue(memory, by, inbound + CHANNEL.value, localValue(findTable(node, table!), name!));
      memory.write(by, inbound + CHANNEL.answered, memory.peek(inbound + CHANNEL.asked), 0);
    },
    interruptRemote: ({ settings }, _: unknown, by: ThreadRef) =>
      void settings.raise(by, NAME_EVENT),
    block(self, event: Send, asker: ThreadRef) {
      const [{ handshake: on, peer }, timeout] = [self.settings, Math.max(1, event.timeout)];
      self.record.asker = asker;
      announceWait(asker, 'reply', on, peer);
      self.send(asker, { type: 'block', purpose: 'resource', timeout, value: 'E_TIMEOUT', on });
    },
    wakeAnswered: (self, _, by) => wakeAsker(self, true, by),
    wakeUnanswered: (self, _, by) => wakeAsker(self, false, by),
    forgetAsker: ({ record }) => void (record.asker = undefined),
    giveUp: replyWith(false),
    A_pendTaskDisabled({ settings }, _: unknown, thread: ThreadRef) {
      throw underLock('A_pendTaskDisabled', thread, `ask ${settings.peer}`);
    },
    A_badContext({ settings }, { name }: Ask, thread: ThreadRef) {
      throw mayNotWait(thread, `${settings.peer} for the name '${name}'`);
    },
  },

  on: {
    created: (self) => queries.set(self, self.settings.node, self.settings.remote, self),
    serve(self, event, swi) {
      self.raise(event, swi);
      self.raise({ type: 'look' }, swi);
    },
  },
});

export function queryOf(connection: Connection): Ref<QueryTypes> {
  const { node, remote, peer } = connection;
  return (
    queries.get(node, remote) ??
    node.create(nameQuery, node.originOf('NameQuery', peer), connection)
  );
}

/** Takes the steps of one query, and gives the answer. */
export function* askRemote(
  thread: Thread,
  connection: Connection,
  table: string,
  name: string,
  timeout: number,
): Call<NameValue | 'E_TIMEOUT' | undefined> {
  const { node, memory, outbound, remote } = connection;
  if (encoder.encode(name).length >= MAX_NAME_LEN) {
    throw new MisuseError(
      UNCHECKED,
      `The name ${show(name)} is too long for a query to ${connection.peer}. TI does not check, and would write past its buffer.`,
      `Keep it under ${MAX_NAME_LEN} bytes.`,
    );
  }
  const query = queryOf(connection);
  // It outlives the connection, since a task may be inside when that is taken down.
  const turn = (): GateRef => libraryGate(node.core, 'gateMutex', `NameServer.turn:${remote}`);
  let key = 0;
  let isAnswered: boolean | 'E_TIMEOUT' = false;
  let value: NameValue | 'E_TIMEOUT' | undefined;
  yield* runProtocol(thread, query, { type: 'ask', name }, function* (action: EffectOf<Machine>) {
    switch (action) {
      case 'readSetUp': {
        const setUp = yield* readWord(memory, outbound + CHANNEL.setUp);
        return { type: 'checked', isRemoteSetUp: (setUp & WITH_NOTIFY) !== 0 } as const;
      }
      case 'takeTurn':
        key = yield* sendStep<GateTypes['event'], number>(turn(), { type: 'enter' }, 'neutral');
        return;
      case 'sendAndWait':
        isAnswered = yield* privately(node, () => {
          thread.send(query, { type: 'send', table, name, timeout });
          return query.record.asker === thread && ('E_TIMEOUT' as const);
        });
        return;
      case 'readAnswer':
        value = yield* privately(node, () => {
          thread.send(turn(), { type: 'leave', key });
          if (isAnswered === 'E_TIMEOUT') return isAnswered;
          return isAnswered ? readValue(memory, thread, outbound + CHANNEL.value) : undefined;
        });
        return 'S_SUCCESS';
      default:
        return action;
    }
  });
  return value;
}

function wakeAsker(self: Self<QueryTypes>, value: boolean, by: Ref | undefined): void {
  self.send(self.record.asker!, { type: 'wake', value, by });
  self.record.asker = undefined;
}
