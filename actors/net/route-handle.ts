import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import { ALL_ONES, parseIp, parseMac, parseMask } from '../../streams/net/address.js';
import type { Call } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { checkOptions, flag, oneOf } from '../runtime/options.js';
import type { ArpEntryData } from './arp-entry.js';
import { secondsOf } from './durations.js';
import { Interface } from './interface.js';
import { FLG, ROUTE_FLAGS, type RouteFlag } from './route-flags.js';
import {
  FAILURES,
  type RouteActor,
  type RouteData,
  type RouteFailure,
  type RouteSpec,
} from './route.js';
import type { Stack } from './stack.js';

export interface ReportOption {
  /** `FLG_RTF_REPORT`: whether this call sends its route control message. The default is true. */
  readonly report?: boolean;
}

export interface RouteOptions extends ReportOption {
  readonly dest: string;
  /** Without it, or with all ones, the route is a HOST route. */
  readonly mask?: string;
  /** It makes a GATEWAY route. */
  readonly gateway?: string;
  /** The NDK wants one for every route that has no gateway. */
  readonly interface?: Interface;
  /** For a host route: its ARP entry starts out valid. */
  readonly mac?: string;
  /** Such as `['REJECT']`, or `['STATIC', 'PROXYPUB']`. */
  readonly flags?: readonly RouteFlag[];
}

/** A route at one moment, with its ARP entry if it has one. */
export interface RouteRow extends RouteData {
  arp: ArpEntryData | null;
}

const OPTIONS = ['dest', 'mask', 'gateway', 'interface', 'mac', 'flags', 'report'] as const;

/**
 * One reference to a route. As in the NDK, a route that is neither STATIC nor has a deadline lives
 * only for as long as someone holds a reference.
 */
export class Route extends Handle<RouteData> {
  readonly #actor: RouteActor;
  #isHeld = true;

  /** @internal */
  constructor(actor: RouteActor) {
    super(actor);
    this.#actor = actor;
    actor.references++;
  }

  /** Its flags, gateway, failure code and ARP entry, as they are now. */
  get(): Call<RouteRow> {
    const route = this.#actor;
    return route.stack.call(route, 'get', [], (thread) => {
      thread.impact = 'reads';
      thread.reply(rowOf(route));
    });
  }

  /** `RtSetFailure`: a code takes the route down, and null puts it up. */
  setFailure(failure: RouteFailure | null, options: ReportOption = {}): Call {
    if (failure !== null) oneOf(failure, FAILURES, 'a failure code');
    const isReported = isReportedBy(checkOptions(options, ['report'], 'setFailure'));
    return this.#call('setFailure', [failure], (route) => route.setFailure(failure, isReported));
  }

  /** `RtSetTimeout`: the first sweep after this many whole seconds looks at it. */
  setTimeout(timeout: string): Call {
    const seconds = secondsOf(timeout, "a route's timeout");
    return this.#call('setTimeout', [timeout], (route) => route.setTimeout(seconds));
  }

  /** `RtRemove`, and then `release`. */
  remove(options: ReportOption = {}): Call {
    const isReported = isReportedBy(checkOptions(options, ['report'], 'remove'));
    return this.#call('remove', [], (route) => {
      route.remove(isReported);
      this.#letGo();
    });
  }

  /** `RtDeRef`: gives up this reference. If it was the last, the route goes, with a REMOVED. */
  release(): Call {
    return this.#call('release', [], () => this.#letGo());
  }

  #letGo(): void {
    this.#isHeld = false;
    this.#actor.references--;
    this.#actor.releaseIfUnused();
  }

  #call(name: string, args: readonly unknown[], perform: (route: RouteActor) => void): Call {
    const route = this.#actor;
    return route.stack.call(route, name, args, () => {
      if (this.#isHeld) return perform(route);
      throw new MisuseError(
        UNCHECKED,
        `${route.id} is used through a reference that was released.`,
        'Get a new one with findRoute.',
      );
    });
  }
}

export function rowOf(route: RouteActor): RouteRow {
  return { ...route.view(), arp: route.entry?.view() ?? null };
}

export function isReportedBy({ report = true }: ReportOption): boolean {
  return flag(report, 'report');
}

export function specOf(stack: Stack, options: RouteOptions): RouteSpec {
  const { dest, mask, gateway, mac, flags: names = [] } = checkOptions(options, OPTIONS, 'a route');
  const link = Interface.actorOf(options.interface);
  if (options.interface !== undefined && link?.stack !== stack) {
    throw new ModelError(
      `The interface of this route is ${link?.id ?? show(options.interface)}, not one of ${stack.id}.`,
      "Pass what this stack's interface('eth0', …) gives.",
    );
  }
  if (!Array.isArray(names)) {
    throw new ModelError(`The flags of this route are ${show(names)}.`, "List them: ['REJECT'].");
  }
  let flags = gateway === undefined ? 0 : FLG.GATEWAY;
  for (const name of names) flags |= FLG[oneOf(name, ROUTE_FLAGS, "a route's flag")];
  const given = mask === undefined ? ALL_ONES : parseMask(mask, "a route's mask");
  if (given === ALL_ONES) flags |= FLG.HOST;
  return {
    dest: parseIp(dest, "a route's dest"),
    mask: flags & FLG.HOST ? ALL_ONES : given,
    flags,
    gateway: gateway === undefined ? undefined : parseIp(gateway, "a route's gateway"),
    link,
    mac: mac === undefined ? undefined : parseMac(mac, "a route's mac"),
  };
}
