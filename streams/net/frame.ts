/** What a datagram carries. A text travels as UTF-8. */
export type Payload = string | Uint8Array;

export interface Endpoint {
  readonly ip: string;
  readonly port: number;
}

export interface Datagram {
  readonly from: Endpoint;
  readonly to: Endpoint;
  readonly data: Payload;
}

export interface ArpPacket {
  readonly op: 'request' | 'reply';
  readonly senderIp: string;
  readonly senderMac: string;
  readonly targetIp: string;
  readonly targetMac: string;
}

/** An ICMP redirect: the router `from` tells `to` that `host` is better reached through `gateway`. */
export interface Redirect {
  readonly from: string;
  readonly to: string;
  readonly host: string;
  readonly gateway: string;
}

/** An Ethernet frame. `source` and `destination` are MACs. */
export type Frame = { readonly source: string; readonly destination: string } & (
  | ({ readonly kind: 'arp' } & ArpPacket)
  | ({ readonly kind: 'udp' } & Datagram)
  | ({ readonly kind: 'redirect' } & Redirect)
);

/** What fits in one frame, after the IP and UDP headers. */
export const MAX_PAYLOAD = 1472;

const NOT_ASCII = /[^\p{ASCII}]/u;

export function bytesOf(data: Payload): Uint8Array {
  return typeof data === 'string' ? new TextEncoder().encode(data) : data;
}

export function sizeOf(data: Payload): number {
  return typeof data === 'string' && !NOT_ASCII.test(data) ? data.length : bytesOf(data).length;
}
