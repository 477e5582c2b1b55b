import type { FindingKind } from '../../streams/finding-kinds.js';
import { formatIp, formatNet } from '../../streams/net/address.js';
import type { Packet } from './packet.js';
import type { RouteActor } from './route.js';
import type { Refusal } from './router.js';
import type { Stack } from './stack.js';

/** Why the stack freed a packet without telling its sender. */
export type DropReason = keyof typeof DROPS;

const DROPS = {
  lowResources: [
    'the stack ran low on resources and freed it while it waited for ARP',
    'Have the receiver acknowledge what matters, and send it again.',
  ],
  halt: [
    'the processor halted while it waited for ARP',
    'Have the receiver acknowledge what matters, and send it again after a reset.',
  ],
  unplugged: [
    'the cable was unplugged',
    'The route layer does not see the link go down. Have the receiver acknowledge what matters.',
  ],
  noEntry: [
    'its route is a network route that neither clones nor has a gateway',
    'Give that route the CLONING flag, or a gateway.',
  ],
} as const satisfies Record<string, Refusal>;

/** Words the findings of one stack. */
export class Warnings {
  constructor(private readonly stack: Stack) {}

  unanswered(packet: Packet, { dest }: RouteActor): void {
    this.neverLeft(packet, 'RTC_HOSTUNREACH', [
      `${formatIp(dest)} answered none of five ARP requests`,
      'A send succeeds as soon as its packet is queued. Keep what was sent since the last answer, and send it again after a DOWN.',
    ]);
  }

  dropped(packet: Packet, reason: DropReason): void {
    this.neverLeft(packet, reason, DROPS[reason]);
  }

  stale(packet: Packet, mac: string): void {
    this.aboutSend(
      'stale-arp-entry',
      packet,
      `but it went to ${mac}, which is no longer on the segment`,
      `The stack trusts an ARP entry for keepaliveTime (${this.stack.settings.keepaliveTime}s), and a static one for good. Shorten that, or have the receiver acknowledge.`,
    );
  }

  /** `deed` is "The route to 10.0.0.0/8", and `subject` tells this refusal from others. */
  refused(id: string, deed: string, subject: string, [reason, cure]: Refusal): undefined {
    const { stack } = this;
    stack.bus.report({
      kind: 'route-refused',
      id,
      threads: stack.caller?.task || stack.caller?.context === 'main' ? [stack.caller.id] : [],
      objects: [stack.id, `${stack.id}.route.${subject}`],
      message: `${deed} was refused by ${stack.id}, because ${reason}. The NDK gives no reason.`,
      cure,
    });
    return undefined;
  }

  duplicate(link: string, ip: string, mac: string): void {
    this.report(
      'duplicate-address',
      link,
      `${link} has the address ${ip}, and so has the station with the MAC ${mac}.`,
      'Give each station an address of its own.',
    );
  }

  noUp(route: RouteActor): void {
    this.report(
      'down-without-up',
      route.id,
      `The route to ${formatIp(route.dest)} is down and has left the table, so no UP will follow its DOWN.`,
      'A task that waits for UP would wait for ever. Try the host again on EXPIRED too, or after a time of your own.',
    );
  }

  staysDown(route: RouteActor): void {
    this.report(
      'down-without-up',
      route.id,
      `Low resources cancelled the down time of ${formatIp(route.dest)}, so its route stays down until it expires or the host speaks first.`,
      'Try the host again on EXPIRED too, or remove the route.',
    );
  }

  stray(route: RouteActor, msg: 'UP' | 'DOWN'): void {
    this.report(
      'stray-route-message',
      route.id,
      `${msg} was reported for ${formatIp(route.dest)}, though its static entry is in order. It came from the dynamic route that the entry replaced, which the NDK never frees.`,
      'Add static entries before the first send, or call removeStaticEntry first.',
    );
  }

  staticLearned(route: RouteActor): void {
    this.aboutStatic(route, 'gave its static entry a deadline, after which it expires');
  }

  staticOverwritten(route: RouteActor, mac: string): void {
    this.aboutStatic(route, `overwrote the MAC of its static entry with ${mac}`);
  }

  hole(removed: RouteActor, narrower: RouteActor, wider: RouteActor): void {
    const [gone, kept, fallback] = [removed, narrower, wider].map(({ dest, mask }) =>
      formatNet(dest, mask),
    );
    this.report(
      'route-hole',
      removed.id,
      `${gone} was removed while ${kept}, which has the same base address, stays. Here ${fallback} takes over the rest of ${gone}; on the NDK those addresses MISS.`,
      `Remove ${kept} first, and add it again afterwards.`,
    );
  }

  private aboutStatic(route: RouteActor, deed: string): void {
    this.report(
      'static-entry-overwritten',
      route.id,
      `An ARP packet from ${formatIp(route.dest)} ${deed}.`,
      'The NDK learns over static entries, and then lets them expire. Remove the entry and add it again, at the latest on EXPIRED.',
    );
  }

  private neverLeft(packet: Packet, id: string, [reason, cure]: Refusal): void {
    this.aboutSend('send-never-left', packet, `but it never left: ${reason}`, cure, id);
  }

  private aboutSend(
    kind: FindingKind,
    packet: Packet,
    but: string,
    cure: string,
    id?: string,
  ): void {
    const { socket, thread, site } = packet.sender;
    this.stack.bus.report({
      kind,
      threads: [thread],
      objects: [socket, this.stack.id],
      sites: site ? [{ ...site, thread }] : [],
      message: `${thread} was told that its datagram to ${packet.datagram.to.ip} was sent, ${but}.`,
      cure,
      ...(id !== undefined && { id }),
    });
  }

  private report(kind: FindingKind, object: string, message: string, cure: string): void {
    const { bus, id, site } = this.stack;
    bus.report({
      kind,
      threads: [],
      objects: [object, id],
      sites: site ? [site] : [],
      message,
      cure,
    });
  }
}
