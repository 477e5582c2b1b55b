import { SECOND } from '../../base/time.js';
import { ndkMachine } from '../../machines/net/ndk.js';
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
import type { Frame } from '../../streams/net/frame.js';
import { actorOf } from '../runtime/actor.js';
import { defineObject } from '../runtime/definition.js';
import type { Self } from '../runtime/ref.js';
import type { Waiter } from '../runtime/waiter.js';
import { isSubnetBroadcast, owns, sourceFor } from './bindings.js';
import { arpReply, datagramFrame } from './frames.js';
import type { Packet } from './packet.js';
import type {
  ArpArrival,
  ArpEntryRef,
  DatagramArrival,
  InterfaceRef,
  Output,
  RouteRef,
  SocketRef,
  StackTypes,
} from './refs.js';
import { hookRefOf } from './route-control.js';
import * as router from './router.js';
import { SWEEP_PERIOD } from './timers.js';
import * as warn from './warnings.js';

type Stack = Self<StackTypes>;

/** From the first ARP request to the DOWN. */
const SECONDS_OF_RETRIES = 6;
const FOR_SEND = { clone: true, report: true } as const;

/** One processor's IPv4 stack. It joins its sockets, routes and interfaces. */
export const stack = /* @__PURE__ */ defineObject<StackTypes, typeof ndkMachine>({
  kind: 'ndk',
  machine: ndkMachine,
  input: ({ garp }) => ({ garp }),
  initial: () => ({ interfaces: [], sockets: new Map(), walks: 0 }),
  parts: ({ control }) => [control],
  view: (self) => ({ routes: router.tableOf(self).size }),
  isAlwaysTimed: true,
  // The longest of its timers, which a lost frame may yet start.
  lastAlarmBy({ bus, settings: { keepaliveTime, cloneTimeout, arpDownTime } }) {
    const seconds = Math.max(keepaliveTime, cloneTimeout, SECONDS_OF_RETRIES + arpDownTime);
    return bus.now + seconds * SECOND + SWEEP_PERIOD;
  },

  facts: {
    walkEnd: ({ record }) => ({ isLast: record.walks === 0 }),
    arp(self, { packet }, link: InterfaceRef) {
      const [sender, target] = [ipOf(packet.senderIp), ipOf(packet.targetIp)];
      const asked = link.record.bindings.find(({ ip }) => ip === target);
      const proxied = router.findRoute(self, target, { only: 'PROXY' });
      const published = router.findRoute(self, target, { only: 'PROXYPUB' });
      return {
        isBogus: isBogus(packet.senderMac, link),
        isGratuitous: sender === target && packet.targetMac === ZERO_MAC,
        claimsOurAddress: owns(link, sender),
        isForUs: asked !== undefined,
        isForUsFromNeighbour:
          asked !== undefined && sender !== 0 && isInNet(sender, asked.ip, asked.mask),
        isProxied: proxied !== undefined && proxied.settings.link !== link,
        isPublished: published?.settings.link === link && published.record.entry !== undefined,
      };
    },
  },

  effects: {
    start(self) {
      const { timers, control, hooks } = self.settings;
      self.send(timers, { type: 'start' });
      self.send(control, { type: 'start', hooks: hooks.map(hookRefOf) });
    },
    forgetAll(self) {
      const { routes } = self.settings;
      for (const route of routes.record.alive.values()) self.send(route, { type: 'forget' });
      self.send(routes, { type: 'clear' });
    },
    pauseSweeps: (self) =>
      self.send(self.settings.timers, { type: 'allowSweeps', isSweeping: false }),
    resumeSweeps: (self) =>
      self.send(self.settings.timers, { type: 'allowSweeps', isSweeping: true }),
    confirmSender: (self, { packet }: ArpArrival) =>
      void router.confirmHost(self, ipOf(packet.senderIp), packet.senderMac),
    learnSender: (self, { packet }: ArpArrival, link: InterfaceRef) =>
      router.learnHost(self, ipOf(packet.senderIp), packet.senderMac, link),
    MSG_RTC_DUPIP(self, { packet: { senderIp: ip, senderMac: mac } }: ArpArrival) {
      self.send(self.settings.control, { type: 'report', message: { msg: 'DUPIP', ip, mac } });
    },
    defendAddress: (self, { packet }: ArpArrival, link: InterfaceRef) =>
      answer(self, link, arpReply(link, packet, packet.senderIp)),
    answerRequest: (self, { packet }: ArpArrival, link: InterfaceRef) =>
      answer(self, link, arpReply(link, packet, packet.targetIp)),
    answerAsPublished(self, { packet }: ArpArrival, link: InterfaceRef) {
      const { entry } = router.findRoute(self, ipOf(packet.targetIp), { only: 'PROXYPUB' })!.record;
      answer(self, link, arpReply(link, packet, packet.targetIp, entry!.record.mac));
    },
  },

  on: {
    addInterface: ({ record }, { link }) => void record.interfaces.push(link),
    takePort: ({ record }, { port }, socket: SocketRef) => void record.sockets.set(port, socket),

    addRoute: (self, { spec, isReported }, caller: Waiter) =>
      reply(self, caller, router.createRoute(self, spec, isReported, caller)),
    findRoute: (self, { ip, options }, caller: Waiter) =>
      reply(self, caller, router.findRoute(self, ip, options)),
    addStaticEntry: (self, { ip, mac }, caller: Waiter) =>
      reply(self, caller, router.addStaticEntry(self, ip, mac, caller)),
    removeStaticEntry: (self, { ip }, caller: Waiter) =>
      reply(self, caller, router.removeStaticEntry(self, ip, caller)),
    walkBegin(self, event) {
      self.record.walks++;
      self.raise(event);
    },
    walkEnd(self, event) {
      self.record.walks--;
      self.raise(event);
    },
    lowResources(self) {
      const { entries } = self.settings.timers.record;
      for (const { owner } of entries.toArray())
        self.send(owner as ArpEntryRef, { type: 'lowResources' });
    },
    output,

    addOwnRoute(self, { spec, isHeld }, link: InterfaceRef) {
      const route = router.createRoute(self, spec, true);
      if (isHeld) self.send(route!, { type: 'hold', holder: link });
    },
    routeLeft: (self, _, route: RouteRef) => router.takeFromTable(self, route),
    datagram: passToSocket,
    unreachable(self, { datagram: { from, to } }) {
      self.send(self.record.sockets.get(from.port)!, { type: 'unreachable', to });
    },
    redirect(self, { redirect: { host: ip, gateway } }) {
      const { doRedirect, control } = self.settings;
      if (doRedirect) router.redirectHost(self, ipOf(ip), ipOf(gateway));
      self.send(control, { type: 'report', message: { msg: 'REDIRECT', ip, gateway } });
    },
    arp(self, event, link: InterfaceRef) {
      const { senderIp, senderMac } = event.packet;
      // With garp set, the NDK takes a rival's announcement for news and sends no DUPIP.
      if (owns(link, ipOf(senderIp)) && !isBogus(senderMac, link))
        warn.duplicate(link, senderIp, senderMac);
      self.raise(event, link);
    },

    powerOn: (self) => self.raise({ type: 'boot' }),
    powerOff: (self) => self.raise({ type: 'halt' }),
    reboot: (self) => self.restart({ ...self.record, walks: 0 }),
    runEnded({ settings }) {
      for (const route of settings.routes.record.alive.values()) {
        actorOf(route).close();
        if (route.record.entry) actorOf(route.record.entry).close();
      }
    },
  },
});

