import { ModelError, show } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import type { Duration } from '../../base/time.js';
import { socketMachine } from '../../machines/net/socket.js';
import { sizeOf, type Datagram, type Endpoint, type Payload } from '../../streams/net/frame.js';
import { argsOf, timeoutOf, type Call } from '../runtime/call.js';
import { copyOf } from '../runtime/copy.js';
import { defineObject } from '../runtime/definition.js';
import { Handle } from '../runtime/handle.js';
import { checkName, checkOptions, type ObjectOptions } from '../runtime/options.js';
import { requireBuilder, waitRefusals } from '../runtime/refusals.js';
import { WaitQueue } from '../runtime/wait-queue.js';
import type { Waiter } from '../runtime/waiter.js';
import { originUnder } from './origin.js';
import { checkEndpoint, checkPayload, checkPort, type SendResult } from './packet.js';
import type {
  DatagramArrival,
  Recv,
  SocketRef,
  SocketSend,
  SocketTypes,
  StackRef,
} from './refs.js';
import { stackCall } from './stack-call.js';
import type { SocketData } from './views.js';

export interface SocketOptions extends ObjectOptions {
  /** By default it gets a free one. */
  readonly port?: number;
  /** The one endpoint that it talks with. Only a connected socket hears of ICMP errors. */
  readonly connect?: Endpoint;
}

/** TI's `SockUdpRxLimit`, in bytes. */
const RECEIVE_LIMIT = 8192;
const FIRST_FREE_PORT = 49_152;

const hasOneWaiter = ({ record }: SocketRef) => ({ isLast: record.waiters.size === 1 });

const socket = /* @__PURE__ */ defineObject<SocketTypes, typeof socketMachine>({
  kind: 'socket',
  machine: socketMachine,
  initial: () => ({ port: 0, waiters: new WaitQueue(), received: new Fifo(), bytes: 0 }),
  view: ({ settings, record: { port, received, waiters } }, limit) => ({
    port,
    connect: settings.remote ?? null,
    count: received.size,
    waiters: waiters.ids(limit),
  }),

  facts: {
    send: ({ record }) => ({ hasData: record.received.size > 0 }),
    recv: ({ record: { received } }, { timeout }, { caller }: Waiter) => ({
      caller,
      canWait: timeout > 0,
      hasData: received.size > 0,
      isLast: received.size === 1,
    }),
    datagram: (self, { datagram }) => ({
      isFull: self.record.bytes + costOf(datagram) > RECEIVE_LIMIT,
      ...hasOneWaiter(self),
    }),
    unreachable: hasOneWaiter,
    withdraw: hasOneWaiter,
  },

  effects: {
    output(self, { data, to }: SocketSend, caller: Waiter) {
      const { record, settings, id } = self;
      const sender = { socket: id, thread: caller.id, site: caller.callSite };
      // The stack or a route answers again if it refuses.
      self.send(caller, { type: 'reply', value: 'ok' });
      self.send(settings.stack, { type: 'output', port: record.port, to, data, sender, caller });
    },
    store({ record, bus, id: object }, { datagram }: DatagramArrival) {
      record.bytes += costOf(datagram);
      record.received.push(datagram);
      bus.publish({ type: 'signal', time: bus.now, object, count: record.received.size });
    },
    overflow({ settings, bus, id, site }, { datagram: { from } }: DatagramArrival) {
      bus.report({
        kind: 'socket-overflow',
        threads: [],
        objects: [id, settings.stack.id],
        sites: site ? [site] : [],
        message: `${id} had no room left in its ${RECEIVE_LIMIT} bytes, so a datagram from ${from.ip} was lost.`,
        cure: 'Call recv more often, or raise the priority of the task that does.',
      });
    },
    takeOldest(self, _, caller: Waiter) {
      const { record, bus, id: object } = self;
      const oldest = record.received.shift()!;
      const count = record.received.size;
      record.bytes -= costOf(oldest);
      bus.publish({ type: 'consume', time: bus.now, object, thread: caller.id, count });
      self.send(caller, { type: 'reply', value: oldest });
    },
    enqueue(self, { timeout }: Recv, caller: Waiter) {
      self.send(caller, { type: 'block', purpose: 'signal', timeout, value: 'EWOULDBLOCK' });
      self.record.waiters.push(caller);
    },
    dequeue: ({ record }, _, waiter: Waiter) => record.waiters.remove(waiter),
    handOver: (self, { datagram, caller }: DatagramArrival) =>
      self.send(self.record.waiters.shift()!, { type: 'wake', value: datagram, by: caller }),
    wakeWithError(self) {
      const waiter = self.record.waiters.shift()!;
      self.send(waiter, { type: 'wake', value: 'EHOSTUNREACH', by: undefined });
    },
    EWOULDBLOCK: (self, _, caller: Waiter) =>
      self.send(caller, { type: 'reply', value: 'EWOULDBLOCK', impact: 'reads' }),
    EHOSTUNREACH: (self, _, caller: Waiter) =>
      self.send(caller, { type: 'reply', value: 'EHOSTUNREACH' }),
    ...waitRefusals,
  },

  on: {
    bind(self, { port }) {
      self.record.port = port;
      self.send(self.settings.stack, { type: 'takePort', port });
    },
    datagram(self, event) {
      const { from, to, data } = event.datagram;
      if (!self.settings.remote || isConnectedTo(self, from))
        self.raise({ ...event, datagram: copyOf({ from, to, data }) });
    },
    unreachable(self, event) {
      if (isConnectedTo(self, event.to)) self.raise(event);
    },
    reboot: (self) => self.restart({ port: self.record.port }),
  },
});

