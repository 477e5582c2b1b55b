import { Subject, type Observable } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import {
  BROADCAST_MAC,
  checkIp,
  isGroupMac,
  parseMac,
  ZERO_MAC,
} from '../../streams/net/address.js';
import type { ArpPacket, Datagram, Endpoint, Frame, Payload } from '../../streams/net/frame.js';
import type { Call } from '../runtime/call.js';
import type { Origin } from '../legacy/entity.js';
import { checkName, checkOptions, oneOf } from '../runtime/options.js';
import { requireBuilder } from '../runtime/refusals.js';
import type { Segment } from './ethernet.js';
import { checkEndpoint, checkPayload, checkPort } from './packet.js';
import { onWire, Station, STATION_OPTIONS, StationActor, type StationOptions } from './station.js';

export interface PeerOptions extends StationOptions {
  readonly ip: string;
  /**
   * Its answer to a stack's datagram, if any. As a gateway, it answers in the name of whichever
   * host the datagram is for.
   */
  readonly reply?: (datagram: Datagram) => Payload | undefined;
}

const ARP_FIELDS = ['op', 'senderIp', 'senderMac', 'targetIp', 'targetMac'] as const;

class PeerActor extends StationActor {
  readonly datagrams = new Subject<Datagram>();

  constructor(
    origin: Origin,
    segment: Segment,
    readonly ip: string,
    private readonly options: PeerOptions,
  ) {
    super('peer', origin, segment, options);
  }

  get addresses(): string[] {
    return [this.ip];
  }

  override close(): void {
    super.close();
    this.datagrams.complete();
  }

  /** A peer has no ARP table: it knows the MAC of each stack, and broadcasts to any other address. */
  macOf(ip: string): string {
    return (
      this.segment.interfaces.find((each) => each.addresses.includes(ip))?.mac ?? BROADCAST_MAC
    );
  }

  protected receive(frame: Frame, station: StationActor): void {
    if (frame.kind === 'arp' && frame.targetIp === this.ip) this.answer(frame, this.ip, this.mac);
    if (frame.kind !== 'udp') return;
    const { from, to, data } = frame;
    this.datagrams.next({ from, to, data });
    // Two peers that answered each other would never stop.
    const reply =
      station instanceof PeerActor ? undefined : this.options.reply?.({ from, to, data });
    if (reply === undefined) return;
    this.transmit({
      kind: 'udp',
      source: this.mac,
      destination: frame.source,
      from: isGroupMac(frame.destination) ? { ip: this.ip, port: to.port } : to,
      to: from,
      data: checkPayload(reply),
    });
  }
}

/** A plain host or router on a segment. A thread of any processor may make it act. */
export class Peer extends Station {
  readonly #actor: PeerActor;

  /** @internal */
  constructor(actor: PeerActor) {
    super(actor);
    this.#actor = actor;
  }

  get ip(): string {
    return this.#actor.ip;
  }

  /** The datagrams that reach it. It completes with the run. */
  get datagrams$(): Observable<Datagram> {
    return this.#actor.datagrams.asObservable();
  }

  /** Sends a datagram, by default from the port that it goes to. */
  sendTo(data: Payload, to: Endpoint, fromPort?: number): Call {
    const peer = this.#actor;
    const target = checkEndpoint(to, 'the destination of a send');
    const from = { ip: peer.ip, port: checkPort(fromPort ?? target.port, 'a port') };
    const datagram = { from, to: target, data: checkPayload(data) };
    return onWire(peer, 'sendTo', [datagram.data, target], () =>
      peer.transmit({
        kind: 'udp',
        source: peer.mac,
        destination: peer.macOf(target.ip),
        ...datagram,
      }),
    );
  }

  /** Sends any ARP packet. With no fields, that is a gratuitous request for its own address. */
  sendArp(fields: Partial<ArpPacket> = {}): Call {
    const peer = this.#actor;
    const {
      op = 'request',
      senderIp = peer.ip,
      targetIp = senderIp,
    } = checkOptions(fields, ARP_FIELDS, 'an ARP packet');
    const macIn = (field: 'senderMac' | 'targetMac'): string | undefined =>
      fields[field] === undefined ? undefined : parseMac(fields[field], field);
    const [senderMac, targetMac] = [macIn('senderMac'), macIn('targetMac')];
    const packet = {
      op: oneOf(op, ['request', 'reply'], 'the op of an ARP packet'),
      senderIp: checkIp(senderIp, 'senderIp'),
      targetIp: checkIp(targetIp, 'targetIp'),
    };
    return onWire(peer, 'sendArp', [packet], () =>
      peer.transmitArp({
        ...packet,
        senderMac: senderMac ?? peer.mac,
        targetMac: targetMac ?? (op === 'request' ? ZERO_MAC : peer.macOf(packet.targetIp)),
      }),
    );
  }

  /** Sends an ICMP redirect: tells the stack at `to` to reach `host` through `gateway`. */
  redirect(fields: { readonly to: string; readonly host: string; readonly gateway: string }): Call {
    const peer = this.#actor;
    checkOptions(fields, ['to', 'host', 'gateway'], 'a redirect');
    const redirect = {
      from: peer.ip,
      to: checkIp(fields.to, 'the receiver of a redirect'),
      host: checkIp(fields.host, 'the host of a redirect'),
      gateway: checkIp(fields.gateway, 'the gateway of a redirect'),
    };
    return onWire(peer, 'redirect', [redirect], () => {
      const destination = peer.macOf(redirect.to);
      peer.transmit({ kind: 'redirect', source: peer.mac, destination, ...redirect });
    });
  }
}

export function declarePeer(segment: Segment, name: string, options: PeerOptions): Peer {
  const { runtime } = segment;
  const owner = `peer ${show(checkName(name, 'peer'))}`;
  requireBuilder(runtime, `${segment.id}.peer`);
  const { ip, reply } = checkOptions(options, ['ip', 'reply', ...STATION_OPTIONS], owner);
  if (reply !== undefined && typeof reply !== 'function') {
    throw new ModelError(
      `The reply of ${owner} is ${show(reply)}.`,
      "Give a function, such as ({ data }) => 'ack'.",
    );
  }
  const origin = { scope: runtime, name: `${segment.id}.${name}` };
  const peer = runtime.add(
    new PeerActor(origin, segment, checkIp(ip, `the ip of ${owner}`), options),
  );
  segment.join(peer, peer.ip);
  return new Peer(peer);
}
