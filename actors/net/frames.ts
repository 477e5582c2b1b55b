import { BROADCAST_MAC, formatIp, ZERO_MAC, type Ip } from '../../streams/net/address.js';
import type { ArpPacket, Datagram, Frame } from '../../streams/net/frame.js';
import { sourceFor } from './bindings.js';
import type { InterfaceRef, StationRef } from './refs.js';

export function datagramFrame(station: StationRef, destination: string, datagram: Datagram): Frame {
  return { kind: 'udp', source: station.record.mac, destination, ...datagram };
}

export function arpFrame(station: StationRef, packet: ArpPacket): Frame {
  const isAddressed = packet.op === 'reply' && packet.targetMac !== ZERO_MAC;
  const destination = isAddressed ? packet.targetMac : BROADCAST_MAC;
  return { kind: 'arp', source: station.record.mac, destination, ...packet };
}

export function arpRequest(link: InterfaceRef, ip: Ip): Frame {
  return arpFrame(link, {
    op: 'request',
    senderIp: formatIp(sourceFor(link, ip)),
    senderMac: link.record.mac,
    targetIp: formatIp(ip),
    targetMac: ZERO_MAC,
  });
}

/** Says that `senderIp` is at `senderMac`. Only a request gets a reply. */
export function arpReply(
  station: StationRef,
  { op, senderIp: targetIp, senderMac: targetMac }: ArpPacket,
  senderIp: string,
  senderMac: string = station.record.mac,
): Frame | undefined {
  if (op !== 'request') return undefined;
  return arpFrame(station, { op: 'reply', senderIp, senderMac, targetIp, targetMac });
}
