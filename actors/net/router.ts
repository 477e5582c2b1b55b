import { ALL_ONES, formatIp, formatNet, isUnicast, type Ip } from '../../streams/net/address.js';
import { definePlainObject } from '../runtime/definition.js';
import type { Ref, Self } from '../runtime/ref.js';
import { bindingFor, stackOwns } from './bindings.js';
import { originUnder } from './origin.js';
import type {
  InterfaceRef,
  RouteRef,
  RouteSpec,
  RoutesTypes,
  StackRef,
  StackTypes,
} from './refs.js';
import { routeMessage } from './route-control.js';
import { FLG } from './route-flags.js';
import { RouteTable } from './route-table.js';
import { flagsOf, has, route as routeDefinition } from './route.js';
import type { FindRouteOptions } from './settings.js';
import { uptimeOf } from './timers.js';
import * as warn from './warnings.js';

// How a stack makes and finds its routes.

type Stack = Self<StackTypes>;
type Filter = (route: RouteRef) => boolean;

const isHost: Filter = (route) => has(route, FLG.HOST) && !has(route, FLG.GATEWAY);
const isHostOrCloning: Filter = (route) => isHost(route) || has(route, FLG.CLONING);
const ONLY: Record<NonNullable<FindRouteOptions['only']>, Filter> = {
  HOST: isHost,
  PROXY: (route) => has(route, FLG.PROXY),
  PROXYPUB: (route) => has(route, FLG.PROXYPUB),
};

/** It is apart from its stack, so that a store does not save the table for each datagram. */
export const routes = /* @__PURE__ */ definePlainObject<RoutesTypes>({
  kind: 'routes',
  initial: () => ({ table: new RouteTable(), alive: new Map() }),
  on: {
    add({ record }, { route }) {
      record.alive.set(route.id, route);
      // Among routes to one destination, the one with the larger flags is found first.
      record.table.add(route, (rival) => flagsOf(rival) < flagsOf(route));
    },
    remove: ({ record }, { route }) => record.table.remove(route),
    free: ({ record }, { route }) => void record.alive.delete(route.id),
    clear: ({ record }) => void (record.table = new RouteTable()),
  },
});

export function tableOf({ settings }: StackRef): RouteTable<RouteRef> {
  return settings.routes.record.table;
}

/** `RtCreate`. The caller must give the route a reason to stay: a holder, a deadline or STATIC. */
export function createRoute(
  stack: Stack,
  spec: RouteSpec,
  isReported: boolean,
  caller?: Ref,
): RouteRef | undefined {
  const { settings } = stack;
  const { runtime } = settings.core;
  const refusal = refusalOf(stack, spec);
  const net = formatNet(spec.dest, spec.mask);
  if (refusal) return void warn.refused(stack, caller, 'RtCreate', net, refusal);
  const { alive } = settings.routes.record;
  let suffix = '';
  for (let n = 2; alive.has(`${stack.id}.route.${net}${suffix}`); n++) suffix = `#${n}`;
  const origin = originUnder(stack, `route.${net}${suffix}`);
  const route = runtime.spawn(routeDefinition, origin, { stack, suffix, ...spec });
  stack.send(settings.routes, { type: 'add', route });
  runtime.announce(route);
  if (route.record.entry) runtime.announce(route.record.entry);
  stack.changed();
  if (isReported) stack.send(settings.control, routeMessage('NEW', spec));
  return route;
}

/** `RtFind`. */
export function findRoute(stack: Stack, ip: Ip, options: FindRouteOptions): RouteRef | undefined {
  const { report = false, clone, only } = options;
  const filter = only && (only === 'HOST' && clone ? isHostOrCloning : ONLY[only]);
  const route = tableOf(stack).find(ip, filter);
  if (route && clone && has(route, FLG.CLONING)) return cloneRoute(stack, route, ip, report);
  if (!route && report) stack.send(stack.settings.control, routeMessage('MISS', hostAt(ip)));
  return route;
}

/** `IPGetRoute`: as `findRoute`, but a gateway route stands for its gateway's own host route. */
export function nextHop(stack: Stack, ip: Ip, options: FindRouteOptions): RouteRef | undefined {
  const route = findRoute(stack, ip, options);
  if (!route || !has(route, FLG.GATEWAY)) return route;
  return findRoute(stack, route.record.gateway, { ...options, only: 'HOST' });
}

/** An ARP packet gave a host's MAC. Only a host that has a route is updated. */
export function confirmHost(stack: Stack, ip: Ip, mac: string): RouteRef | undefined {
  const route = tableOf(stack).find(ip, isHost);
  const entry = route?.record.entry;
  if (!entry) return route;
  if ((entry.record.mac ?? mac) !== mac && has(route, FLG.STATIC))
    warn.staticOverwritten(route, mac);
  stack.send(entry, { type: 'confirm', mac });
  return route;
}

/** As `confirmHost`, but it adds an unknown host, and sets the route's deadline. */
export function learnHost(stack: Stack, ip: Ip, mac: string, link: InterfaceRef): void {
  const spec = { ...hostAt(ip, FLG.KEEPALIVE), link, mac };
  stack.send(confirmHost(stack, ip, mac) ?? createRoute(stack, spec, true)!, { type: 'learn' });
}