function output(self: Stack, { port, to, data, sender, caller }: Output): void {
  const ip = ipOf(to.ip);
  const packetFrom = (source: Ip): Packet => ({
    datagram: { from: { ip: formatIp(source), port }, to, data },
    sender,
  });
  if (isLoopback(ip)) {
    const { datagram } = packetFrom(ip);
    warn.publishFate(self, datagram, 'local');
    return passToSocket(self, { type: 'datagram', datagram, caller });
  }
  const link = linkForGroup(self, ip);
  if (link) {
    const packet = packetFrom(sourceFor(link, ip));
    const mac = isMulticast(ip) ? multicastMac(ip) : BROADCAST_MAC;
    const frame = datagramFrame(link, mac, packet.datagram);
    return self.send(link, { type: 'transmit', frame, packet, caller });
  }
  const route = router.nextHop(self, ip, FOR_SEND);
  if (!route) return reply(self, caller, 'EHOSTUNREACH');
  const packet = packetFrom(sourceFor(route.settings.link!, route.settings.dest));
  self.send(route, { type: 'send', packet, caller });
}

/** The interface for a broadcast or a multicast, which needs no route. */
function linkForGroup({ record }: Stack, ip: Ip): InterfaceRef | undefined {
  const isForAll = ip === ALL_ONES || isMulticast(ip);
  return record.interfaces.find((link) =>
    isForAll ? link.record.bindings.length > 0 : isSubnetBroadcast(link, ip),
  );
}

function passToSocket(self: Stack, event: DatagramArrival): void {
  const socket = self.record.sockets.get(event.datagram.to.port);
  if (socket) self.send(socket, event);
}

function answer(self: Stack, link: InterfaceRef, frame: Frame | undefined): void {
  if (frame) self.send(link, { type: 'transmit', frame });
}

function reply(self: Stack, caller: Waiter, value: unknown): void {
  self.send(caller, { type: 'reply', value });
}

function isBogus(senderMac: string, link: InterfaceRef): boolean {
  return senderMac === link.record.mac || isGroupMac(senderMac);
}

function ipOf(address: string): Ip {
  return parseIp(address, 'an address');
}
