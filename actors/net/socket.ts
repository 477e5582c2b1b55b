import type { EffectOf } from '../../machines/effects.js';
import { socketMachine } from '../../machines/net/socket.js';
import { ModelError, show } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import { sizeOf, type Datagram, type Endpoint, type Payload } from '../../streams/net/frame.js';
import type { Duration } from '../../base/time.js';
import { Actor } from '../legacy/actor.js';
import { argsOf, timeoutOf, type Call } from '../runtime/call.js';
import { copyOf } from '../runtime/copy.js';
import type { Origin } from '../legacy/entity.js';
import { Handle } from '../runtime/handle.js';
import { checkName, checkOptions, type ObjectOptions } from '../runtime/options.js';
import { mayNotWait, requireBuilder, underLock } from '../runtime/refusals.js';
import { WaitQueue } from '../runtime/wait-queue.js';
import type { Waitable, Waiter } from '../runtime/waiter.js';
import { checkEndpoint, checkPayload, checkPort, type SendResult } from './packet.js';
import type { Stack } from './stack.js';

export interface SocketOptions extends ObjectOptions {
  /** By default it gets a free one. */
  readonly port?: number;
  /** The one endpoint that it talks with. Only a connected socket hears of ICMP errors. */
  readonly connect?: Endpoint;
}

export interface SocketData {
  port: number;
  connect: Endpoint | null;
  /** How many datagrams wait to be read. */
  count: number;
  waiters: string[];
}

interface Envelope {
  readonly caller?: Waiter;
  readonly timeout?: number;
  readonly datagram?: Datagram;
  readonly data?: Payload;
  readonly to?: Endpoint;
}

/** TI's `SockUdpRxLimit`, in bytes. */
const RECEIVE_LIMIT = 8192;
const FIRST_FREE_PORT = 49_152;

export class SocketActor
  extends Actor<typeof socketMachine, SocketData, Envelope>
  implements Waitable
{
  readonly purpose = 'signal';
  private waiters = new WaitQueue();
  private received = new Fifo<Datagram>();
  private bytes = 0;

  constructor(
    origin: Origin,
    readonly stack: Stack,
    public port: number,
    readonly isPortFixed: boolean,
    readonly remote: Endpoint | undefined,
  ) {
    super('socket', origin, socketMachine);
  }

  view(limit: number): SocketData {
    const { port, remote, received, waiters } = this;
    return { port, connect: remote ?? null, count: received.size, waiters: waiters.ids(limit) };
  }

  override clear(): void {
    super.clear();
    this.waiters = new WaitQueue();
    this.received = new Fifo();
    this.bytes = 0;
  }

  output(caller: Waiter, data: Payload, to: Endpoint): void {
    this.fire({ type: 'send', hasData: this.received.size > 0 }, { caller, data, to });
  }

  recv(caller: Waiter, timeout: number): void {
    const { size } = this.received;
    this.fire(
      {
        type: 'recv',
        caller: caller.caller,
        canWait: timeout > 0,
        hasData: size > 0,
        isLast: size === 1,
      },
      { caller, timeout },
    );
  }

  receive({ from, to, data }: Datagram): void {
    if (this.remote && !this.isConnectedTo(from)) return;
    const datagram = copyOf({ from, to, data });
    const isFull = this.bytes + costOf(datagram) > RECEIVE_LIMIT;
    this.fire({ type: 'datagram', isFull, isLast: this.waiters.size === 1 }, { datagram });
  }

  /** An ICMP error came back for a datagram from this port to `to`. */
  unreachable(to: Endpoint): void {
    if (this.isConnectedTo(to))
      this.fire({ type: 'unreachable', isLast: this.waiters.size === 1 }, {});
  }

  withdraw(caller: Waiter): void {
    this.fire({ type: 'withdraw', isLast: this.waiters.size === 1 }, { caller });
  }

  protected perform(effect: EffectOf<typeof socketMachine>, envelope: Envelope): void {
    const { waiters, received, stack, bus, id: object } = this;
    const { datagram, data, to, timeout } = envelope;
    const caller = envelope.caller!;
    switch (effect) {
      case 'output': {
        const sender = { socket: this.id, thread: caller.id, site: caller.callSite };
        return caller.reply(stack.output(this.port, to!, data!, sender));
      }
      case 'store':
        this.bytes += costOf(datagram!);
        received.push(datagram!);
        return bus.publish({ type: 'signal', time: bus.now, object, count: received.size });
      case 'takeOldest': {
        const oldest = received.shift()!;
        this.bytes -= costOf(oldest);
        bus.publish({
          type: 'consume',
          time: bus.now,
          object,
          thread: caller.id,
          count: received.size,
        });
        return caller.reply(oldest);
      }
      case 'enqueue':
        caller.reply('EWOULDBLOCK');
        caller.block(this, timeout!);
        return waiters.append(caller);
      case 'dequeue':
        return waiters.remove(caller);
      case 'handOver':
        return waiters.shift().wake(datagram, stack.caller);
      case 'wakeWithError':
        return waiters.shift().wake('EHOSTUNREACH', undefined);
      case 'EWOULDBLOCK':
        caller.impact = 'reads';
        return caller.reply(effect);
      case 'EHOSTUNREACH':
        return caller.reply(effect);
      case 'overflow':
        return this.reportOverflow(datagram!);
      case 'A_badContext':
        throw mayNotWait(caller, this.id);
      case 'A_pendTaskDisabled':
        throw underLock(effect, caller, `wait on ${this.id}`);
    }
  }

  private isConnectedTo({ ip, port }: Endpoint): boolean {
    return this.remote?.ip === ip && this.remote.port === port;
  }

  private reportOverflow({ from }: Datagram): void {
    this.bus.report({
      kind: 'socket-overflow',
      threads: [],
      objects: [this.id, this.stack.id],
      sites: this.site ? [this.site] : [],
      message: `${this.id} had no room left in its ${RECEIVE_LIMIT} bytes, so a datagram from ${from.ip} was lost.`,
      cure: 'Call recv more often, or raise the priority of the task that does.',
    });
  }
}

