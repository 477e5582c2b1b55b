import { stackSettings, type NdkOptions } from '../../actors/net/settings.js';
import { checkOptions, wholeNumber } from '../../actors/runtime/options.js';
import { arpEntryMachine } from '../../machines/net/arp-entry.js';
import { routeMachine } from '../../machines/net/route.js';
import { SECOND } from '../../streams/time.js';
import { adapt, methodsOf, type Adapter, type Create } from './adapter.js';
import { conform, CONFORMANCE_OPTIONS, type ConformanceOptions } from './conform.js';
import type { Driver, Outcome, Witness } from './model.js';
import type { ConformanceResult } from './result.js';
import {
  ARP_REQUEST,
  CALLS,
  parseRouteAction,
  RouteOracle,
  SEND,
  stamped,
  wait,
  type RouteAction,
  type RouteTimes,
} from './route-oracle.js';

/** The route to one host on the local network, with its ARP entry. At first there is none. */
export interface RouteAdapter extends Adapter {
  /** Sends a packet to the host. It gives false if it refuses, as with `EHOSTDOWN`. */
  send(packet: number): boolean | PromiseLike<boolean>;
  /** An ARP reply from the host has come, whether it was asked for or not. */
  receiveReply(): unknown;
  /** Half a second has passed. */
  tick(): unknown;
  /** `LLIRemoveStaticEntry`: takes the host's route out of the table, if it has one. */
  remove?(): unknown;
  /** Memory has run out. */
  lowResources?(): unknown;
}

/** The times to keep, in seconds, and the functions through which the route acts. */
export interface RouteSetup extends RouteTimes {
  /** Broadcasts an ARP request for the host. */
  readonly request: () => void;
  readonly transmit: (packet: number) => void;
  /** Gives a packet back to its sender, as the host did not answer. */
  readonly bounce: (packet: number) => void;
  readonly drop: (packet: number) => void;
  /** Sends a route control message. */
  readonly report: (message: 'NEW' | 'UP' | 'DOWN' | 'EXPIRED' | 'REMOVED' | 'MISS') => void;
}

export interface RouteCheckOptions extends ConformanceOptions, Pick<NdkOptions, keyof RouteTimes> {}

const TIMES = ['arpDownTime', 'keepaliveTime', 'cloneTimeout', 'arpInactivity'] as const;
const TICK = SECOND / 2;
const MOST_SECONDS = 3600;
/** More than the longest that ARP retries, or that a sweep is late. */
const SLACK = 30;

class RouteDriver implements Driver<RouteAction> {
  adapter!: RouteAdapter;
  private now = 0;
  private packets = 0;

  constructor(private readonly witness: Witness | undefined) {}

  setupWith(times: RouteTimes): RouteSetup {
    return {
      ...times,
      request: () => this.note(ARP_REQUEST),
      transmit: (packet) => this.note(`packet ${packet} goes out`),
      bounce: (packet) => this.note(`packet ${packet} bounces`),
      drop: (packet) => this.note(`packet ${packet} is dropped`),
      report: (message) => this.note(message),
    };
  }

  perform(action: RouteAction): void {
    const { adapter } = this;
    const witness = this.witness!;
    switch (action.verb) {
      case 'send':
        return witness.call('send', async () => {
          const packet = ++this.packets;
          if (!(await adapter.send(packet))) this.note(`packet ${packet} is refused`);
        });
      case 'hear':
        return witness.call('receiveReply', () => adapter.receiveReply());
      case 'wait':
        return witness.call('tick', async () => {
          for (const end = this.now + action.seconds * SECOND; this.now < end;) {
            this.now += TICK;
            const ticking = adapter.tick();
            if (ticking !== undefined) await ticking;
          }
        });
      default:
        return witness.call(action.verb, () => adapter[action.verb as 'remove']!());
    }
  }

  close(): unknown {
    return this.adapter.dispose?.();
  }

  private note(what: string): void {
    this.witness?.note(stamped(this.now, what));
  }
}

/** Packets keep their order, and so do messages. Among the kinds, only the time counts. */
function byKind(outcome: Outcome): Outcome {
  const kindOf = (clause: string): number =>
    ['packet', ARP_REQUEST].findIndex((start) => clause.startsWith(start));
  return outcome.toSorted((a, b) => kindOf(a) - kindOf(b));
}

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
  const drive = async (witness?: Witness): Promise<RouteDriver> => {
    const driver = new RouteDriver(witness);
    driver.adapter = await adapt(entry, create, driver.setupWith(times), [
      'send',
      'receiveReply',
      'tick',
    ]);
    return driver;
  };
  const methods: Set<string> = await methodsOf(
    drive().then(({ adapter }) => adapter),
    ['remove', 'lowResources'],
  );
  const calls = CALLS.filter(({ verb }) => verb === 'send' || verb === 'hear' || methods.has(verb));
  const lifetime = Math.max(...Object.values(times)) + SLACK;
  return conform<RouteAction>(
    {
      entry,
      title: 'route',
      machines: [routeMachine, arpEntryMachine],
      open: () => new RouteOracle(times, calls),
      drive,
      probe: () => [[wait(lifetime)], [SEND], [wait(lifetime)]],
      parse: parseRouteAction,
      arrange: byKind,
      simplify: (action) =>
        action.verb === 'wait' && action.seconds > 1
          ? [
              ...new Set([
                1,
                action.seconds >> 1,
                Math.floor(action.seconds * 0.9),
                action.seconds - 1,
              ]),
            ].map(wait)
          : [],
      diagnose: ({ expected, actual }) => ({
        kind: 'mismatch',
        message: firstDifference(expected, actual),
      }),
    },
    options,
  );
}

function firstDifference(expected: Outcome, actual: Outcome): string {
  const missing = expected.find((clause) => !actual.includes(clause));
  const extra = actual.find((clause) => !expected.includes(clause));
  const parts = [missing && `Missing: ${missing}.`, extra && `Not called for: ${extra}.`];
  return (
    parts.filter(Boolean).join(' ') ||
    'The right things happened, but not in this order or this often.'
  );
}
