import type { EffectOf } from '../../machines/effects.js';
import { stationMachine } from '../../machines/net/station.js';
import { BROADCAST_MAC, parseOwnMac, ZERO_MAC } from '../../streams/net/address.js';
import type { ArpPacket, Frame } from '../../streams/net/frame.js';
import { Actor } from '../legacy/actor.js';
import { call, type Call } from '../runtime/call.js';
import type { Origin } from '../legacy/entity.js';
import { Handle } from '../runtime/handle.js';
import type { Segment } from './ethernet.js';
import { changesOf, type CableChange, type Outage } from './outages.js';
import type { Packet } from './packet.js';

export interface StationOptions {
  /** By default it gets one of its own. */
  readonly mac?: string;
  /** When its cable is out, in order of time. */
  readonly unplugged?: readonly Outage[];
}

export interface StationData {
  ethernet: string;
  mac: string;
  addresses: string[];
}

interface Envelope {
  readonly frame: Frame;
  readonly from?: StationActor;
  readonly packet?: Packet | undefined;
}

export const STATION_OPTIONS = ['mac', 'unplugged'] as const;

/** Whatever has a MAC on a segment: a stack's interface, or a plain peer. */
export abstract class StationActor extends Actor<
  typeof stationMachine,
  StationData,
  Envelope | undefined
> {
  mac: string;

  constructor(
    kind: string,
    origin: Origin,
    readonly segment: Segment,
    { mac, unplugged = [] }: StationOptions,
  ) {
    super(kind, origin, stationMachine);
    this.mac = mac === undefined ? segment.newMac() : parseOwnMac(mac, this.id);
    this.follow(changesOf(unplugged, this.id));
  }

  abstract get addresses(): string[];

  get isListening(): boolean {
    return this.hasTag('plugged');
  }

  view(): StationData {
    return { ethernet: this.segment.id, mac: this.mac, addresses: this.addresses };
  }

  /** A reset of its processor does nothing to the cable. */
  override clear(): void {
    this.touch();
  }

  cable(type: 'plug' | 'unplug'): void {
    this.fire({ type }, undefined);
  }

  setMac(mac: string): void {
    const oldMac = this.mac;
    this.mac = mac;
    this.segment.refile(this, oldMac);
    this.touch();
  }

  hear(frame: Frame, from: StationActor): void {
    this.fire({ type: 'frame' }, { frame, from });
  }

  /** `packet` is what a stack's datagram came from. */
  transmit(frame: Frame, packet?: Packet): void {
    this.fire({ type: 'transmit' }, { frame, packet });
  }

  ask(senderIp: string, targetIp: string): void {
    const { mac: senderMac } = this;
    this.transmitArp({ op: 'request', senderIp, senderMac, targetIp, targetMac: ZERO_MAC });
  }

  /** Answers a request, and nothing else: `senderIp` is at `senderMac`. */
  answer(asked: ArpPacket, senderIp: string, senderMac: string): void {
    if (asked.op !== 'request') return;
    const { senderIp: targetIp, senderMac: targetMac } = asked;
    this.transmitArp({ op: 'reply', senderIp, senderMac, targetIp, targetMac });
  }

  transmitArp(packet: ArpPacket): void {
    const isAddressed = packet.op === 'reply' && packet.targetMac !== ZERO_MAC;
    const destination = isAddressed ? packet.targetMac : BROADCAST_MAC;
    this.transmit({ kind: 'arp', source: this.mac, destination, ...packet });
  }

  protected abstract receive(frame: Frame, from: StationActor): void;

  /** A stack's datagram has gone out, or could not. */
  protected sent(_packet: Packet, _mac: string, _hasLeft: boolean): void {}

  protected perform(effect: EffectOf<typeof stationMachine>, envelope: Envelope | undefined): void {
    const { frame, from, packet } = envelope!;
    if (effect === 'receive') return this.receive(frame, from!);
    if (effect === 'putOnWire') this.segment.carry(frame, this);
    if (packet) this.sent(packet, frame.destination, effect === 'putOnWire');
  }

  private follow(changes: readonly CableChange[]): void {
    if (changes.length === 0) return;
    let index = 0;
    const alarm = this.segment.runtime.platform.clock.alarm(this.id, () => {
      const { type, mac } = changes[index++]!;
      if (mac !== undefined) this.setMac(mac);
      this.cable(type);
      if (index < changes.length) alarm.set(changes[index]!.time);
    });
    alarm.set(changes[0]!.time);
  }
}

/** A station's cable. A thread of any processor may pull it. */
export abstract class Station extends Handle<StationData> {
  readonly #actor: StationActor;

  /** @internal */
  constructor(actor: StationActor) {
    super(actor);
    this.#actor = actor;
  }

  unplug(): Call {
    return onWire(this.#actor, 'unplug', [], () => this.#actor.cable('unplug'));
  }

  plug(): Call {
    return onWire(this.#actor, 'plug', [], () => this.#actor.cable('plug'));
  }

  /** Takes another MAC, and tells nobody. */
  setMac(mac: string): Call {
    const checked = parseOwnMac(mac, this.id);
    return onWire(this.#actor, 'setMac', [mac], () => this.#actor.setMac(checked));
  }
}

/** A call that acts on a station from outside, whichever processor that station belongs to. */
export function onWire(
  station: StationActor,
  name: string,
  args: readonly unknown[],
  perform: () => void,
): Call {
  const { segment, core, id } = station;
  return call(core ? segment : station, name, core ? [id, ...args] : args, 'changes', (thread) => {
    thread.access(segment.id, 0, 'write');
    perform();
  });
}
