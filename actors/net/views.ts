import type { Time } from '../../base/time.js';
import type { Endpoint } from '../../streams/net/frame.js';
import type { RouteFlag } from './route-flags.js';

// What users and viewers see of a network's objects.

export interface EthernetData {
  /** How many frames were put on it, and how many of those were lost or found nobody listening. */
  frames: number;
  lost: number;
  inFlight: number;
}

export interface StationData {
  ethernet: string;
  mac: string;
  addresses: string[];
}

export interface NdkData {
  /** How many routes are in its table. */
  routes: number;
}

export type RouteFailure = 'RTC_HOSTDOWN' | 'RTC_HOSTUNREACH' | 'RTC_NETUNREACH';

export interface RouteData {
  dest: string;
  mask: string;
  flags: RouteFlag[];
  gateway: string | null;
  interface: string | null;
  /** The first sweep from this time on looks at it. */
  deadline: Time | null;
  failure: RouteFailure | null;
}

export type ArpStatus =
  'IDLE' | `ARP${1 | 2 | 3 | 4 | 5}` | 'VALID' | `REVALID${1 | 2 | 3}` | 'DOWN';

export interface ArpEntryData {
  ip: string;
  /** Its state, by TI's name. */
  status: ArpStatus;
  mac: string | null;
  /** How many packets wait for the host's answer. */
  waiting: number;
  /** When it next retries, gives up or ends its down time. */
  timer: Time | null;
}

export interface SocketData {
  port: number;
  connect: Endpoint | null;
  /** How many datagrams wait to be read. */
  count: number;
  waiters: string[];
}
