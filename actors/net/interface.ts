import { ModelError, show } from '../../base/errors.js';
import {
  ALL_ONES,
  formatIp,
  isInNet,
  isUnicast,
  parseIp,
  parseMask,
  type Ip,
} from '../../streams/net/address.js';
import type { Frame } from '../../streams/net/frame.js';
import type { Call } from '../runtime/call.js';
import type { Origin } from '../legacy/entity.js';
import { checkName, checkOptions, type ObjectOptions } from '../runtime/options.js';
import { requireBuilder } from '../runtime/refusals.js';
import { Ethernet, type Segment } from './ethernet.js';
import type { Packet } from './packet.js';
import { FLG } from './route-flags.js';
import type { RouteSpec } from './route.js';
import type { Stack } from './stack.js';
import { Station, STATION_OPTIONS, StationActor, type StationOptions } from './station.js';

export interface InterfaceOptions extends StationOptions, ObjectOptions {
  readonly ethernet: Ethernet;
  /** The address that it binds at each boot. */
  readonly ip?: string;
  /** With `ip`. The default is `'255.255.255.0'`. */
  readonly mask?: string;
  /** With `ip`: the gateway of a default route. */
  readonly gateway?: string;
}

interface Binding {
  readonly ip: Ip;
  readonly mask: Ip;
}

interface AtBoot extends Binding {
  readonly gateway: Ip | undefined;
}

const OPTIONS = ['ethernet', 'ip', 'mask', 'gateway', ...STATION_OPTIONS, 'findings'] as const;
const DEFAULT_MASK = '255.255.255.0';

export class InterfaceActor extends StationActor {
  readonly bindings: Binding[] = [];

  constructor(
    origin: Origin,
    readonly stack: Stack,
    segment: Segment,
    options: StationOptions,
    private readonly atBoot: AtBoot | undefined,
  ) {
    super('interface', origin, segment, options);
  }

  get addresses(): string[] {
    return this.bindings.map(({ ip }) => formatIp(ip));
  }

  override get isListening(): boolean {
    return super.isListening && this.stack.hasTag('running');
  }

  override powerOn(): void {
    const { stack, atBoot } = this;
    const { control, router } = stack;
    // A boot is no thread's step, so the stack's own thread records what it touches.
    stack.within(
      control.newThread(() => []),
      (thread) => {
        thread.access(this.segment.id, 0, 'write');
        if (atBoot) this.bind(atBoot);
        if (atBoot?.gateway === undefined) return;
        const flags = FLG.GATEWAY | FLG.STATIC;
        router.create({ dest: 0, mask: 0, flags, gateway: atBoot.gateway }, true);
      },
    );
  }

  override powerOff(): void {
    this.bindings.length = 0;
    this.touch();
  }

  owns(ip: Ip): boolean {
    return this.bindings.some((binding) => binding.ip === ip);
  }

  /** The binding whose subnet has this address. */
  bindingFor(ip: Ip): Binding | undefined {
    return this.bindings.find((binding) => isInNet(ip, binding.ip, binding.mask));
  }

  /** Whether it is the broadcast address of a bound subnet. A /31 or /32 has none. */
  isBroadcast(ip: Ip): boolean {
    return this.bindings.some(({ ip: own, mask }) => ~mask >>> 0 > 1 && ip === (own | ~mask) >>> 0);
  }

  /** The address that it sends from to this neighbour. */
  sourceFor(ip: Ip): Ip {
    return this.owns(ip) ? ip : ((this.bindingFor(ip) ?? this.bindings[0])?.ip ?? 0);
  }

  /** `BindNew`. */
  bind({ ip, mask }: Binding): boolean {
    const { stack } = this;
    if (stack.owns(ip)) {
      const address = formatIp(ip);
      const refusal = ['that address is bound already', 'Bind each address once.'] as const;
      stack.warnings.refused('BindNew', `The binding of ${address}`, address, refusal);
      return false;
    }
    const hold = (spec: RouteSpec): number => stack.router.create(spec, true)!.references++;
    this.bindings.push({ ip, mask });
    this.touch();
    hold({ dest: ip, mask: ALL_ONES, flags: FLG.HOST | FLG.IFLOCAL, link: this });
    if (mask !== ALL_ONES) hold({ dest: (ip & mask) >>> 0, mask, flags: FLG.CLONING, link: this });
    this.request(ip);
    return true;
  }

  request(ip: Ip): void {
    this.ask(formatIp(this.sourceFor(ip)), formatIp(ip));
  }

  output(packet: Packet, destination: string): void {
    this.transmit({ kind: 'udp', source: this.mac, destination, ...packet.datagram }, packet);
  }

  override transmit(frame: Frame, packet?: Packet): void {
    this.stack.caller?.access(this.segment.id, 0, 'write');
    super.transmit(frame, packet);
  }

  protected override sent(packet: Packet, mac: string, hasLeft: boolean): void {
    if (!hasLeft) this.stack.drop(packet, 'unplugged', this.id);
    else if (!this.segment.reaches(mac)) this.stack.warnings.stale(packet, mac, this.segment.id);
  }

  protected receive(frame: Frame): void {
    const { stack } = this;
    if (frame.kind === 'arp') return stack.receiveArp(this, frame);
    const ip = parseIp(frame.kind === 'udp' ? frame.to.ip : frame.to, 'an address');
    const isForAll = ip === ALL_ONES ? this.bindings.length > 0 : this.isBroadcast(ip);
    if (!isForAll && !stack.owns(ip)) return;
    if (frame.kind === 'redirect') stack.receiveRedirect(frame);
    else stack.receiveDatagram(frame);
  }
}

/** A stack's connection to one segment. */
export class Interface extends Station {
  readonly #actor: InterfaceActor;

  /** @internal */
  constructor(actor: InterfaceActor) {
    super(actor);
    this.#actor = actor;
  }

  /** @internal */
  static actorOf(link: unknown): InterfaceActor | undefined {
    return link instanceof Interface ? link.#actor : undefined;
  }

  /** Takes an address, with its two routes, and announces it. False if the stack has it already. */
  bind(ip: string, mask: string = DEFAULT_MASK): Call<boolean> {
    const link = this.#actor;
    const binding = bindingOf(ip, mask, link.id);
    return link.stack.call(link, 'bind', [ip, mask], (thread) => thread.reply(link.bind(binding)));
  }
}

export function declareInterface(stack: Stack, name: string, options: InterfaceOptions): Interface {
  const { runtime } = stack.core;
  const owner = `interface ${show(checkName(name, 'network interface'))}`;
  requireBuilder(runtime, `${stack.id}.interface`);
  const { ethernet, findings } = checkOptions(options, OPTIONS, owner);
  const segment = Ethernet.segmentOf(ethernet);
  if (segment?.runtime !== runtime) {
    throw new ModelError(
      `The ethernet of ${owner} is ${show(ethernet)}, not a segment of this system.`,
      "Pass what system.ethernet('lan') gives.",
    );
  }
  const origin = { ...stack.originOf(name), findings };
  const link = runtime.add(
    new InterfaceActor(origin, stack, segment, options, atBootOf(options, owner)),
  );
  stack.interfaces.push(link);
  segment.join(link);
  return new Interface(link);
}

function atBootOf({ ip, mask, gateway }: InterfaceOptions, owner: string): AtBoot | undefined {
  if (ip === undefined) {
    if (mask === undefined && gateway === undefined) return undefined;
    throw new ModelError(`${owner} has a mask or a gateway but no ip.`, 'Add its ip.');
  }
  return {
    ...bindingOf(ip, mask ?? DEFAULT_MASK, owner),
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
