import { ALL_ONES, formatIp, formatNet, isUnicast, type Ip } from '../../streams/net/address.js';
import type { InterfaceActor } from './interface.js';
import { FLG } from './route-flags.js';
import { RouteTable } from './route-table.js';
import { RouteActor, type RouteSpec } from './route.js';
import type { Stack } from './stack.js';

/** TI's `FLG_RTF_*`. */
export interface LookupOptions {
  /** Send NEW for a clone, and MISS if nothing matches. The default is false. */
  readonly report?: boolean;
  /** Make a host route if the match is a CLONING route. The default is false. */
  readonly clone?: boolean;
  /** Match only such routes. `'HOST'` skips gateway routes, and takes a CLONING one with `clone`. */
  readonly only?: 'HOST' | 'PROXY' | 'PROXYPUB';
}

type Filter = (route: RouteActor) => boolean;

/** Why a call failed, and what to do instead. */
export type Refusal = readonly [reason: string, cure: string];

const isHost: Filter = (route) => route.has(FLG.HOST) && !route.has(FLG.GATEWAY);
const isHostOrCloning: Filter = (route) => isHost(route) || route.has(FLG.CLONING);
const ONLY: Record<NonNullable<LookupOptions['only']>, Filter> = {
  HOST: isHost,
  PROXY: (route) => route.has(FLG.PROXY),
  PROXYPUB: (route) => route.has(FLG.PROXYPUB),
};

/** One stack's routes, and the operations that make and find them. */
export class Router {
  table = new RouteTable<RouteActor>();
  /** By name. It also has those that live on outside the table. */
  readonly routes = new Map<string, RouteActor>();

  constructor(private readonly stack: Stack) {}

  /** `RtCreate`. The caller must give the route a reason to stay: a reference, a deadline or STATIC. */
  create(spec: RouteSpec, isReported: boolean): RouteActor | undefined {
    const { stack } = this;
    const refusal = this.refusalOf(spec);
    const net = formatNet(spec.dest, spec.mask);
    if (refusal) return stack.warnings.refused('RtCreate', `The route to ${net}`, net, refusal);
    let suffix = '';
    for (let n = 2; this.routes.has(`${stack.name}.route.${net}${suffix}`); n++) suffix = `#${n}`;
    const route = new RouteActor(stack, spec, suffix);
    this.routes.set(route.name, route);
    this.table.add(route);
    stack.scope.announce(route);
    if (route.entry) stack.scope.announce(route.entry);
    stack.touch();
    if (isReported) route.report('NEW');
    return route;
  }

  /** `RtFind`. */
  find(ip: Ip, { report = false, clone, only }: LookupOptions = {}): RouteActor | undefined {
    const route = this.table.find(
      ip,
      only && (only === 'HOST' && clone ? isHostOrCloning : ONLY[only]),
    );
    if (route) return clone && route.has(FLG.CLONING) ? this.clone(route, ip, report) : route;
    if (report)
      this.stack.control.report({ msg: 'MISS', ip: formatIp(ip), mask: formatIp(ALL_ONES) });
    return undefined;
  }

  /** `IPGetRoute`: as `find`, but a gateway route stands for its gateway's own host route. */
  nextHop(ip: Ip, options: LookupOptions = {}): RouteActor | undefined {
    const route = this.find(ip, options);
    if (!route?.has(FLG.GATEWAY)) return route;
    return this.find(route.gateway, { ...options, only: 'HOST' });
  }

  /** An ARP packet gave a host's MAC. Only a host that has a route is updated. */
  confirm(ip: Ip, mac: string): RouteActor | undefined {
    const route = this.table.find(ip, isHost);
    const entry = route?.entry;
    const isChanged = entry?.mac !== undefined && entry.mac !== mac;
    if (isChanged && route?.has(FLG.STATIC)) this.stack.warnings.staticOverwritten(route, mac);
    entry?.confirm(mac);
    return route;
  }

  /** As `confirm`, but it adds an unknown host, and sets the route's deadline. */
  learn(ip: Ip, mac: string, link: InterfaceActor): void {
    const flags = FLG.HOST | FLG.KEEPALIVE;
    const route =
      this.confirm(ip, mac) ?? this.create({ dest: ip, mask: ALL_ONES, flags, link, mac }, true);
    route!.learn();
  }

  /** `LLIAddStaticEntry`. */
  addStatic(ip: Ip, mac: string): boolean {
    const link = this.nextHop(ip)?.link;
    const refusal = this.staticRefusalOf(ip, link);
    if (refusal) {
      const address = formatIp(ip);
      this.stack.warnings.refused(
        'LLIAddStaticEntry',
        `A static entry for ${address}`,
        address,
        refusal,
      );
      return false;
    }
    const earlier = this.table.find(ip, isHost);
    if (earlier?.has(FLG.STATIC)) earlier.entry?.setStatic(mac);
    else {
      earlier?.replace();
      this.create({ dest: ip, mask: ALL_ONES, flags: FLG.HOST | FLG.STATIC, link, mac }, true);
    }
    return true;
  }

