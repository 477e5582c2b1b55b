import { stackSettings, type NdkOptions } from '../../actors/net/settings.js';
import { checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { arpEntryMachine } from '../../machines/net/arp-entry.js';
import { routeMachine } from '../../machines/net/route.js';
import { adapt, methodsOf, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import type { Diagnosis, Mismatch, Outcome } from './model.js';
import type { ConformanceResult } from './result.js';
import {
  ARP_REQUEST,
  CALLS,
  parseRouteAction,
  SEND,
  wait,
  type RouteAction,
  type RouteTimes,
} from './route-actions.js';
import {
  routeDriver,
  routeSetup,
  type Note,
  type RouteAdapter,
  type RouteSetup,
} from './route-driver.js';
import { RouteOracle } from './route-oracle.js';

export interface RouteCheckOptions extends ConformanceOptions, Pick<NdkOptions, keyof RouteTimes> {}

const TIMES = ['arpDownTime', 'keepaliveTime', 'cloneTimeout', 'arpInactivity'] as const;
const MOST_SECONDS = 3600;
/** More than the longest that ARP retries, or that a sweep is late. */
const SLACK = 30;

/** Checks that a host route and its ARP entry behave as the NDK's do, to the half second. */
export async function checkRoute(
  create: Create<RouteAdapter, RouteSetup>,
  options: RouteCheckOptions = {},
): Promise<ConformanceResult> {
  const entry = 'checkRoute';
  checkOptions(options, [...TIMES, ...CONFORMANCE_OPTIONS], entry);
  const settings = stackSettings(
    Object.fromEntries(TIMES.map((name) => [name, options[name]])),
    entry,
  );
  const times = Object.fromEntries(
    TIMES.map((name) => [
      name,
      wholeNumber(settings[name], 1, MOST_SECONDS, `the seconds of ${name}`),
    ]),
  ) as Record<keyof RouteTimes, number>;
  const make = (note: Note): Promise<RouteAdapter> =>
    adapt(entry, create, routeSetup(times, note), ['send', 'receiveReply', 'tick']);
  const unheard = make(() => {});
  const methods: Set<string> = await methodsOf(unheard, ['remove', 'lowResources']);
  const calls = CALLS.filter(({ verb }) => verb === 'send' || verb === 'hear' || methods.has(verb));
  const lifetime = Math.max(...Object.values(times)) + SLACK;
  return conform<RouteAction>(
    {
      entry,
      title: 'route',
      machines: [routeMachine, arpEntryMachine],
      open: () => new RouteOracle(times, calls),
      drive: (recorder) => routeDriver(make, recorder),
      probe: () => [[wait(lifetime)], [SEND], [wait(lifetime)]],
      parse: parseRouteAction,
      arrange: byKind,
      simplify: shorterWaits,
      diagnose,
    },
    options,
  );
}

/** Packets keep their order, and so do messages. Among the kinds, only the time counts. */
function byKind(outcome: Outcome): Outcome {
  const kindOf = (clause: string): number =>
    ['packet', ARP_REQUEST].findIndex((start) => clause.startsWith(start));
  return outcome.toSorted((a, b) => kindOf(a) - kindOf(b));
}

function shorterWaits(action: RouteAction): RouteAction[] {
  if (action.verb !== 'wait' || action.seconds === 1) return [];
  const { seconds } = action;
  return [...new Set([1, seconds >> 1, Math.floor(seconds * 0.9), seconds - 1])].map(wait);
}

function diagnose({ expected, actual }: Mismatch<RouteAction>): Diagnosis {
  const missing = expected.find((clause) => !actual.includes(clause));
  const extra = actual.find((clause) => !expected.includes(clause));
  const parts = [missing && `Missing: ${missing}.`, extra && `Not called for: ${extra}.`];
  const difference = parts.filter(Boolean).join(' ');
  return {
    kind: 'mismatch',
    message: difference || 'The right things happened, but not in this order or this often.',
  };
}