/** `LLIAddStaticEntry`. */
export function addStaticEntry(stack: Stack, ip: Ip, mac: string, caller: Ref): boolean {
  const link = nextHop(stack, ip, {})?.settings.link;
  const refusal = staticRefusalOf(stack, ip, link);
  if (refusal) return warn.refused(stack, caller, 'LLIAddStaticEntry', formatIp(ip), refusal);
  const earlier = tableOf(stack).find(ip, isHost);
  if (earlier && has(earlier, FLG.STATIC)) {
    const { entry } = earlier.record;
    if (entry) stack.send(entry, { type: 'setStatic', mac, caller });
  } else {
    if (earlier) stack.send(earlier, { type: 'replace' });
    createRoute(stack, { ...hostAt(ip, FLG.STATIC), link, mac }, true);
  }
  return true;
}

/** `LLIRemoveStaticEntry`, which takes a dynamic host route as readily. */
export function removeStaticEntry(stack: Stack, ip: Ip, caller: Ref): boolean {
  const route = tableOf(stack).find(ip, isHost);
  if (!route) {
    return warn.refused(stack, caller, 'LLIRemoveStaticEntry', formatIp(ip), [
      'it has no host route',
      'Check the address. A static entry expires once an ARP packet has come from its host.',
    ]);
  }
  stack.send(route, { type: 'remove', isReported: true });
  return true;
}

/** `RtRedirect`. */
export function redirectHost(stack: Stack, host: Ip, gateway: Ip): void {
  const spec = { ...hostAt(host, FLG.GATEWAY | FLG.DYNAMIC | FLG.STATIC), gateway };
  const route = tableOf(stack).find(host);
  const isRedirected = route && has(route, FLG.HOST) && has(route, FLG.GATEWAY);
  if (isRedirected && !refusalOf(stack, spec)) stack.send(route, { type: 'redirect', gateway });
  else createRoute(stack, spec, true);
}

export function takeFromTable(stack: Stack, route: RouteRef): void {
  const { dest, mask } = route.settings;
  stack.send(stack.settings.routes, { type: 'remove', route });
  stack.changed();
  if (mask === ALL_ONES) return;
  const base = (dest & mask) >>> 0;
  const narrower = tableOf(stack).find(base, ({ settings }) => settings.mask > mask);
  const next = tableOf(stack).find(base, ({ settings }) => settings.mask <= mask);
  if (narrower && next && next.settings.mask < mask) warn.hole(route, narrower, next);
}

/** A host route with these further flags. */
export function hostAt(dest: Ip, flags: number = 0): RouteSpec {
  return { dest, mask: ALL_ONES, flags: FLG.HOST | flags };
}

function cloneRoute(stack: Stack, parent: RouteRef, ip: Ip, isReported: boolean): RouteRef {
  const { timers, cloneTimeout } = stack.settings;
  const inherited = parent.record.flags & ~(FLG.CLONING | FLG.STATIC | FLG.DYNAMIC);
  const spec = { ...hostAt(ip, inherited | FLG.KEEPALIVE), link: parent.settings.link };
  const route = createRoute(stack, spec, isReported)!;
  stack.send(route, { type: 'keepUntil', deadline: uptimeOf(timers) + cloneTimeout });
  return route;
}

function refusalOf(stack: StackRef, spec: RouteSpec): warn.Refusal | undefined {
  const { dest, flags, gateway = 0, link, mac } = spec;
  const is = (flag: number): boolean => (flags & flag) !== 0;
  if (is(FLG.PROXYPUB) && (!is(FLG.HOST) || mac === undefined))
    return ['PROXYPUB needs a host route with a MAC', 'Leave out the mask, and give a mac.'];
  if (is(FLG.CLONING) && is(FLG.HOST | FLG.GATEWAY))
    return ['a host or gateway route cannot be CLONING', 'Leave that flag out.'];
  if (is(FLG.HOST) && is(FLG.DYNAMIC) && !is(FLG.GATEWAY))
    return ['a DYNAMIC host route needs a gateway', 'Give one, or leave that flag out.'];
  if (!is(FLG.GATEWAY)) {
    if (link) return undefined;
    return ['it has neither a gateway nor an interface', 'Give one, even for REJECT or BLACKHOLE.'];
  }
  const cure = 'Use a gateway on a subnet that is bound by then.';
  if (gateway === 0) return ['its gateway is 0.0.0.0', cure];
  if (gateway === dest) return ['its gateway is its own destination', cure];
  if (stack.record.interfaces.some((each) => bindingFor(each, gateway))) return undefined;
  return [`its gateway ${formatIp(gateway)} is on no bound subnet`, cure];
}

function staticRefusalOf(stack: StackRef, ip: Ip, link: Ref | undefined): warn.Refusal | undefined {
  const cure = 'Use the address of another host on a bound subnet.';
  if (!isUnicast(ip)) return ['that is not the address of one host', cure];
  if (stackOwns(stack, ip)) return ["that is the stack's own address", cure];
  return link ? undefined : ['no route leads there, or its gateway has no host route yet', cure];
}
