import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import { ALL_ONES, parseIp, parseMac, parseMask } from '../../streams/net/address.js';
import type { Call, Thread } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { checkOptions, flag, oneOf } from '../runtime/options.js';
import { secondsOf } from './durations.js';
import { Interface } from './interface.js';
import type { RouteRef, RouteSpec, RouteTypes, StackRef } from './refs.js';
import { FLG, ROUTE_FLAGS, type RouteFlag } from './route-flags.js';
import { stackCall } from './stack-call.js';
import type { ArpEntryData, RouteData, RouteFailure } from './views.js';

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

const FAILURES = ['RTC_HOSTDOWN', 'RTC_HOSTUNREACH', 'RTC_NETUNREACH'] as const;
const OPTIONS = ['dest', 'mask', 'gateway', 'interface', 'mac', 'flags', 'report'] as const;

/**
 * One reference to a route. As in the NDK, a route that is neither STATIC nor has a deadline lives
 * only for as long as someone holds a reference.
 */
export class Route extends Handle<RouteData> {
  /** @internal */
  declare readonly refType: RouteRef;

  /** Its flags, gateway, failure code and ARP entry, as they are now. */
  get(): Call<RouteRow> {
    return stackCall(this.ref, 'get', [], (thread) => {
      thread.impact = 'reads';
      thread.reply(rowOf(this.ref));
    });
  }

  /** `RtSetFailure`: a code takes the route down, and null puts it up. */
  setFailure(failure: RouteFailure | null, options: ReportOption = {}): Call {
    if (failure !== null) oneOf(failure, FAILURES, 'a failure code');
    const isReported = isReportedBy(checkOptions(options, ['report'], 'setFailure'));
    return this.#request('setFailure', [failure], { type: 'setFailure', failure, isReported });
  }

  /** `RtSetTimeout`: the first sweep after this many whole seconds looks at it. */
  setTimeout(timeout: string): Call {
    const seconds = secondsOf(timeout, "a route's timeout");
    return this.#request('setTimeout', [timeout], { type: 'setTimeout', seconds });
  }

  /** `RtRemove`, and then `release`. */
  remove(options: ReportOption = {}): Call {
    const isReported = isReportedBy(checkOptions(options, ['report'], 'remove'));
    const letGo = { type: 'letGo', holder: this } as const;
    return this.#request('remove', [], { type: 'remove', isReported }, letGo);
  }

  /** `RtDeRef`: gives up this reference. If it was the last, the route goes, with a REMOVED. */
  release(): Call {
    return this.#request('release', [], { type: 'letGo', holder: this });
  }

  #request(name: string, args: readonly unknown[], ...events: RouteTypes['event'][]): Call {
    return stackCall(this.ref, name, args, (thread) => {
      if (!this.ref.record.holders.has(this)) {
        throw new MisuseError(
          UNCHECKED,
          `${this.id} is used through a reference that was released.`,
          'Get a new one with findRoute.',
        );
      }
      for (const event of events) thread.send(this.ref, event);
    });
  }
}

/** If the stack has answered `thread` with a route, the thread gets a reference to that. */
export function replyWithReference(thread: Thread): void {
  const route = thread.record.result as RouteRef | undefined;
  if (!route) return;
  const holder = new Route(route);
  thread.send(route, { type: 'hold', holder });
  thread.reply(holder);
}

export function rowOf(route: RouteRef): RouteRow {
  return { ...route.view(Infinity), arp: route.record.entry?.view(Infinity) ?? null };
}

export function isReportedBy({ report = true }: ReportOption): boolean {
  return flag(report, 'report');
}

export function specOf(stack: StackRef, options: RouteOptions): RouteSpec {
  const { dest, mask, gateway, mac, flags: names = [] } = checkOptions(options, OPTIONS, 'a route');
  const link = options.interface instanceof Interface ? options.interface.ref : undefined;
  if (options.interface !== undefined && link?.settings.stack !== stack) {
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
