import { ModelError } from '../../base/errors.js';
import { checkBody } from '../runtime/body.js';
import { checkOptions, flag, oneOf, wholeNumber, type ObjectOptions } from '../runtime/options.js';
import { secondsOf } from './durations.js';
import { HOOK_SLOTS, type RouteHook } from './route-control.js';

/** Times are whole seconds, written with their unit. */
export interface NdkOptions extends ObjectOptions {
  /** `RtArpDownTime`: how long a host that did not answer stays down. The default is `'20s'`. */
  readonly arpDownTime?: string;
  /** `RtKeepaliveTime`: a route's life after its host was heard. The default is `'120s'`. */
  readonly keepaliveTime?: string;
  /** `RtCloneTimeout`: the life of a fresh clone. The default is `'120s'`. */
  readonly cloneTimeout?: string;
  /** `RtArpInactvity`: an entry used this recently is revalidated. The default is `'3s'`. */
  readonly arpInactivity?: string;
  /** `RtGarp`: a gratuitous ARP is nothing special (0, the default), updates (1) or also adds (2). */
  readonly garp?: 0 | 1 | 2;
  /** `IcmpDoRedirect`: obey ICMP redirects. The default is true. */
  readonly doRedirect?: boolean;
  /** `RtcEnableDebug`: log each route control message. The default is false. */
  readonly debug?: boolean;
  /** Up to five hooks that are there from each boot on. */
  readonly hooks?: readonly RouteHook[];
}

/** TI's `FLG_RTF_*`. */
export interface FindRouteOptions {
  /** Send NEW for a clone, and MISS if nothing matches. The default is false. */
  readonly report?: boolean;
  /** Make a host route if the match is a CLONING route. The default is false. */
  readonly clone?: boolean;
  /** Match only such routes. `'HOST'` skips gateway routes, and takes a CLONING one with `clone`. */
  readonly only?: 'HOST' | 'PROXY' | 'PROXYPUB';
}

const TIMES = ['arpDownTime', 'keepaliveTime', 'cloneTimeout', 'arpInactivity'] as const;
const OPTIONS = [...TIMES, 'garp', 'doRedirect', 'debug', 'hooks', 'findings'] as const;

/** In seconds. */
type StackTimes = Readonly<Record<(typeof TIMES)[number], number>>;
export type StackSettings = StackTimes & Required<Omit<NdkOptions, keyof StackTimes | 'findings'>>;

export function stackSettings(options: NdkOptions, owner: string): StackSettings {
  const { hooks = [] } = checkOptions(options, OPTIONS, owner);
  if (!Array.isArray(hooks) || hooks.length > HOOK_SLOTS) {
    throw new ModelError(
      `The hooks of ${owner} are not a list of at most ${HOOK_SLOTS}.`,
      `The NDK has ${HOOK_SLOTS} slots. Write hooks: [function* (message) { … }].`,
    );
  }
  return {
    arpDownTime: secondsOf(options.arpDownTime ?? '20s', 'arpDownTime'),
    keepaliveTime: secondsOf(options.keepaliveTime ?? '120s', 'keepaliveTime'),
    cloneTimeout: secondsOf(options.cloneTimeout ?? '120s', 'cloneTimeout'),
    arpInactivity: secondsOf(options.arpInactivity ?? '3s', 'arpInactivity'),
    garp: wholeNumber(options.garp ?? 0, 0, 2, 'garp') as 0 | 1 | 2,
    doRedirect: flag(options.doRedirect ?? true, 'doRedirect'),
    debug: flag(options.debug ?? false, 'debug'),
    hooks: hooks.map((hook: RouteHook) => checkBody(hook, `a hook of ${owner}`)),
  };
}

export function lookupOf(options: FindRouteOptions): FindRouteOptions {
  checkOptions(options, ['report', 'clone', 'only'], 'findRoute');
  const { report = false, clone = false, only } = options;
  return {
    report: flag(report, 'report'),
    clone: flag(clone, 'clone'),
    only: only === undefined ? only : oneOf(only, ['HOST', 'PROXY', 'PROXYPUB'], 'only'),
  };
}