  /** `LLIRemoveStaticEntry`, which takes a dynamic host route as readily. */
  removeStatic(ip: Ip): boolean {
    const route = this.table.find(ip, isHost);
    if (route) route.remove(true);
    else {
      const address = formatIp(ip);
      this.stack.warnings.refused('LLIRemoveStaticEntry', `The removal of ${address}`, address, [
        'it has no host route',
        'Check the address. A static entry expires once an ARP packet has come from its host.',
      ]);
    }
    return route !== undefined;
  }

  /** `RtRedirect`. */
  redirect(host: Ip, gateway: Ip): void {
    const flags = FLG.HOST | FLG.GATEWAY | FLG.DYNAMIC | FLG.STATIC;
    const spec = { dest: host, mask: ALL_ONES, flags, gateway };
    const route = this.table.find(host);
    const isRedirected = route?.has(FLG.HOST) && route.has(FLG.GATEWAY);
    if (isRedirected && !this.refusalOf(spec)) route!.redirect(gateway);
    else this.create(spec, true);
  }

  unlist(route: RouteActor): void {
    const { table, stack } = this;
    const { dest, mask } = route;
    table.remove(route);
    stack.touch();
    if (mask === ALL_ONES) return;
    const base = (dest & mask) >>> 0;
    const narrower = table.find(base, (each) => each.mask > mask);
    const next = table.find(base, (each) => each.mask <= mask);
    if (narrower && next && next.mask < mask) stack.warnings.hole(route, narrower, next);
  }

  free(route: RouteActor): void {
    const { timers, core } = this.stack;
    timers.cancel(timers.routes, route);
    if (route.entry) timers.cancel(timers.entries, route.entry);
    this.routes.delete(route.name);
    core.runtime.remove(route);
  }

  /** The processor has halted, and its memory is gone. */
  forgetAll(): void {
    const { core } = this.stack;
    for (const route of this.routes.values()) {
      route.entry?.drain((packet) => this.stack.drop(packet, 'halt', core.id));
      this.free(route);
    }
    this.table = new RouteTable();
    this.stack.touch();
  }

  private clone({ flags, link }: RouteActor, ip: Ip, isReported: boolean): RouteActor {
    const { timers, settings } = this.stack;
    const inherited = flags & ~(FLG.CLONING | FLG.STATIC | FLG.DYNAMIC);
    const spec = { dest: ip, mask: ALL_ONES, flags: inherited | FLG.HOST | FLG.KEEPALIVE, link };
    const route = this.create(spec, isReported)!;
    route.keepUntil(timers.seconds + settings.cloneTimeout);
    return route;
  }

  private refusalOf({ dest, flags, gateway = 0, link, mac }: RouteSpec): Refusal | undefined {
    const has = (flag: number): boolean => (flags & flag) !== 0;
    if (has(FLG.PROXYPUB) && (!has(FLG.HOST) || mac === undefined)) {
      return ['PROXYPUB needs a host route with a MAC', 'Leave out the mask, and give a mac.'];
    }
    if (has(FLG.CLONING) && has(FLG.HOST | FLG.GATEWAY)) {
      return ['a host or gateway route cannot be CLONING', 'Leave that flag out.'];
    }
    if (has(FLG.HOST) && has(FLG.DYNAMIC) && !has(FLG.GATEWAY)) {
      return ['a DYNAMIC host route needs a gateway', 'Give one, or leave that flag out.'];
    }
    if (!has(FLG.GATEWAY)) {
      if (link) return undefined;
      return [
        'it has neither a gateway nor an interface',
        'Give one, even for REJECT or BLACKHOLE.',
      ];
    }
    const cure = 'Use a gateway on a subnet that is bound by then.';
    if (gateway === 0) return ['its gateway is 0.0.0.0', cure];
    if (gateway === dest) return ['its gateway is its own destination', cure];
    if (this.stack.interfaces.some((each) => each.bindingFor(gateway))) return undefined;
    return [`its gateway ${formatIp(gateway)} is on no bound subnet`, cure];
  }

  private staticRefusalOf(ip: Ip, link: InterfaceActor | undefined): Refusal | undefined {
    const cure = 'Use the address of another host on a bound subnet.';
    if (!isUnicast(ip)) return ['that is not the address of one host', cure];
    if (this.stack.owns(ip)) return ["that is the stack's own address", cure];
    return link ? undefined : ['no route leads there, or its gateway has no host route yet', cure];
  }
}
