import { ModelError, show } from '../../base/errors.js';
import type { stationMachine } from '../../machines/net/station.js';
import { ALL_ONES, formatIp, isUnicast, parseIp, parseMask } from '../../streams/net/address.js';
import type { Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkName, checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Ref, Self } from '../runtime/ref.js';
import { requireBuilder } from '../runtime/refusals.js';
import type { Waiter } from '../runtime/waiter.js';
import { addressesOf, isSubnetBroadcast, stackOwns } from './bindings.js';
import { Ethernet } from './ethernet.js';
import { arpRequest } from './frames.js';
import { originUnder } from './origin.js';
import type {
  Binding,
  BootConfig,
  FrameArrival,
  InterfaceRef,
  InterfaceTypes,
  RouteSpec,
  StackRef,
  Transmit,
} from './refs.js';
import { FLG } from './route-flags.js';
import { hostAt } from './router.js';
import { stackCall } from './stack-call.js';
import { reaches } from './station-index.js';
import {
  putOnWire,
  Station,
  STATION_OPTIONS,
  stationSettings,
  stationSpec,
  viewOfStation,
  type StationOptions,
} from './station.js';
import * as warn from './warnings.js';

export interface InterfaceOptions extends StationOptions, ObjectOptions {
  readonly ethernet: Ethernet;
  /** The address that it binds at each boot. */
  readonly ip?: string;
  /** With `ip`. The default is `'255.255.255.0'`. */
  readonly mask?: string;
  /** With `ip`: the gateway of a default route. */
  readonly gateway?: string;
}

type Link = Self<InterfaceTypes>;

const OPTIONS = ['ethernet', 'ip', 'mask', 'gateway', ...STATION_OPTIONS, 'findings'] as const;
const DEFAULT_MASK = '255.255.255.0';

const networkInterface = /* @__PURE__ */ defineObject<InterfaceTypes, typeof stationMachine>({
  ...stationSpec,
  kind: 'interface',
  initial: (settings) => ({ ...stationSpec.initial(settings), bindings: [] }),
  view: (self) => viewOfStation(self, addressesOf(self)),

  effects: {
    putOnWire(self, event: Transmit) {
      const { packet, frame } = event;
      putOnWire(self, event);
      if (packet && !reaches(self.settings.ethernet, frame.destination))
        warn.stale(self, packet, frame.destination);
    },
    lose({ settings, id }, { packet }: Transmit) {
      if (packet) warn.dropped(settings.stack, packet, 'unplugged', id);
    },
    receive(self, { frame }: FrameArrival) {
      const { stack } = self.settings;
      if (frame.kind === 'arp') return self.send(stack, { type: 'arp', packet: frame });
      const ip = parseIp(frame.kind === 'udp' ? frame.to.ip : frame.to, 'an address');
      const isForAll =
        ip === ALL_ONES ? self.record.bindings.length > 0 : isSubnetBroadcast(self, ip);
      if (!isForAll && !stackOwns(stack, ip)) return;
      if (frame.kind === 'redirect') self.send(stack, { type: 'redirect', redirect: frame });
      else self.send(stack, { type: 'datagram', datagram: frame });
    },
  },

  on: {
    ...stationSpec.on,
    transmit,
    bind: (self, { binding }, caller: Waiter) =>
      self.send(caller, { type: 'reply', value: bind(self, binding, caller) }),
    powerOn(self) {
      const { stack, atBoot } = self.settings;
      // A boot is no thread's step, so the stack's own thread records what it touches.
      const { control } = stack.settings;
      noteAccess(self, control);
      if (atBoot) bind(self, atBoot.binding, control);
      if (atBoot?.gateway === undefined) return;
      const spec = { dest: 0, mask: 0, flags: FLG.GATEWAY | FLG.STATIC, gateway: atBoot.gateway };
      self.send(stack, { type: 'addOwnRoute', spec, isHeld: false });
    },
    powerOff(self) {
      self.record.bindings = [];
      self.changed();
    },
  },
});

