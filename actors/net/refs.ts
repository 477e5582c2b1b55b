import type { Alarm } from '../../base/clock.js';
import type { Fifo } from '../../base/fifo.js';
import type { Time } from '../../base/time.js';
import type { Ip } from '../../streams/net/address.js';
import type {
  ArpPacket,
  Datagram,
  Endpoint,
  Frame,
  Payload,
  Redirect,
} from '../../streams/net/frame.js';
import type { OfCore } from '../kernel/core.js';
import type { Ref, Types } from '../runtime/ref.js';
import type { Runtime } from '../runtime/runtime.js';
import type { WaitQueue } from '../runtime/wait-queue.js';
import type { Waiter } from '../runtime/waiter.js';
import type { CableChange } from './outages.js';
import type { Packet, Sender } from './packet.js';
import type { ControlRef } from './route-control.js';
import type { Prefix, RouteTable } from './route-table.js';
import type { FindRouteOptions, StackSettings } from './settings.js';
import type { Timer, TimersRef } from './timers.js';
import type {
  ArpEntryData,
  EthernetData,
  NdkData,
  RouteData,
  RouteFailure,
  SocketData,
  StationData,
} from './views.js';

// What the objects of a network know of each other.

/** The thread in whose step a stack acts. There is none when an alarm rings. */
export type InStep = { readonly caller?: Ref | undefined };

export interface EthernetTypes {
  readonly settings: {
    readonly runtime: Runtime;
    readonly stations: Ref<StationIndexTypes>;
    readonly minDelay: Time;
    readonly maxDelay: Time;
    readonly loss: number;
  };
  readonly record: {
    readonly inFlight: Fifo<{ frame: Frame; from: StationRef; arrival: Time }>;
    alarm: Alarm | undefined;
    frames: number;
    lost: number;
  };
  readonly view: EthernetData;
  readonly event: { readonly type: 'carry'; readonly frame: Frame } | { readonly type: 'deliver' };
}

export interface StationIndexTypes extends Types {
  readonly record: {
    /** The stacks' interfaces, which see every broadcast. */
    readonly interfaces: StationRef[];
    /** A peer minds only ARP for its own address, so a request need not visit them all. */
    readonly peersByIp: Map<string, StationRef[]>;
    readonly byMac: Map<string, StationRef[]>;
    /** How many stations were given no MAC of the model's. */
    defaultMacs: number;
  };
  readonly event:
    | { readonly type: 'takeDefaultMac' }
    /** `ip` is that of a peer. */
    | { readonly type: 'join'; readonly station: StationRef; readonly ip?: string }
    | { readonly type: 'macChanged'; readonly oldMac: string };
}

/** `packet` is what a stack's datagram came from. */
export type Transmit = InStep & {
  readonly type: 'transmit';
  readonly frame: Frame;
  readonly packet?: Packet;
};

export type FrameArrival = {
  readonly type: 'frame';
  readonly frame: Frame;
  readonly transmitter: Ref;
};

/** Whatever has a MAC on an Ethernet: a stack's interface, or a peer. */
export interface StationTypes {
  readonly settings: {
    readonly ethernet: EthernetRef;
    readonly mac: string;
    readonly cableChanges: readonly CableChange[];
    /** None for a peer. */
    readonly stack?: Ref;
  };
  readonly record: { mac: string; nextChange: number; alarm: Alarm | undefined };
  readonly view: StationData;
  readonly event:
    | Transmit
    | FrameArrival
    | { readonly type: 'plug' | 'unplug' | 'changeCable' }
    | { readonly type: 'setMac'; readonly mac: string };
}

export interface Binding {
  readonly ip: Ip;
  readonly mask: Ip;
}

export type BootConfig = { readonly binding: Binding; readonly gateway: Ip | undefined };

export interface InterfaceTypes extends Omit<StationTypes, 'event'> {
  readonly settings: Omit<StationTypes['settings'], 'stack'> & {
    readonly stack: StackRef;
    readonly atBoot: BootConfig | undefined;
  };
  readonly record: StationTypes['record'] & { bindings: Binding[] };
  readonly event: StationTypes['event'] | { readonly type: 'bind'; readonly binding: Binding };
}

/** The arguments of `RtCreate`. */
export interface RouteSpec extends Prefix {
  readonly flags: number;
  readonly gateway?: Ip | undefined;
  readonly link?: InterfaceRef | undefined;
  readonly mac?: string | undefined;
}

export type ArpArrival = { readonly type: 'arp'; readonly packet: ArpPacket };
export type DatagramArrival = InStep & { readonly type: 'datagram'; readonly datagram: Datagram };

