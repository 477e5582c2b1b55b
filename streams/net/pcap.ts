import { SECOND, type Time } from '../../base/time.js';
import { parseIp } from './address.js';
import { bytesOf, type ArpPacket, type Datagram, type Frame, type Redirect } from './frame.js';

type Bytes = readonly number[];

const NANOSECOND_MAGIC = 0xa1b23c4d;
const SNAP_LENGTH = 65_535;
const LINKTYPE_ETHERNET = 1;
const ETHERTYPE = { ip: 0x0800, arp: 0x0806 } as const;
const PROTOCOL = { icmp: 1, udp: 17 } as const;
/** Without the frame check sequence, which captures leave out. */
const SHORTEST_FRAME = 60;
const TIME_TO_LIVE = 64;
const DISCARD_PORT = 9;

/** Writes frames in the libpcap format. The run starts at the epoch. */
export class PcapWriter {
  constructor(private readonly write: (bytes: Uint8Array) => void) {
    const [version, zone, accuracy] = [0x0004_0002, 0, 0];
    const header = [NANOSECOND_MAGIC, version, zone, accuracy, SNAP_LENGTH, LINKTYPE_ETHERNET];
    write(Uint8Array.from(header.flatMap(littleEndian)));
  }

  add(time: Time, frame: Frame): void {
    const bytes = encode(frame);
    const length = Math.max(bytes.length, SHORTEST_FRAME);
    const header = [Math.floor(time / SECOND), time % SECOND, length, length].flatMap(littleEndian);
    const record = new Uint8Array(header.length + length);
    record.set(header);
    record.set(bytes, header.length);
    this.write(record);
  }
}

function encode(frame: Frame): Bytes {
  const macs = [...mac(frame.destination), ...mac(frame.source)];
  if (frame.kind === 'arp') return [...macs, ...half(ETHERTYPE.arp), ...arp(frame)];
  return [...macs, ...half(ETHERTYPE.ip), ...(frame.kind === 'udp' ? udp(frame) : redirect(frame))];
}

function arp({ op, senderMac, senderIp, targetMac, targetIp }: ArpPacket): Bytes {
  const header = [...half(LINKTYPE_ETHERNET), ...half(ETHERTYPE.ip), 6, 4];
  const sender = [...mac(senderMac), ...ip(senderIp)];
  const target = [...mac(targetMac), ...ip(targetIp)];
  return [...header, ...half(op === 'request' ? 1 : 2), ...sender, ...target];
}

function udp({ from, to, data }: Datagram): Bytes {
  const payload = bytesOf(data);
  const length = half(8 + payload.length);
  const header = [...half(from.port), ...half(to.port), ...length];
  const pseudoHeader = [...ip(from.ip), ...ip(to.ip), 0, PROTOCOL.udp, ...length];
  // In UDP, a checksum of 0 means that there is none.
  const sum = checksum([...pseudoHeader, ...header, ...payload]) || 0xffff;
  return ipPacket(PROTOCOL.udp, from.ip, to.ip, [...header, ...half(sum), ...payload]);
}

/** A redirect names its host by quoting a packet that was bound for it. */
function redirect({ from, to, host, gateway }: Redirect): Bytes {
  const endpoint = (address: string): Datagram['to'] => ({ ip: address, port: DISCARD_PORT });
  const forHost = [5, 1];
  const body = [...ip(gateway), ...udp({ from: endpoint(to), to: endpoint(host), data: '' })];
  const sum = checksum([...forHost, ...body]);
  return ipPacket(PROTOCOL.icmp, from, to, [...forHost, ...half(sum), ...body]);
}

function ipPacket(protocol: number, from: string, to: string, body: Bytes): Bytes {
  const dontFragment = 0x4000;
  const start = [0x4500, 20 + body.length, 0, dontFragment, (TIME_TO_LIVE << 8) | protocol];
  const [head, addresses] = [start.flatMap(half), [...ip(from), ...ip(to)]];
  return [...head, ...half(checksum([...head, ...addresses])), ...addresses, ...body];
}

/** The ones' complement sum of RFC 1071. */
function checksum(bytes: Bytes): number {
  let sum = bytes.reduce((total, byte, i) => total + (i % 2 === 0 ? byte << 8 : byte), 0);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >>> 16);
  return ~sum & 0xffff;
}

function ip(address: string): Bytes {
  return littleEndian(parseIp(address, 'an address')).toReversed();
}

function mac(address: string): Bytes {
  return address.split(':').map((pair) => parseInt(pair, 16));
}

function half(value: number): Bytes {
  return [value >>> 8, value & 255];
}

function littleEndian(word: number): Bytes {
  return [word & 255, (word >>> 8) & 255, (word >>> 16) & 255, word >>> 24];
}