/** An empty datagram counts too, or they could pile up without end. */
function costOf({ data }: Datagram): number {
  return Math.max(1, sizeOf(data));
}

/** A UDP socket. */
export class Socket extends Handle<SocketData> {
  readonly #actor: SocketActor;

  /** @internal */
  constructor(actor: SocketActor) {
    super(actor);
    this.#actor = actor;
  }

  /** Sends to the endpoint that it is connected to. */
  send(data: Payload): Call<SendResult> {
    const { remote, id } = this.#actor;
    if (remote) return this.#output('send', data, remote);
    throw new ModelError(
      `${id} is not connected, so send has nowhere to go.`,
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
    const socket = this.#actor;
    const ticks = timeoutOf(timeout, 'recv');
    return socket.stack.call(socket, 'recv', argsOf(timeout), (thread) =>
      socket.recv(thread, ticks),
    );
  }

  #output(name: string, data: Payload, to: Endpoint): Call<SendResult> {
    const socket = this.#actor;
    const copy = checkPayload(data);
    return socket.stack.call(socket, name, [copy, to], (thread) => socket.output(thread, copy, to));
  }
}

export function declareSocket(stack: Stack, name: string, options: SocketOptions): Socket {
  const { sockets, core } = stack;
  const owner = `socket ${show(checkName(name, 'socket'))}`;
  requireBuilder(core.runtime, `${stack.id}.socket`);
  const {
    port: given,
    connect,
    findings,
  } = checkOptions(options, ['port', 'connect', 'findings'], owner);
  const port = given === undefined ? freePort(stack) : checkPort(given, `the port of ${owner}`);
  const remote =
    connect === undefined ? undefined : checkEndpoint(connect, `the connect of ${owner}`);
  const holder = sockets.get(port);
  if (holder?.isPortFixed) {
    throw new ModelError(`${owner} wants port ${port}, which ${holder.id} has.`, 'Use another.');
  }
  if (holder) {
    holder.port = freePort(stack);
    sockets.set(holder.port, holder);
  }
  const origin = { ...stack.originOf(name), findings };
  const socket = core.runtime.add(
    new SocketActor(origin, stack, port, given !== undefined, remote),
  );
  sockets.set(port, socket);
  return new Socket(socket);
}

function freePort({ sockets, id }: Stack): number {
  for (let port = FIRST_FREE_PORT; port <= 0xffff; port++) if (!sockets.has(port)) return port;
  throw new ModelError(`${id} has no free port left.`, 'Give some of its sockets a port.');
}
