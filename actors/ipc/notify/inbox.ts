import { libraryHwi, type HwiRef } from '../../kernel/hwi.js';
import { librarySwi, type SwiRef } from '../../kernel/swi.js';
import { currentThread, sendStep, type Call, type ThreadRef } from '../../runtime/call.js';
import { definePlainObject } from '../../runtime/definition.js';
import { enterLoop, recorded } from '../../runtime/history.js';
import type { Address, Ref, Self, Types } from '../../runtime/ref.js';
import { connections, inboxes, type Connection, type ConnectionEvent } from '../connection.js';
import { ONLY } from '../directory.js';
import { inGate, needDefaultGate } from '../gate-mp/sections.js';
import { CHANNEL, LIBRARY_EVENTS, NAME_EVENT, TRANSPORT_EVENT } from '../layout.js';
import { transportOf, transports } from '../message-q/transport.js';
import { queries, queryOf } from '../name-server/query.js';
import type { Node } from '../node.js';
import { ask, privately } from '../steps.js';
import { deliver } from './delivery.js';
import { hasBit, lineOf, lines } from './line.js';

/** The library's two Swis. As in TI's code, that for names has the lowest priority. */
const SWIS = {
  transport: { event: TRANSPORT_EVENT, priority: undefined },
  nameServer: { event: NAME_EVENT, priority: 0 },
};

type Job = keyof typeof SWIS;

const JOBS = Object.keys(SWIS) as Job[];

interface InboxTypes extends Types {
  readonly settings: Node;
  readonly record: {
    hwi: HwiRef | undefined;
    readonly swis: Partial<Record<Job, SwiRef>>;
    /** Their doorbells have rung, and the interrupt has yet to look. */
    readonly rung: Connection[];
    /** What the interrupt has left to each Swi. */
    readonly pendingWork: Record<Job, Connection[]>;
  };
  /** `look` takes the library's events of the first that rang, and is answered with the model's. */
  readonly event:
    ConnectionEvent | { readonly type: 'look' } | { readonly type: 'takeWork'; readonly job: Job };
}

/**
 * Answers a processor's doorbell. An interrupt runs the Notify listeners, and leaves messages and
 * name queries to Swis, so no task has to run for either.
 */
const inbox = /* @__PURE__ */ definePlainObject<InboxTypes>({
  kind: 'inbox',
  initial: () => ({
    hwi: undefined,
    swis: {},
    rung: [],
    pendingWork: { transport: [], nameServer: [] },
  }),
  on: {
    created(self) {
      const { settings: node } = self;
      inboxes.set(self, node, ONLY, self);
      node.memory.listen(node.self, (from) => {
        const all = connections.get(node, from)?.lines ?? [];
        for (const connection of all.length > 1 ? all.filter(hasPending) : all)
          node.core.runtime.send(inboxOf(node), { type: 'ring', connection });
      });
    },
    ring(self, { connection }) {
      const line = lines.get(self.settings, connection.key);
      if (line) self.send(line, { type: 'ring' });
      else interrupt(self, connection);
    },
    interrupt: (self, { connection }) => interrupt(self, connection),
    look(self, _, hwi: ThreadRef) {
      const { record, settings: node } = self;
      const connection = record.rung.shift()!;
      if (connection.isClosed || lines.get(node, connection.key)?.hasTag('enabled') === false)
        return;
      const { memory, inbound } = connection;
      const pending = memory.clearBits(hwi, inbound + CHANNEL.pending, LIBRARY_EVENTS);
      if (pending & ~LIBRARY_EVENTS)
        self.send(hwi, { type: 'reply', value: pending & ~LIBRARY_EVENTS });
      for (const job of JOBS) {
        const { event, priority } = SWIS[job];
        const waiting = record.pendingWork[job];
        if (!hasBit(pending, event)) continue;
        if (!waiting.includes(connection)) waiting.push(connection);
        const swi = (record.swis[job] ??= librarySwi(
          node.core,
          node.originOf('Ipc', `${job}()`),
          doWork.bind(undefined, self, job),
          priority,
        ));
        self.forward(swi, { type: 'post' }, hwi);
      }
    },
    takeWork: (self, { job }, swi: ThreadRef) =>
      self.send(swi, { type: 'reply', value: self.record.pendingWork[job].shift() }),
    join(self, { connection }, thread: ThreadRef) {
      if (connection.lines.length > 1) self.settings.memory.cover();
      connections.set(self, self.settings, connection.remote, connection);
      for (const { memory, inbound, setUp } of connection.lines)
        memory.write(thread, inbound + CHANNEL.setUp, setUp);
    },
    leave(self, { connection }, thread: ThreadRef) {
      for (const { memory, inbound } of connection.lines)
        memory.write(thread, inbound + CHANNEL.setUp, 0);
      close(self, connection, thread);
    },
    close: (self, { connection }, thread: ThreadRef) => close(self, connection, thread),
  },
});

export function inboxOf(node: Node): Address<ConnectionEvent> {
  return inboxes.get(node, ONLY) ?? node.createHidden(inbox, '(IPC inbox)', node);
}

function interrupt(self: Self<InboxTypes>, connection: Connection): void {
  const { record, settings: node } = self;
  if (!record.rung.includes(connection)) record.rung.push(connection);
  record.hwi ??= libraryHwi(node.core, node.originOf('Ipc', 'doorbell()'), {
    priority: 0,
    body: serve.bind(undefined, self),
  });
  self.send(record.hwi, { type: 'raise', by: connection.peer });
}

function close(self: Self<InboxTypes>, connection: Connection, thread: ThreadRef): void {
  const { node, remote } = connection;
  connections.set(self, node, remote, undefined);
  for (const { key } of connection.lines) {
    for (const listing of [queries, transports, lines]) {
      const part: Ref | undefined = listing.get(node, key);
      if (!part) continue;
      self.forward(part, { type: 'close' }, thread);
      listing.set(self, node, key, undefined);
      node.core.runtime.remove(part);
    }
  }
}

/** All the lines from one remote share a doorbell. */
function hasPending({ memory, inbound }: Connection): boolean {
  return memory.peek(inbound + CHANNEL.pending) !== 0;
}

function* serve(self: Ref<InboxTypes>): Call {
  const loop = enterLoop();
  for (let connection; (connection = recorded(() => self.record.rung[0]));) {
    loop?.beginRound([connection]);
    const pending: number | undefined = yield* sendStep(self, { type: 'look' });
    if (pending) yield* deliver(lineOf(self.settings, connection), pending);
  }
}

function* doWork(self: Ref<InboxTypes>, job: Job): Call {
  const swi = currentThread(job);
  const node = self.settings;
  const loop = enterLoop();
  while (recorded(() => self.record.pendingWork[job].length > 0)) {
    loop?.beginRound([job]);
    const connection = ask<Connection>(swi, self, { type: 'takeWork', job });
    if (connection.isClosed) continue;
    if (job === 'transport')
      yield* inGate(needDefaultGate(node), transportOf(connection), { type: 'drain' });
    else {
      const query = queryOf(connection);
      yield* privately(node, () => swi.send(query, { type: 'serve' }));
    }
  }
}
