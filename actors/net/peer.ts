import { Subject, type Observable } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import type { stationMachine } from '../../machines/net/station.js';
import { checkIp, isGroupMac, parseMac, ZERO_MAC } from '../../streams/net/address.js';
import type { ArpPacket, Datagram, Endpoint, Frame, Payload } from '../../streams/net/frame.js';
import type { Call } from '../runtime/call.js';
import { defineObject } from '../runtime/definition.js';
import { checkName, checkOptions, oneOf } from '../runtime/options.js';
import type { Ref } from '../runtime/ref.js';
import { requireBuilder } from '../runtime/refusals.js';
import { arpFrame, arpReply, datagramFrame } from './frames.js';
import { originUnder } from './origin.js';
import { checkEndpoint, checkPayload, checkPort } from './packet.js';
import type { EthernetRef, FrameArrival, StationTypes } from './refs.js';
import { macOf } from './station-index.js';
import {
  putOnWire,
  Station,
  STATION_OPTIONS,
  stationCall,
  stationSettings,
  stationSpec,
  viewOfStation,
  type StationOptions,
} from './station.js';

export interface PeerOptions extends StationOptions {
  readonly ip: string;
  /**
   * Its answer to a stack's datagram, if any. As a gateway, it answers in the name of whichever
   * host the datagram is for.
   */
  readonly reply?: (datagram: Datagram) => Payload | undefined;
}

interface PeerTypes extends StationTypes {
  readonly settings: StationTypes['settings'] & {
    readonly ip: string;
    readonly reply: PeerOptions['reply'];
    readonly datagrams: Subject<Datagram>;
  };
}

type PeerRef = Ref<PeerTypes>;

const ARP_FIELDS = ['op', 'senderIp', 'senderMac', 'targetIp', 'targetMac'] as const;

const peer = /* @__PURE__ */ defineObject<PeerTypes, typeof stationMachine>({
  ...stationSpec,
  kind: 'peer',
  view: (self) => viewOfStation(self, [self.settings.ip]),
  effects: {
    putOnWire,
    lose() {},
    receive(self, arrival: FrameArrival) {
      const frame = receive(self, arrival);
      if (frame) self.raise({ type: 'transmit', frame });
    },
  },
  on: { ...stationSpec.on, runEnded: ({ settings }) => settings.datagrams.complete() },
});

/** Gives its answer, if it has one. */
function receive(self: PeerRef, { frame, transmitter }: FrameArrival): Frame | undefined {
  const { ip, reply, datagrams } = self.settings;
  if (frame.kind === 'arp' && frame.targetIp === ip) return arpReply(self, frame, ip);
  if (frame.kind !== 'udp') return undefined;
  const { from, to, data } = frame;
  datagrams.next({ from, to, data });
  // Two peers that answered each other would never stop.
  const answer = transmitter.kind === 'peer' ? undefined : reply?.({ from, to, data });
  if (answer === undefined) return undefined;
  return datagramFrame(self, frame.source, {
    from: isGroupMac(frame.destination) ? { ip, port: to.port } : to,
    to: from,
    data: checkPayload(answer),
  });
}

/** A plain host or router on an Ethernet. A thread of any processor may make it act. */
export class Peer extends Station {
  /** @internal */
  declare readonly refType: PeerRef;

  get ip(): string {
    return this.ref.settings.ip;
  }

  /** The datagrams that reach it. It completes with the run. */
  get datagrams$(): Observable<Datagram> {
    return this.ref.settings.datagrams.asObservable();
  }

  /** Sends a datagram, by default from the port that it goes to. */
  sendTo(data: Payload, to: Endpoint, fromPort?: number): Call {
    const target = checkEndpoint(to, 'the destination of a send');
    const from = { ip: this.ip, port: checkPort(fromPort ?? target.port, 'a port') };
    const datagram = { from, to: target, data: checkPayload(data) };
    return this.#transmit('sendTo', [datagram.data, target], (ref) =>
      datagramFrame(ref, this.#macOf(target.ip), datagram),
    );
  }

  /** Sends any ARP packet. With no fields, that is a gratuitous request for its own address. */
  sendArp(fields: Partial<ArpPacket> = {}): Call {
    checkOptions(fields, ARP_FIELDS, 'an ARP packet');
    const { op = 'request', senderIp = this.ip, targetIp = senderIp } = fields;
    const macIn = (field: 'senderMac' | 'targetMac'): string | undefined =>
      fields[field] === undefined ? undefined : parseMac(fields[field], field);
    const [senderMac, targetMac] = [macIn('senderMac'), macIn('targetMac')];
    const packet = {
      op: oneOf(op, ['request', 'reply'], 'the op of an ARP packet'),
      senderIp: checkIp(senderIp, 'senderIp'),
      targetIp: checkIp(targetIp, 'targetIp'),
    };
    return this.#transmit('sendArp', [packet], (ref) =>
      arpFrame(ref, {
        ...packet,
        senderMac: senderMac ?? ref.record.mac,
        targetMac: targetMac ?? (op === 'request' ? ZERO_MAC : this.#macOf(packet.targetIp)),
      }),
    );
  }

  /** Sends an ICMP redirect: tells the stack at `to` to reach `host` through `gateway`. */
  redirect(fields: { readonly to: string; readonly host: string; readonly gateway: string }): Call {
    checkOptions(fields, ['to', 'host', 'gateway'], 'a redirect');
    const redirect = {
      from: this.ip,
      to: checkIp(fields.to, 'the receiver of a redirect'),
      host: checkIp(fields.host, 'the host of a redirect'),
      gateway: checkIp(fields.gateway, 'the gateway of a redirect'),
    };
    return this.#transmit('redirect', [redirect], ({ record }) => {
      const destination = this.#macOf(redirect.to);
      return { kind: 'redirect', source: record.mac, destination, ...redirect };
    });
  }

  #macOf(ip: string): string {
    return macOf(this.ref.settings.ethernet, ip);
  }

  /** The frame is made in the step, with the MACs of that moment. */
  #transmit(name: string, args: readonly unknown[], makeFrame: (ref: PeerRef) => Frame): Call {
    const { ref } = this;
    return stationCall(ref, name, args, () => ({ type: 'transmit', frame: makeFrame(ref) }));
  }
}

export function declarePeer(ethernet: EthernetRef, name: string, options: PeerOptions): Peer {
  const { runtime, stations } = ethernet.settings;
  const owner = `peer ${show(checkName(name, 'peer'))}`;
  requireBuilder(runtime, `${ethernet.id}.peer`);
  const { ip, reply } = checkOptions(options, ['ip', 'reply', ...STATION_OPTIONS], owner);
  if (reply !== undefined && typeof reply !== 'function') {
    throw new ModelError(
      `The reply of ${owner} is ${show(reply)}.`,
      "Give a function, such as ({ data }) => 'ack'.",
    );
  }
  const origin = originUnder(ethernet, name);
  const station = runtime.create(peer, origin, {
    ip: checkIp(ip, `the ip of ${owner}`),
    ...stationSettings(ethernet, origin, options),
    reply,
    datagrams: new Subject<Datagram>(),
  });
  runtime.send(stations, { type: 'join', station, ip: station.settings.ip });
  return new Peer(station);
}
