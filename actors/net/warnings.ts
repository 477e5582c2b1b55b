import type { Problem } from '../../streams/finding.js';
import { formatIp, formatNet } from '../../streams/net/address.js';
import type { DatagramFate } from '../../streams/net/events.js';
import type { Datagram } from '../../streams/net/frame.js';
import type { Ref } from '../runtime/ref.js';
import type { Packet } from './packet.js';
import type { InterfaceRef, RouteRef, StackRef } from './refs.js';

// The findings of a stack, and what it says of datagrams that stay off the wire.

/** Why a call failed, and what to do instead. */
export type Refusal = readonly [reason: string, cure: string];

type Account = Pick<Problem, 'kind' | 'id' | 'objects' | 'message' | 'cure'>;

const ACKNOWLEDGE = 'Have the receiver acknowledge what matters, and send it again.';

/** Why the stack freed a packet without telling its sender. */
const DROPS = {
  lowResources: ['the stack ran low on resources while it waited for ARP', ACKNOWLEDGE],
  halt: ['the processor halted while it waited for ARP', ACKNOWLEDGE],
  unplugged: ['the cable was out, which the route layer does not see', ACKNOWLEDGE],
  noEntry: [
    'its route is a network route that neither clones nor has a gateway',
    'Give that route the CLONING flag, or a gateway.',
  ],
} as const satisfies Record<string, Refusal>;

/** By TI's function. An address follows. */
const REFUSED = {
  RtCreate: 'The route to',
  BindNew: 'The binding of',
  LLIAddStaticEntry: 'A static entry for',
  LLIRemoveStaticEntry: 'The removal of',
} as const;

export function publishFate({ bus, id }: StackRef, datagram: Datagram, fate: DatagramFate): void {
  bus.publish({ type: 'datagram', time: bus.now, object: id, datagram, fate });
}

export function unanswered({ settings: { stack, dest } }: RouteRef, packet: Packet): void {
  publishFate(stack, packet.datagram, 'unreachable');
  aboutSend(stack, packet, {
    kind: 'send-never-left',
    id: 'RTC_HOSTUNREACH',
    objects: [],
    message: `it never left: ${formatIp(dest)} answered none of five ARP requests`,
    cure: 'A send succeeds as soon as its packet is queued. Keep what was sent since the last answer, and send it again after a DOWN.',
  });
}

/** `culprit` is the id of the object that the reason is about. */
export function dropped(
  stack: StackRef,
  packet: Packet,
  reason: keyof typeof DROPS,
  culprit?: string,
): void {
  const [why, cure] = DROPS[reason];
  const objects = culprit === undefined ? [] : [culprit];
  const message = `it never left: ${why}`;
  publishFate(stack, packet.datagram, 'dropped');
  aboutSend(stack, packet, { kind: 'send-never-left', objects, message, cure });
}

export function stale({ settings }: InterfaceRef, packet: Packet, mac: string): void {
  const { stack, ethernet } = settings;
  aboutSend(stack, packet, {
    kind: 'stale-arp-entry',
    objects: [ethernet.id],
    message: `it went to ${mac}, which is not on ${ethernet.id} now`,
    cure: `The stack trusts an ARP entry for keepaliveTime (${stack.settings.keepaliveTime}s), and a static one for good. Shorten that, or have the receiver acknowledge.`,
  });
}

/** It gives the result of the call. `subject` is an address, or a net such as "10.0.0.0/8". */
export function refused(
  stack: StackRef,
  caller: Ref | undefined,
  id: keyof typeof REFUSED,
  subject: string,
  [reason, cure]: Refusal,
): false {
  const route = `${stack.id}.route.${subject}`;
  const account: Account = {
    kind: 'route-refused',
    id,
    objects: [route],
    message: `${REFUSED[id]} ${subject} was refused by ${stack.id}, because ${reason}. The NDK gives no reason.`,
    cure,
  };
  if (!caller || caller === stack.settings.control) aboutStack(stack, account);
  else stack.bus.report({ ...account, threads: [caller.id], objects: [route, stack.id] });
  return false;
}

export function duplicate({ id, settings }: InterfaceRef, ip: string, mac: string): void {
  aboutStack(settings.stack, {
    kind: 'duplicate-address',
    objects: [id, settings.ethernet.id],
    message: `${id} has the address ${ip}, and so has the station with the MAC ${mac}.`,
    cure: 'Give each station an address of its own.',
  });
}

export function noUp(route: RouteRef): void {
  aboutRoute(route, 'down-without-up', [
    `The route to ${hostOf(route)} is down and has left the table, so no UP will follow its DOWN.`,
    'A task that waits for UP would wait for ever. Try the host again on EXPIRED too, or after a time of your own.',
  ]);
}

export function staysDown(route: RouteRef): void {
  aboutRoute(route, 'down-without-up', [
    `Low resources cancelled the down time of ${hostOf(route)}, so its route stays down until it expires or the host speaks first.`,
    'Try the host again on EXPIRED too, or remove the route.',
  ]);
}

export function stray(route: RouteRef): void {
  const msg = route.record.failure === null ? 'UP' : 'DOWN';
  aboutRoute(route, 'stray-route-message', [
    `${msg} was reported for ${hostOf(route)}, though its static entry is in order. It came from the dynamic route that the entry replaced, which the NDK never frees.`,
    'Add static entries before the first send, or call removeStaticEntry first.',
  ]);
}

export function staticLearned(route: RouteRef): void {
  const { keepaliveTime } = route.settings.stack.settings;
  aboutRoute(route, 'static-entry-expires', [
    `An ARP packet from ${hostOf(route)} gave its static entry a deadline, so the entry expires once the host has sent no ARP for ${keepaliveTime}s.`,
    'The NDK learns over static entries. Add the entry again on EXPIRED.',
  ]);
}

export function staticOverwritten(route: RouteRef, mac: string): void {
  aboutRoute(route, 'static-entry-overwritten', [
    `An ARP packet from ${hostOf(route)} overwrote the MAC of its static entry with ${mac}.`,
    'The NDK learns over static entries, so do not rely on one to pin an address to a MAC.',
  ]);
}

export function hole(removed: RouteRef, narrower: RouteRef, wider: RouteRef): void {
  const [gone, kept, fallback] = [removed, narrower, wider].map(({ settings }) =>
    formatNet(settings.dest, settings.mask),
  );
  aboutRoute(removed, 'route-hole', [
    `${gone} was removed while ${kept}, which has the same base address, stays. Here ${fallback} takes over the rest of ${gone}; on the NDK those addresses MISS.`,
    `Remove ${kept} first, and add it again afterwards.`,
  ]);
}

function hostOf({ settings }: RouteRef): string {
  return formatIp(settings.dest);
}

/** The account's message completes "… was sent, but". */
function aboutSend({ bus, id }: StackRef, { sender, datagram }: Packet, account: Account): void {
  const { socket, thread, site } = sender;
  bus.report({
    ...account,
    threads: [thread],
    objects: [socket, ...account.objects, id],
    sites: site ? [{ ...site, thread }] : [],
    message: `${thread} was told that its datagram to ${datagram.to.ip} was sent, but ${account.message}.`,
  });
}

function aboutRoute(route: RouteRef, kind: Account['kind'], [message, cure]: Refusal): void {
  aboutStack(route.settings.stack, { kind, objects: [route.id], message, cure });
}

function aboutStack({ bus, id, site }: StackRef, account: Account): void {
  const objects = [...account.objects, id];
  bus.report({ ...account, threads: [], objects, sites: site ? [site] : [] });
}