export interface StackTypes {
  readonly settings: StackSettings &
    OfCore & {
      readonly routes: Ref<RoutesTypes>;
      readonly timers: TimersRef;
      readonly control: ControlRef;
    };
  readonly record: {
    readonly interfaces: InterfaceRef[];
    /** By port. */
    readonly sockets: Map<number, SocketRef>;
    /** How many walks of its table are under way. */
    walks: number;
  };
  readonly view: NdkData;
  readonly event:
    | { readonly type: 'addInterface'; readonly link: InterfaceRef }
    /** From a thread. */
    | { readonly type: 'addRoute'; readonly spec: RouteSpec; readonly isReported: boolean }
    | { readonly type: 'findRoute'; readonly ip: Ip; readonly options: FindRouteOptions }
    | { readonly type: 'addStaticEntry'; readonly ip: Ip; readonly mac: string }
    | { readonly type: 'removeStaticEntry'; readonly ip: Ip }
    | { readonly type: 'walkBegin' | 'walkEnd' | 'lowResources' }
    /** From a socket. */
    | { readonly type: 'takePort'; readonly port: number }
    | Output
    /** From an interface, which holds a route of a binding for good. */
    | { readonly type: 'addOwnRoute'; readonly spec: RouteSpec; readonly isHeld: boolean }
    | { readonly type: 'redirect'; readonly redirect: Redirect }
    | ArpArrival
    | DatagramArrival
    /** From a route, and from its ARP entry. */
    | { readonly type: 'routeLeft' }
    | { readonly type: 'unreachable'; readonly datagram: Datagram };
}

export type Output = {
  readonly type: 'output';
  readonly port: number;
  readonly to: Endpoint;
  readonly data: Payload;
  readonly sender: Sender;
  readonly caller: Waiter;
};

export interface RoutesTypes extends Types {
  readonly record: {
    table: RouteTable<RouteRef>;
    /** By id, the oldest first. It also has those that live on outside the table. */
    readonly alive: Map<string, RouteRef>;
  };
  readonly event:
    | { readonly type: 'add' | 'remove' | 'free'; readonly route: RouteRef }
    | { readonly type: 'clear' };
}

export type Send = { readonly type: 'send'; readonly packet: Packet; readonly caller: Waiter };
export type SetTimeout = { readonly type: 'setTimeout'; readonly seconds: number };

export interface RouteTypes {
  /** `suffix` tells it from other routes to the same destination. */
  readonly settings: RouteSpec & { readonly stack: StackRef; readonly suffix: string };
  readonly record: {
    /** But for UP and EXPIRED, which are states. */
    flags: number;
    gateway: Ip;
    failure: RouteFailure | null;
    entry: ArpEntryRef | undefined;
    timer: Timer | undefined;
    /** The handles and interfaces that refer to it. */
    readonly holders: Set<object>;
    isLeaked: boolean;
  };
  readonly view: RouteData;
  readonly event:
    | Send
    | SetTimeout
    | { readonly type: 'hold' | 'letGo'; readonly holder: object }
    | {
        readonly type: 'setFailure';
        readonly failure: RouteFailure | null;
        readonly isReported: boolean;
      }
    | { readonly type: 'remove'; readonly isReported: boolean }
    | { readonly type: 'redirect'; readonly gateway: Ip }
    /** `deadline` is in the stack's seconds. */
    | { readonly type: 'keepUntil'; readonly deadline: number }
    | { readonly type: 'due' | 'learn' | 'confirm' | 'expire' | 'replace' }
    | { readonly type: 'releaseIfUnused' | 'forget' };
}

export type GiveMac = InStep & { readonly type: 'confirm' | 'setStatic'; readonly mac: string };

export interface ArpEntryTypes {
  readonly settings: { readonly stack: StackRef; readonly route: RouteRef };
  readonly record: {
    mac: string | undefined;
    readonly waiting: Fifo<Packet>;
    timer: Timer | undefined;
    /** In the stack's seconds. */
    lastUsed: number;
    validUntil: number;
  };
  readonly view: ArpEntryData;
  readonly event: Send | GiveMac | { readonly type: 'sweep' | 'due' | 'lowResources' | 'free' };
}

export type SocketSend = { readonly type: 'send'; readonly data: Payload; readonly to: Endpoint };
export type Recv = { readonly type: 'recv'; readonly timeout: number };

export interface SocketTypes {
  readonly settings: {
    readonly stack: StackRef;
    readonly isPortFixed: boolean;
    readonly remote: Endpoint | undefined;
  };
  readonly record: {
    port: number;
    readonly waiters: WaitQueue;
    readonly received: Fifo<Datagram>;
    bytes: number;
  };
  readonly view: SocketData;
  readonly event:
    | SocketSend
    | Recv
    | DatagramArrival
    | { readonly type: 'bind'; readonly port: number }
    /** An ICMP error came back for a datagram from its port to `to`. */
    | { readonly type: 'unreachable'; readonly to: Endpoint };
}

export type EthernetRef = Ref<EthernetTypes>;
export type StationRef = Ref<StationTypes>;
export type InterfaceRef = Ref<InterfaceTypes>;
export type StackRef = Ref<StackTypes>;
export type RouteRef = Ref<RouteTypes>;
export type ArpEntryRef = Ref<ArpEntryTypes>;
export type SocketRef = Ref<SocketTypes>;
