import type { EffectOf } from '../../machines/effects.js';
import { ndkMachine } from '../../machines/net/ndk.js';
import { MisuseError, UNCHECKED } from '../../base/errors.js';
import {
  ALL_ONES,
  BROADCAST_MAC,
  formatIp,
  isGroupMac,
  isInNet,
  isLoopback,
  isMulticast,
  multicastMac,
  parseIp,
  ZERO_MAC,
  type Ip,
} from '../../streams/net/address.js';
import type { DatagramFate } from '../../streams/net/events.js';
import type { ArpPacket, Datagram, Endpoint, Payload, Redirect } from '../../streams/net/frame.js';
import type { Core } from '../kernel/core.js';
import { Actor } from '../legacy/actor.js';
import { call, type Call } from '../runtime/call.js';
import type { Entity, Origin } from '../legacy/entity.js';
import { wrongContext } from '../runtime/refusals.js';
import type { Thread } from '../runtime/call.js';
import type { ArpEntryActor } from './arp-entry.js';
import type { InterfaceActor } from './interface.js';
import type { Packet, Sender, SendResult } from './packet.js';
import { RouteControl } from './route-control.js';
import type { RouteActor } from './route.js';
import { Router } from './router.js';
import type { StackSettings } from './settings.js';
import type { SocketActor } from './socket.js';
import { StackTimers } from './stack-timers.js';
import { Warnings, type DropReason } from './warnings.js';

export interface NdkData {
  /** How many routes are in its table. */
  routes: number;
}

/** An ARP packet, and the interface that it came in on. */
interface Arrival {
  readonly link: InterfaceActor;
  readonly packet: ArpPacket;
  readonly sender: Ip;
  readonly published: RouteActor | undefined;
}

type Effect = EffectOf<typeof ndkMachine>;

const FOR_SEND = { clone: true, report: true } as const;

/** One processor's IPv4 stack. It joins its sockets, routes and interfaces. */
export class Stack extends Actor<typeof ndkMachine, NdkData, Arrival | undefined> {
  readonly timers: StackTimers;
  readonly control: RouteControl;
  readonly router = new Router(this);
  readonly warnings = new Warnings(this);
  readonly interfaces: InterfaceActor[] = [];
  /** By port. */
  readonly sockets = new Map<number, SocketActor>();
  /** The thread whose step it is in. There is none when an alarm rings. */
  caller: Thread | undefined = undefined;
  declare readonly core: Core;
  private walks = 0;

  constructor(
    origin: Origin,
    readonly settings: StackSettings,
  ) {
    super('ndk', origin, ndkMachine, { garp: settings.garp });
    this.timers = new StackTimers(this.core.runtime, this.id);
    this.control = new RouteControl(this.originOf('routeControl'), this.id, settings.debug);
  }

  override get parts(): readonly Entity[] {
    return [this.control];
  }

  view(): NdkData {
    return { routes: this.router.table.size };
  }

  override powerOn(): void {
    this.fire({ type: 'boot' }, undefined);
  }

  override powerOff(): void {
    this.fire({ type: 'halt' }, undefined);
  }

  override close(): void {
    super.close();
    for (const route of this.router.routes.values()) {
      route.close();
      route.entry?.close();
    }
  }

  /** For one of its parts. */
  originOf(name: string): Origin {
    return { scope: this.scope, core: this.core, name: `${this.name}.${name}` };
  }

  /** A call of the model's that enters the stack. */
  call<Result = void>(
    target: Entity,
    name: string,
    args: readonly unknown[],
    perform: (thread: Thread) => void,
  ): Call<Result> {
    return call(target, name, args, 'changes', (thread) => {
      this.admit(thread, name);
      this.within(thread, perform);
    });
  }

  within(thread: Thread, perform: (thread: Thread) => void): void {
    this.caller = thread;
    try {
      perform(thread);
    } finally {
      this.caller = undefined;
    }
  }

  owns(ip: Ip): boolean {
    return this.interfaces.some((link) => link.owns(ip));
  }

  beginWalk(): void {
    this.walks++;
    this.fire({ type: 'walkBegin' }, undefined);
  }

  endWalk(): void {
    this.fire({ type: 'walkEnd', isLast: this.walks-- === 1 }, undefined);
  }

  lowResources(): void {
    const inOrder = this.timers.entries.entries.toSorted(
      (a, b) => a.deadline - b.deadline || a.order - b.order,
    );
    for (const entry of inOrder) (entry as ArpEntryActor).lowResources();
  }

  output(port: number, to: Endpoint, data: Payload, sender: Sender): SendResult {
    const ip = parseIp(to.ip, 'an address');
    const packetFrom = (source: Ip): Packet => {
      const datagram = { from: { ip: formatIp(source), port }, to, data };
      return { datagram, sender, result: 'ok' };
    };
    if (isLoopback(ip)) {
      this.loopBack(packetFrom(ip));
      return 'ok';
    }
    const link = this.linkForGroup(ip);
    if (link) {
      link.output(
        packetFrom(link.sourceFor(ip)),
        isMulticast(ip) ? multicastMac(ip) : BROADCAST_MAC,
      );
      return 'ok';
    }
    const route = this.router.nextHop(ip, FOR_SEND);
    if (!route) return 'EHOSTUNREACH';
    const packet = packetFrom(route.link!.sourceFor(route.dest));
    route.output(packet);
    return packet.result;
  }

