import type { Alarm } from '../../base/clock.js';
import { ModelError, show } from '../../base/errors.js';
import { Fifo } from '../../base/fifo.js';
import { hexByte, isGroupMac } from '../../streams/net/address.js';
import type { Frame } from '../../streams/net/frame.js';
import type { Time } from '../../base/time.js';
import { Entity, type Origin } from '../legacy/entity.js';
import { Handle } from '../runtime/handle.js';
import { checkName, checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Runtime } from '../runtime/runtime.js';
import { timeWithUnit } from './durations.js';
import { declarePeer, type Peer, type PeerOptions } from './peer.js';
import type { StationActor } from './station.js';

export interface EthernetOptions extends ObjectOptions {
  /** How long a frame takes. The default is `'100us'`. Frames never overtake each other. */
  readonly delay?: string | { readonly min: string; readonly max: string };
  /** The share of frames that is lost, from 0 (the default) to 1. */
  readonly loss?: number;
}

export interface EthernetData {
  /** How many frames were put on it, and how many of those were lost. */
  frames: number;
  lost: number;
  inFlight: number;
}

interface Medium {
  readonly least: Time;
  readonly most: Time;
  readonly loss: number;
}

interface Flight {
  readonly frame: Frame;
  readonly from: StationActor;
  readonly arrival: Time;
}

const NOBODY: readonly StationActor[] = [];

/** One Ethernet segment: it carries each frame to the stations that it concerns. */
export class Segment extends Entity<EthernetData> {
  /** The stacks' interfaces, which see every broadcast. */
  readonly interfaces: StationActor[] = [];
  /** A plain peer minds only ARP for its own address, so a request need not visit them all. */
  private readonly peersByIp = new Map<string, StationActor[]>();
  private readonly byMac = new Map<string, StationActor[]>();
  private readonly flights = new Fifo<Flight>();
  private readonly alarm: Alarm;
  private next: Flight | undefined = undefined;
  private lastArrival: Time = 0;
  private macs = 0;
  private frames = 0;
  private lost = 0;

  constructor(
    readonly runtime: Runtime,
    origin: Origin,
    private readonly medium: Medium,
  ) {
    super('ethernet', origin);
    this.alarm = runtime.platform.clock.alarm(this.id, () => this.deliver());
  }

  view(): EthernetData {
    const { frames, lost, flights, next } = this;
    return { frames, lost, inFlight: flights.size + (next ? 1 : 0) };
  }

  /** A locally administered MAC for a station that was given none. */
  newMac(): string {
    const count = ++this.macs;
    return `02:70:73:${[count >> 16, (count >> 8) & 255, count & 255].map(hexByte).join(':')}`;
  }

  /** `ip` is that of a plain peer. */
  join(station: StationActor, ip?: string): void {
    if (ip === undefined) this.interfaces.push(station);
    else file(this.peersByIp, ip, station);
    file(this.byMac, station.mac, station);
  }

  /** A station's MAC has changed. */
  refile(station: StationActor, oldMac: string): void {
    const others = this.byMac.get(oldMac)!.filter((each) => each !== station);
    if (others.length > 0) this.byMac.set(oldMac, others);
    else this.byMac.delete(oldMac);
    file(this.byMac, station.mac, station);
  }

  /** Whether a frame for this MAC would find anyone. */
  reaches(mac: string): boolean {
    return isGroupMac(mac) || (this.byMac.get(mac) ?? NOBODY).some((each) => each.isListening);
  }

  carry(frame: Frame, from: StationActor): void {
    const { bus, id } = this;
    const { chooser } = this.runtime.platform;
    const { least, most, loss } = this.medium;
    const isLost = loss > 0 && chooser.chance(loss, 'loss', id);
    bus.hears.frame?.next({
      type: 'frame',
      time: bus.now,
      object: id,
      from: from.id,
      frame,
      isLost,
    });
    this.frames++;
    this.touch();
    if (isLost) {
      this.lost++;
      return;
    }
    const delay = least === most ? least : chooser.between(least, most, 'delay', id);
    this.lastArrival = Math.max(this.lastArrival, bus.now + delay);
    this.flights.push({ frame, from, arrival: this.lastArrival });
    if (!this.next) this.awaitNext();
  }

  private awaitNext(): void {
    this.next = this.flights.shift();
    if (this.next) this.alarm.set(this.next.arrival);
  }

  private deliver(): void {
    const { frame, from } = this.next!;
    this.runtime.changes++;
    this.touch();
    this.awaitNext();
    for (const station of this.audienceOf(frame)) if (station !== from) station.hear(frame, from);
  }

  private audienceOf(frame: Frame): readonly StationActor[] {
    const { interfaces, peersByIp } = this;
    if (!isGroupMac(frame.destination)) return this.byMac.get(frame.destination) ?? NOBODY;
    if (frame.kind === 'arp') return [...interfaces, ...(peersByIp.get(frame.targetIp) ?? NOBODY)];
    return [...interfaces, ...[...peersByIp.values()].flat()];
  }
}

function file(index: Map<string, StationActor[]>, key: string, station: StationActor): void {
  index.set(key, [...(index.get(key) ?? NOBODY), station]);
}

/** An Ethernet segment, which joins stacks and plain peers. */
export class Ethernet extends Handle<EthernetData> {
  readonly #segment: Segment;

  /** @internal */
  constructor(segment: Segment) {
    super(segment);
    this.#segment = segment;
  }

  /** @internal */
  static segmentOf(ethernet: unknown): Segment | undefined {
    return ethernet instanceof Ethernet ? ethernet.#segment : undefined;
  }

  /** A host or router that is not modelled further: it answers ARP, and takes datagrams. */
  peer(name: string, options: PeerOptions): Peer {
    return declarePeer(this.#segment, name, options);
  }
}

export function declareEthernet(
  runtime: Runtime,
  name: string,
  options: EthernetOptions,
): Ethernet {
  const owner = `Ethernet ${show(checkName(name, 'segment'))}`;
  checkOptions(options, ['delay', 'loss', 'findings'], owner);
  const { delay = '100us', loss = 0, findings } = options;
  const what = `the delay of ${owner}`;
  const isRange = typeof delay === 'object' && delay !== null;
  const { min, max } = isRange
    ? checkOptions(delay, ['min', 'max'], what)
    : { min: delay, max: delay };
  const [least, most] = [timeWithUnit(min, what), timeWithUnit(max, what)];
  if (most < least) throw new ModelError(`The max of ${what} is below its min.`, 'Swap them.');
  if (typeof loss !== 'number' || !(loss >= 0 && loss <= 1)) {
    throw new ModelError(
      `${show(loss)} is not valid as the loss of ${owner}.`,
      'Use a share from 0 to 1: 0.05 loses one frame in twenty.',
    );
  }
  const origin = { scope: runtime, name, findings };
  return new Ethernet(runtime.add(new Segment(runtime, origin, { least, most, loss })));
}
