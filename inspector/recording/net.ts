import type { Frame } from '../../streams/net/frame.js';
import type { Sentences } from './words.js';

const FATES = {
  local: 'is delivered locally',
  discarded: 'is discarded',
  unreachable: 'comes back unreachable',
  dropped: 'is dropped',
};

export const NET_SENTENCES: Sentences = {
  frame: ({ from, frame, isLost }, name) =>
    `${name(from)} sends ${formatFrame(frame)}${isLost ? ', which is lost' : ''}`,
  frameLost: ({ from, frame }, name) => `Nobody hears ${formatFrame(frame)} from ${name(from)}`,
  datagram: ({ datagram, fate }) => `A datagram for ${datagram.to.ip} ${FATES[fate]}`,
  routeControl: ({ message }) => `MSG_RTC_${message.msg} ${message.ip}`,
  debug: ({ text }) => text,
};

/** As a packet sniffer would put it. */
export function formatFrame(frame: Frame): string {
  if (frame.kind === 'udp') return `UDP to ${frame.to.ip}:${frame.to.port}`;
  if (frame.kind === 'redirect') return `ICMP redirect ${frame.host} via ${frame.gateway}`;
  return frame.op === 'request'
    ? `ARP who has ${frame.targetIp}?`
    : `ARP ${frame.senderIp} is here`;
}