/** `BindNew`. */
function bind(self: Link, { ip, mask }: Binding, caller: Ref): boolean {
  const { stack } = self.settings;
  if (stackOwns(stack, ip)) {
    const refusal = ['that address is bound already', 'Bind each address once.'] as const;
    return warn.refused(stack, caller, 'BindNew', formatIp(ip), refusal);
  }
  const hold = (spec: RouteSpec): void =>
    self.send(stack, { type: 'addOwnRoute', spec: { ...spec, link: self }, isHeld: true });
  self.record.bindings.push({ ip, mask });
  self.changed();
  hold(hostAt(ip, FLG.IFLOCAL));
  if (mask !== ALL_ONES) hold({ dest: (ip & mask) >>> 0, mask, flags: FLG.CLONING });
  transmit(self, { type: 'transmit', frame: arpRequest(self, ip), caller });
  return true;
}

function transmit(self: Link, event: Transmit): void {
  if (event.caller) noteAccess(self, event.caller);
  self.raise(event);
}

/** Other processors reach the Ethernet too, so a search must know which steps do. */
function noteAccess({ bus, settings }: Link, { id: thread }: Ref): void {
  const object = settings.ethernet.id;
  bus.subscribers.access?.next({
    type: 'access',
    time: bus.now,
    thread,
    object,
    address: 0,
    mode: 'write',
  });
}

/** A stack's connection to one Ethernet. */
export class Interface extends Station {
  /** @internal */
  declare readonly refType: InterfaceRef;

  /** Takes an address, with its two routes, and announces it. False if the stack has it already. */
  bind(ip: string, mask: string = DEFAULT_MASK): Call<boolean> {
    const event = { type: 'bind', binding: bindingOf(ip, mask, this.id) } as const;
    return stackCall(this.ref, 'bind', [ip, mask], (thread) => thread.send(this.ref, event));
  }
}

export function declareInterface(
  stack: StackRef,
  name: string,
  options: InterfaceOptions,
): Interface {
  const { runtime } = stack.settings.core;
  const owner = `interface ${show(checkName(name, 'network interface'))}`;
  requireBuilder(runtime, `${stack.id}.interface`);
  checkOptions(options, OPTIONS, owner);
  const ethernet = options.ethernet instanceof Ethernet ? options.ethernet.ref : undefined;
  if (ethernet?.settings.runtime !== runtime) {
    throw new ModelError(
      `The ethernet of ${owner} is ${show(options.ethernet)}, not an Ethernet of this system.`,
      "Pass what system.ethernet('lan') gives.",
    );
  }
  const origin = originUnder(stack, name, options);
  const link = runtime.create(networkInterface, origin, {
    stack,
    atBoot: atBootOf(options, owner),
    ...stationSettings(ethernet, origin, options),
  });
  runtime.send(stack, { type: 'addInterface', link });
  runtime.send(ethernet.settings.stations, { type: 'join', station: link });
  return new Interface(link);
}

function atBootOf({ ip, mask, gateway }: InterfaceOptions, owner: string): BootConfig | undefined {
  if (ip === undefined) {
    if (mask === undefined && gateway === undefined) return undefined;
    throw new ModelError(`${owner} has a mask or a gateway but no ip.`, 'Add its ip.');
  }
  return {
    binding: bindingOf(ip, mask ?? DEFAULT_MASK, owner),
    gateway: gateway === undefined ? undefined : parseIp(gateway, `the gateway of ${owner}`),
  };
}

function bindingOf(given: string, mask: string, owner: string): Binding {
  const ip = parseIp(given, `the ip of ${owner}`);
  if (isUnicast(ip)) return { ip, mask: parseMask(mask, `the mask of ${owner}`) };
  throw new ModelError(
    `${show(given)} is not valid as the ip of ${owner}: it is zero, a broadcast or a multicast.`,
    "Use the address of one host, as in '192.168.1.10'.",
  );
}
