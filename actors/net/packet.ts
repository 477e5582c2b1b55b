import { ModelError, show } from '../../base/errors.js';
import { checkIp } from '../../streams/net/address.js';
import {
  MAX_PAYLOAD,
  sizeOf,
  type Datagram,
  type Endpoint,
  type Payload,
} from '../../streams/net/frame.js';
import type { Site } from '../../base/site.js';
import { checkOptions, wholeNumber } from '../runtime/options.js';

/** TI's number for each result of a socket call. */
export const NDK_ERRNO = { ok: 0, EWOULDBLOCK: 35, EHOSTDOWN: 64, EHOSTUNREACH: 65 } as const;

export type SendResult = 'ok' | 'EHOSTDOWN' | 'EHOSTUNREACH';

/** Who sent a datagram, for a finding about it. */
export interface Sender {
  readonly socket: string;
  readonly thread: string;
  readonly site: Site | undefined;
}

/** A datagram on its way out of a stack. */
export interface Packet {
  readonly datagram: Datagram;
  readonly sender: Sender;
}

export function checkPort(port: unknown, what: string): number {
  return wholeNumber(port, 1, 0xffff, what);
}

/** `what` is "the destination of a send". */
export function checkEndpoint(endpoint: Endpoint, what: string): Endpoint {
  const { ip, port } = checkOptions(endpoint, ['ip', 'port'], what);
  return { ip: checkIp(ip, `the ip of ${what}`), port: checkPort(port, `the port of ${what}`) };
}

/** Gives a copy, since the sender may use its buffer again. */
export function checkPayload(data: unknown): Payload {
  if (typeof data !== 'string' && !(data instanceof Uint8Array)) {
    throw new ModelError(
      `A datagram cannot carry ${show(data)}.`,
      'Send a text or a Uint8Array. JSON.stringify makes a text of other data.',
    );
  }
  if (data.length > MAX_PAYLOAD || sizeOf(data) > MAX_PAYLOAD) {
    throw new ModelError(
      `This datagram is longer than the ${MAX_PAYLOAD} bytes that fit in one frame.`,
      'IP fragments are not modelled. Send it in parts.',
    );
  }
  return typeof data === 'string' ? data : new Uint8Array(data);
}