function isConnectedTo({ settings: { remote } }: SocketRef, { ip, port }: Endpoint): boolean {
  return remote?.ip === ip && remote.port === port;
}

/** An empty datagram counts too, or they could pile up without end. */
function costOf({ data }: Datagram): number {
  return Math.max(1, sizeOf(data));
}

/** A UDP socket. */
export class Socket extends Handle<SocketData> {
  /** @internal */
  declare readonly refType: SocketRef;

  /** Sends to the endpoint that it is connected to. */
  send(data: Payload): Call<SendResult> {
    const { remote } = this.ref.settings;
    if (remote) return this.#output('send', data, remote);
    throw new ModelError(
      `${this.id} is not connected, so send has nowhere to go.`,
      'Use sendTo(data, { ip, port }), or declare it with connect.',
    );
  }

  /**
   * Never waits. `'ok'` means only that the stack took the datagram: it may still wait for ARP.
   *
   * @example
   * const result = yield* socket.sendTo('21.5', { ip: '192.168.1.20', port: 7000 });
   */
  sendTo(data: Payload, to: Endpoint): Call<SendResult> {
    return this.#output('sendTo', data, checkEndpoint(to, 'the destination of a send'));
  }

  /** Takes the oldest datagram, waiting for one. It gives `'EWOULDBLOCK'` if none came in time. */
  recv(timeout?: Duration): Call<Datagram | 'EWOULDBLOCK' | 'EHOSTUNREACH'> {
    const event: Recv = { type: 'recv', timeout: timeoutOf(timeout, 'recv') };
    return stackCall(this.ref, 'recv', argsOf(timeout), (thread) => thread.send(this.ref, event));
  }

  #output(name: string, data: Payload, to: Endpoint): Call<SendResult> {
    const event: SocketSend = { type: 'send', data: checkPayload(data), to };
    return stackCall(this.ref, name, [event.data, to], (thread) => thread.send(this.ref, event));
  }
}

export function declareSocket(stack: StackRef, name: string, options: SocketOptions): Socket {
  const { runtime } = stack.settings.core;
  const owner = `socket ${show(checkName(name, 'socket'))}`;
  requireBuilder(runtime, `${stack.id}.socket`);
  const { port: given, connect } = checkOptions(options, ['port', 'connect', 'findings'], owner);
  const port = given === undefined ? freePort(stack) : checkPort(given, `the port of ${owner}`);
  const remote =
    connect === undefined ? undefined : checkEndpoint(connect, `the connect of ${owner}`);
  const holder = stack.record.sockets.get(port);
  if (holder?.settings.isPortFixed) {
    throw new ModelError(`${owner} wants port ${port}, which ${holder.id} has.`, 'Use another.');
  }
  if (holder) runtime.send(holder, { type: 'bind', port: freePort(stack) });
  const settings = { stack, isPortFixed: given !== undefined, remote };
  const ref = runtime.create(socket, originUnder(stack, name, options), settings);
  runtime.send(ref, { type: 'bind', port });
  return new Socket(ref);
}

function freePort({ record: { sockets }, id }: StackRef): number {
  for (let port = FIRST_FREE_PORT; port <= 0xffff; port++) if (!sockets.has(port)) return port;
  throw new ModelError(`${id} has no free port left.`, 'Give some of its sockets a port.');
}
