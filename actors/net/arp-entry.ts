import { Fifo } from '../../base/fifo.js';
import { arpEntryMachine } from '../../machines/net/arp-entry.js';
import { formatIp } from '../../streams/net/address.js';
import { defineObject } from '../runtime/definition.js';
import type { Self } from '../runtime/ref.js';
import { arpRequest, datagramFrame } from './frames.js';
import type { Packet } from './packet.js';
import type { ArpEntryTypes, GiveMac, InStep, RouteTypes, Send } from './refs.js';
import { setTimer, timeOf, uptimeOf } from './timers.js';
import type { ArpStatus } from './views.js';
import * as warn from './warnings.js';

type Entry = Self<ArpEntryTypes>;

export const arpEntry = /* @__PURE__ */ defineObject<ArpEntryTypes, typeof arpEntryMachine>({
  kind: 'arpEntry',
  machine: arpEntryMachine,
  input: ({ route }) => ({ hasMac: route.settings.mac !== undefined }),
  initial: ({ route }) => ({
    mac: route.settings.mac,
    waiting: new Fifo(),
    timer: undefined,
    lastUsed: 0,
    validUntil: 0,
  }),
  view(self) {
    const { state, record, settings } = self;
    const leaf = typeof state === 'string' ? state : (Object.values(state)[0] as string);
    return {
      ip: formatIp(settings.route.settings.dest),
      status: leaf.toUpperCase() as ArpStatus,
      mac: self.hasTag('resolved') ? record.mac! : null,
      waiting: record.waiting.size,
      timer: timeOf(settings.stack.settings.timers, record.timer),
    };
  },

  facts: {
    sweep: (self) => ({
      wasUsedRecently:
        uptime(self) < self.record.lastUsed + self.settings.stack.settings.arpInactivity,
      isStillValid: self.record.validUntil > uptime(self),
    }),
  },

  effects: {
    request(self, { caller }: InStep & { type: string }) {
      const { link, dest } = self.settings.route.settings;
      self.send(link!, { type: 'transmit', frame: arpRequest(link!, dest), caller });
    },
    wait1s: (self) => wait(self, 1),
    wait2s: (self) => wait(self, 2),
    waitDownTime: (self) => wait(self, self.settings.stack.settings.arpDownTime),
    cancelTimer,
    storeMac: ({ record }, { mac }: GiveMac) => void (record.mac = mac),
    renewValidity(self) {
      self.record.validUntil = uptime(self) + self.settings.stack.settings.keepaliveTime;
    },
    enqueue: ({ record }, { packet }: Send) => record.waiting.push(packet),
    transmit: (self, event: Send) => transmit(self, event.packet, event),
    transmitWaiting: (self, event: GiveMac) =>
      drain(self, (packet) => transmit(self, packet, event)),
    bounceWaiting(self) {
      const { stack, route } = self.settings;
      drain(self, (packet) => {
        warn.unanswered(route, packet);
        self.send(stack, { type: 'unreachable', datagram: packet.datagram });
      });
    },
    dropWaiting: (self) =>
      drain(self, (packet) => warn.dropped(self.settings.stack, packet, 'lowResources')),
    failRoute: (self) =>
      tellRoute(self, { type: 'setFailure', failure: 'RTC_HOSTUNREACH', isReported: true }),
    recoverRoute: (self) =>
      tellRoute(self, { type: 'setFailure', failure: null, isReported: true }),
    confirmRoute: (self) => tellRoute(self, { type: 'confirm' }),
    expireRoute: (self) => tellRoute(self, { type: 'expire' }),
    keepRoute1s: (self) => tellRoute(self, { type: 'keepUntil', deadline: uptime(self) + 1 }),
    keepRouteWhileValid: (self) =>
      tellRoute(self, { type: 'keepUntil', deadline: self.record.validUntil }),
    warnStaysDown: ({ settings }) => warn.staysDown(settings.route),
  },

  on: {
    due(self) {
      self.record.timer = undefined;
      self.raise({ type: 'timer' });
      tellRoute(self, { type: 'releaseIfUnused' });
    },
    lowResources(self, event) {
      self.raise(event);
      tellRoute(self, { type: 'releaseIfUnused' });
    },
    // Waiting packets keep a route alive, so only a halt frees any here.
    free(self) {
      const { stack } = self.settings;
      drain(self, (packet) => warn.dropped(stack, packet, 'halt', stack.processor));
      cancelTimer(self);
    },
  },
});

function uptime({ settings }: Entry): number {
  return uptimeOf(settings.stack.settings.timers);
}

function wait(self: Entry, seconds: number): void {
  setTimer(self, 'entries', uptime(self) + seconds);
}

function cancelTimer(self: Entry): void {
  setTimer(self, 'entries', undefined);
}

function tellRoute(self: Entry, event: RouteTypes['event']): void {
  self.send(self.settings.route, event);
}

/** Takes each waiting packet, the oldest first. */
function drain({ record: { waiting } }: Entry, take: (packet: Packet) => void): void {
  for (let packet = waiting.shift(); packet; packet = waiting.shift()) take(packet);
}

function transmit(self: Entry, packet: Packet, { caller }: InStep): void {
  const link = self.settings.route.settings.link!;
  const frame = datagramFrame(link, self.record.mac!, packet.datagram);
  self.record.lastUsed = uptime(self);
  self.send(link, { type: 'transmit', frame, packet, caller });
}
