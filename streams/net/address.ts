import { ModelError, show } from '../../base/errors.js';
import { plural } from '../report/text.js';

/** An IPv4 address or mask as an unsigned number, with the first byte highest. */
export type Ip = number;

export const ALL_ONES: Ip = 0xffff_ffff;
export const BROADCAST_MAC = 'ff:ff:ff:ff:ff:ff';
export const ZERO_MAC = '00:00:00:00:00:00';

const QUAD = /^(\d{1,3})\.(\d{1,3})\.(\d{1,3})\.(\d{1,3})$/;
const MAC = /^[\da-f]{2}([:-])(?:[\da-f]{2}\1){4}[\da-f]{2}$/i;

/** Reads a dotted quad. Leading zeros are decimal, as in the NDK's log. `what` names it in an error. */
export function parseIp(text: unknown, what: string): Ip {
  const parts = typeof text === 'string' ? QUAD.exec(text.trim()) : null;
  let ip = 0;
  for (let i = 1; i <= 4; i++) {
    const byte = Number(parts?.[i]);
    if (!(byte <= 255)) {
      throw new ModelError(
        `${show(text)} is not valid as ${what}: ${parts ? `${byte} is above 255` : whyNoQuad(text)}.`,
        "Write four numbers from 0 to 255 with dots between them, as in '192.168.1.20'.",
      );
    }
    ip = ip * 256 + byte;
  }
  return ip;
}

/** Gives it in its usual form, without spaces or leading zeros. */
export function checkIp(text: unknown, what: string): string {
  return formatIp(parseIp(text, what));
}

export function parseMask(text: unknown, what: string): Ip {
  const mask = parseIp(text, what);
  const prefix = prefixOf(mask);
  if (mask === maskOf(prefix)) return mask;
  throw new ModelError(
    `${show(text)} is not valid as ${what}: it has a hole after its first ${prefix} bits.`,
    `A mask is ones and then zeros, as in '${formatIp(maskOf(prefix || 24))}'.`,
  );
}

/** Gives it in lower case, with colons. */
export function parseMac(text: unknown, what: string): string {
  if (typeof text === 'string' && MAC.test(text.trim())) {
    return text.trim().toLowerCase().replaceAll('-', ':');
  }
  throw new ModelError(
    `${show(text)} is not valid as ${what}: it is not six pairs of hex digits.`,
    "Write it as in '02:00:00:00:01:4d'.",
  );
}

/** A MAC that one station may have as its own. */
export function parseOwnMac(given: unknown, owner: string): string {
  const mac = parseMac(given, `the MAC of ${owner}`);
  if (!isGroupMac(mac) && mac !== ZERO_MAC) return mac;
  throw new ModelError(
    `${show(given)} is not valid as the MAC of ${owner}: it is ${mac === ZERO_MAC ? 'all zeros' : 'a group address'}.`,
    "A station's first byte is even, as in '02:00:00:00:01:4d'.",
  );
}

export function formatIp(ip: Ip): string {
  return `${ip >>> 24}.${(ip >>> 16) & 255}.${(ip >>> 8) & 255}.${ip & 255}`;
}

/** `10.0.0.0/8`. */
export function formatNet(dest: Ip, mask: Ip): string {
  return `${formatIp(dest)}/${prefixOf(mask)}`;
}

/** How many leading ones a mask has. */
function prefixOf(mask: Ip): number {
  return Math.clz32(~mask);
}

export function maskOf(prefix: number): Ip {
  return prefix === 0 ? 0 : (ALL_ONES << (32 - prefix)) >>> 0;
}

export function isInNet(ip: Ip, net: Ip, mask: Ip): boolean {
  return ((ip ^ net) & mask) === 0;
}

export function isMulticast(ip: Ip): boolean {
  return ip >>> 28 === 0xe;
}

export function isLoopback(ip: Ip): boolean {
  return ip >>> 24 === 127;
}

/** Whether one host could have this address. */
export function isUnicast(ip: Ip): boolean {
  return ip !== 0 && ip !== ALL_ONES && !isMulticast(ip);
}

/** Whether it is a broadcast or multicast MAC. */
export function isGroupMac(mac: string): boolean {
  return (parseInt(mac[1]!, 16) & 1) === 1;
}

/** The MAC that carries a multicast address, by RFC 1112. */
export function multicastMac(ip: Ip): string {
  const bytes = [(ip >>> 16) & 127, (ip >>> 8) & 255, ip & 255];
  return `01:00:5e:${bytes.map(hexByte).join(':')}`;
}

export function hexByte(byte: number): string {
  return byte.toString(16).padStart(2, '0');
}

function whyNoQuad(text: unknown): string {
  if (typeof text !== 'string') return 'it is not a text';
  if (text.includes('/')) return 'the mask goes in an option of its own';
  if (text.includes(':')) return 'only IPv4 is modelled, and a port goes apart';
  const count = text.split('.').length;
  return count === 4
    ? 'a part is not a number up to 255'
    : `it has ${plural(count, 'part')}, not four`;
}
