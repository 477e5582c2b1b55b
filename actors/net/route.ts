import { routeMachine } from '../../machines/net/route.js';
import { formatIp } from '../../streams/net/address.js';
import { defineObject } from '../runtime/definition.js';
import type { Self } from '../runtime/ref.js';
import { arpEntry } from './arp-entry.js';
import { originUnder } from './origin.js';
import type { RouteRef, RouteTypes, Send, SetTimeout } from './refs.js';
import { routeMessage } from './route-control.js';
import { FLG, flagNames } from './route-flags.js';
import { setTimer, timeOf, uptimeOf } from './timers.js';
import * as warn from './warnings.js';

type Route = Self<RouteTypes>;

const reporting = (_: Route, { isReported }: { type: string; isReported: boolean }) => ({
  isReported,
});

export const route = /* @__PURE__ */ defineObject<RouteTypes, typeof routeMachine>({
  kind: 'route',
  machine: routeMachine,
  initial: ({ flags, gateway = 0 }) => ({
    flags: flags & ~(FLG.UP | FLG.EXPIRED | FLG.MODIFIED),
    gateway,
    failure: null,
    entry: undefined,
    timer: undefined,
    holders: new Set(),
    isLeaked: false,
  }),
  view(self) {
    const { record, settings } = self;
    return {
      dest: formatIp(settings.dest),
      mask: formatIp(settings.mask),
      flags: flagNames(flagsOf(self)),
      gateway: has(self, FLG.GATEWAY) ? formatIp(record.gateway) : null,
      interface: settings.link?.id ?? null,
      deadline: timeOf(settings.stack.settings.timers, record.timer),
      failure: record.failure,
    };
  },

  facts: {
    send: (self) => ({
      isReject: has(self, FLG.REJECT),
      isBlackhole: has(self, FLG.BLACKHOLE),
      isLocal: has(self, FLG.IFLOCAL),
      hasEntry: self.record.entry !== undefined,
    }),
    fail: reporting,
    recover: reporting,
    remove: reporting,
    learn: (self) => ({ isStatic: has(self, FLG.STATIC) }),
    due: (self) => ({ isKeepalive: has(self, FLG.KEEPALIVE) && self.record.entry !== undefined }),
  },

  effects: {
    passToEntry: (self, event: Send) => self.send(self.record.entry!, event),
    deliverLocally(self, { packet: { datagram }, caller }: Send) {
      const { stack } = self.settings;
      warn.publishFate(stack, datagram, 'local');
      self.send(stack, { type: 'datagram', datagram, caller });
    },
    discard: ({ settings }, { packet }: Send) =>
      warn.publishFate(settings.stack, packet.datagram, 'discarded'),
    dropUnresolved: ({ settings, id }, { packet }: Send) =>
      warn.dropped(settings.stack, packet, 'noEntry', id),
    EHOSTDOWN: (self, { caller }: Send) => self.send(caller, { type: 'reply', value: 'EHOSTDOWN' }),
    askEntry: (self) => self.send(self.record.entry!, { type: 'sweep' }),
    keepAlive: (self) => keepFor(self, self.settings.stack.settings.keepaliveTime),
    setDeadline: (self, { seconds }: SetTimeout) => keepFor(self, seconds),
    leaveTable(self) {
      self.record.flags &= ~FLG.STATIC;
      setTimer(self, 'routes', undefined);
      self.send(self.settings.stack, { type: 'routeLeft' });
    },
    leak: ({ record }) => void (record.isLeaked = true),
    free,
    MSG_RTC_UP: (self) => report(self, 'UP'),
    MSG_RTC_DOWN: (self) => report(self, 'DOWN'),
    MSG_RTC_EXPIRED: (self) => report(self, 'EXPIRED'),
    MSG_RTC_REMOVED: (self) => report(self, 'REMOVED'),
    warnNoUp: warn.noUp,
    warnStray: warn.stray,
    warnStaticLearned: warn.staticLearned,
  },

  on: {
    created(self) {
      if (!has(self, FLG.HOST) || has(self, FLG.GATEWAY | FLG.IFLOCAL)) return;
      const { stack, dest, suffix } = self.settings;
      const origin = originUnder(stack, `arp.${formatIp(dest)}${suffix}`);
      const { runtime } = stack.settings.core;
      self.record.entry = runtime.spawn(arpEntry, origin, { stack, route: self });
    },
    hold: ({ record }, { holder }) => void record.holders.add(holder),
    letGo(self, { holder }) {
      self.record.holders.delete(holder);
      releaseIfUnused(self);
    },
    setFailure(self, { failure, isReported }) {
      self.record.failure = failure;
      self.raise({ type: failure === null ? 'recover' : 'fail', isReported });
      self.changed();
    },
    confirm(self, event) {
      self.record.failure = null;
      self.raise(event);
    },
    redirect(self, { gateway }) {
      self.record.gateway = gateway;
      self.record.flags |= FLG.MODIFIED;
      self.changed();
    },
    keepUntil: (self, { deadline }) => keepUntil(self, deadline),
    due(self, event) {
      self.record.timer = undefined;
      raiseAndRelease(self, event);
    },
    remove: raiseAndRelease,
    replace: raiseAndRelease,
    releaseIfUnused,
    forget: free,
  },
});

/** Whether it has any of these flags. UP and EXPIRED cannot be asked so. */
export function has({ record }: RouteRef, flags: number): boolean {
  return (record.flags & flags) !== 0;
}

export function flagsOf(ref: RouteRef): number {
  const up = ref.hasTag('UP') ? FLG.UP : 0;
  return ref.record.flags | up | (ref.hasTag('EXPIRED') ? FLG.EXPIRED : 0);
}

function keepFor(self: Route, seconds: number): void {
  keepUntil(self, uptimeOf(self.settings.stack.settings.timers) + seconds);
}

function keepUntil(self: Route, deadline: number): void {
  setTimer(self, 'routes', deadline);
  self.changed();
}

function raiseAndRelease(self: Route, event: RouteTypes['event']): void {
  self.raise(event);
  releaseIfUnused(self);
}

/** A leaked route is never freed on the chip. Once its timer has stopped, nobody can tell. */
function releaseIfUnused(self: Route): void {
  const { holders, timer, isLeaked } = self.record;
  const entry = self.record.entry?.record;
  if (holders.size > 0 || timer || has(self, FLG.STATIC)) return;
  if (entry && (entry.waiting.size > 0 || (isLeaked && entry.timer))) return;
  self.raise({ type: 'release' });
}

function free(self: Route): void {
  const { entry } = self.record;
  const { routes, core } = self.settings.stack.settings;
  if (entry) self.send(entry, { type: 'free' });
  setTimer(self, 'routes', undefined);
  self.send(routes, { type: 'free', route: self });
  core.runtime.remove(self);
  if (entry) core.runtime.remove(entry);
}

function report(self: Route, msg: 'UP' | 'DOWN' | 'EXPIRED' | 'REMOVED'): void {
  self.send(self.settings.stack.settings.control, routeMessage(msg, self.settings));
}
