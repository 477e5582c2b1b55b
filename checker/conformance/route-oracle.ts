import type { ArpEntryData } from '../../actors/net/views.js';
import type { Ndk } from '../../actors/net/ndk.js';
import type { Peer } from '../../actors/net/peer.js';
import type { Socket } from '../../actors/net/socket.js';
import type { Processor } from '../../actors/processor.js';
import type { Call } from '../../actors/runtime/call.js';
import type { Bus } from '../../streams/bus.js';
import { SECOND } from '../../base/time.js';
import type { Oracle, Outcome, ActionBatch } from './model.js';
import { SteppedSystem } from './stepped-system.js';
import {
  ARP_REQUEST,
  fateOf,
  stamped,
  wait,
  type RouteAction,
  type RouteTimes,
} from './route-actions.js';

interface Parts {
  readonly cpu: Processor;
  readonly ndk: Ndk;
  readonly socket: Socket;
  readonly wire: Peer;
}

const OURS = '10.0.0.1';
const HOST = '10.0.0.2';

/** Our stack, on a segment where one host answers only when the path says so. */
export class RouteOracle implements Oracle<RouteAction> {
  readonly bus: Bus;
  private readonly system: SteppedSystem<Parts>;
  /** Of the host's routes and ARP entries, the oldest first. Old ones may outlive the table. */
  private readonly states = new Map<string, unknown>();
  private outcome: string[] = [];
  private packets = 0;
  private sentAt = -Infinity;

  constructor(
    private readonly times: RouteTimes,
    private readonly calls: readonly RouteAction[],
  ) {
    this.system = new SteppedSystem({ name: 'route' }, (system, served) => {
      const ethernet = system.ethernet('lan', { delay: '0s' });
      const cpu = served(system.processor('cpu'));
      const ndk = cpu.ndk(
        Object.fromEntries(Object.entries(times).map(([name, seconds]) => [name, `${seconds}s`])),
      );
      ndk.interface('eth0', { ethernet, ip: OURS });
      return {
        cpu,
        ndk,
        socket: ndk.socket('socket'),
        wire: ethernet.peer('wire', { ip: '10.0.0.99' }),
      };
    });
    const bus = (this.bus = this.system.bus);
    bus.on('create', ({ object }) => this.states.set(object, undefined));
    bus.on('delete', ({ object }) => this.states.delete(object));
    bus.on('state', ({ object, state, data }) => {
      if (!this.states.has(object)) return;
      this.states.set(object, [state, Math.min((data as Partial<ArpEntryData>).waiting ?? 0, 2)]);
    });
    bus.on('routeControl', ({ message }) => {
      if (message.ip === HOST) this.note(message.msg);
    });
    bus.on('datagram', ({ datagram, fate }) => this.note(fateOf(datagram.data, fate)));
    bus.on('frame', ({ frame }) => {
      if (frame.kind === 'udp') this.note(fateOf(frame.data, 'sent'));
      else if (frame.kind === 'arp' && frame.targetIp === HOST) this.note(ARP_REQUEST);
    });
  }

  /** Of the times, it keeps only what the next sweep or retry will ask about. */
  get key(): string {
    const { bus, times } = this;
    const wasUsed = bus.now - this.sentAt < times.arpInactivity * SECOND;
    const newest = [...this.states.values()].slice(-2);
    return JSON.stringify([newest, this.states.size > 2, wasUsed, this.secondsLeft <= 1]);
  }

  allows([action, ...others]: ActionBatch<RouteAction>): boolean {
    return others.length === 0 && (action!.verb === 'wait' || this.calls.includes(action!));
  }

  /** Time passes by a second, to just before what is next due, and to just after it. */
  next(): ActionBatch<RouteAction>[] {
    const left = this.secondsLeft;
    const waits = [...new Set([1, left - 1, left])].filter(
      (seconds) => seconds > 0 && seconds < Infinity,
    );
    return [...this.calls, ...waits.map(wait)].map((action) => [action]);
  }

  play([action]: ActionBatch<RouteAction>): Outcome {
    const { system, bus } = this;
    this.outcome = [];
    if (action!.verb === 'wait') system.passTo(bus.now + action!.seconds * SECOND);
    else system.run(system.parts.cpu, () => this.perform(action!));
    return this.outcome;
  }

  private get secondsLeft(): number {
    return Math.ceil((this.system.nextInstant - this.bus.now) / SECOND);
  }

  private *perform({ verb }: RouteAction): Call {
    const { ndk, socket, wire } = this.system.parts;
    if (verb === 'hear') yield* wire.sendArp({ op: 'reply', senderIp: HOST, targetIp: OURS });
    else if (verb === 'remove') yield* ndk.removeStaticEntry(HOST);
    else if (verb === 'lowResources') yield* ndk.lowResources();
    else {
      const packet = ++this.packets;
      this.sentAt = this.bus.now;
      const result = yield* socket.sendTo(String(packet), { ip: HOST, port: 7 });
      if (result !== 'ok') this.note(fateOf(packet, 'refused'));
    }
  }

  private note(what: string): void {
    this.outcome.push(stamped(this.bus.now, what));
  }
}