  loopBack(packet: Packet): void {
    this.publishFate(packet, 'local');
    this.receiveDatagram(packet.datagram);
  }

  /** ARP gave up, and the packet comes back as an ICMP error. */
  bounce(packet: Packet, route: RouteActor): void {
    const { from, to } = packet.datagram;
    this.publishFate(packet, 'unreachable');
    this.warnings.unanswered(packet, route);
    this.sockets.get(from.port)?.unreachable(to);
  }

  /** `culprit` is the id of the object that the reason is about. */
  drop(packet: Packet, reason: DropReason, culprit?: string): void {
    this.publishFate(packet, 'dropped');
    this.warnings.dropped(packet, reason, culprit);
  }

  publishFate({ datagram }: Packet, fate: DatagramFate): void {
    this.bus.publish({ type: 'datagram', time: this.bus.now, object: this.id, datagram, fate });
  }

  receiveDatagram(datagram: Datagram): void {
    this.sockets.get(datagram.to.port)?.receive(datagram);
  }

  receiveRedirect({ host, gateway }: Redirect): void {
    if (this.settings.doRedirect) {
      this.router.redirect(parseIp(host, 'a host'), parseIp(gateway, 'a gateway'));
    }
    this.control.report({ msg: 'REDIRECT', ip: host, gateway });
  }

  receiveArp(link: InterfaceActor, packet: ArpPacket): void {
    const { senderMac, senderIp, targetMac } = packet;
    const sender = parseIp(senderIp, 'an address');
    const target = parseIp(packet.targetIp, 'an address');
    const asked = link.bindings.find(({ ip }) => ip === target);
    const proxied = this.router.find(target, { only: 'PROXY' });
    const published = this.router.find(target, { only: 'PROXYPUB' });
    const isBogus = senderMac === link.mac || isGroupMac(senderMac);
    const claimsOurAddress = link.owns(sender);
    // With garp set, the NDK takes a rival's announcement for news and sends no DUPIP.
    if (claimsOurAddress && !isBogus) this.warnings.duplicate(link, senderIp, senderMac);
    this.fire(
      {
        type: 'arp',
        isBogus,
        isGratuitous: sender === target && targetMac === ZERO_MAC,
        claimsOurAddress,
        isForUs: asked !== undefined,
        isForUsFromNeighbour:
          asked !== undefined && sender !== 0 && isInNet(sender, asked.ip, asked.mask),
        isProxied: proxied !== undefined && proxied.link !== link,
        isPublished: published?.link === link && published.entry !== undefined,
      },
      { link, packet, sender, published },
    );
  }

  protected perform(effect: Effect, arrival: Arrival | undefined): void {
    switch (effect) {
      case 'start':
        this.walks = 0;
        this.timers.start();
        return this.control.start(this.settings.hooks);
      case 'forgetAll':
        return this.router.forgetAll();
      case 'pauseSweeps':
      case 'resumeSweeps':
        return this.timers.allowSweeps(effect === 'resumeSweeps');
      default:
        return this.respond(effect, arrival!);
    }
  }

  private respond(effect: Effect, { link, packet, sender, published }: Arrival): void {
    const { senderIp, senderMac, targetIp } = packet;
    switch (effect) {
      case 'confirmSender':
        return void this.router.confirm(sender, senderMac);
      case 'learnSender':
        return this.router.learn(sender, senderMac, link);
      case 'MSG_RTC_DUPIP':
        return this.control.report({ msg: 'DUPIP', ip: senderIp, mac: senderMac });
      case 'defendAddress':
        return link.answer(packet, senderIp, link.mac);
      case 'answerRequest':
        return link.answer(packet, targetIp, link.mac);
      case 'answerAsPublished':
        return link.answer(packet, targetIp, published!.entry!.mac!);
    }
  }

  /** The interface for a broadcast or a multicast, which needs no route. */
  private linkForGroup(ip: Ip): InterfaceActor | undefined {
    const isForAll = ip === ALL_ONES || isMulticast(ip);
    return this.interfaces.find((link) =>
      isForAll ? link.bindings.length > 0 : link.isBroadcast(ip),
    );
  }

  private admit(thread: Thread, name: string): void {
    if (thread.owner === this.control) {
      throw new MisuseError(
        UNCHECKED,
        `A hook of ${this.id} called ${name}, but the stack cannot be entered from inside itself.`,
        'Post a semaphore or a mailbox, and let a task make the call.',
        'wrong-context',
      );
    }
    if (thread.context === 'hwi' || thread.context === 'swi') {
      throw wrongContext(UNCHECKED, thread, `call the NDK's ${name}`, 'Hand the job to a task.');
    }
  }
}
