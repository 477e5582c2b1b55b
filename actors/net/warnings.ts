import type { Problem } from '../../streams/finding.js';
import { formatIp, formatNet } from '../../streams/net/address.js';
import type { InterfaceActor } from './interface.js';
import type { Packet } from './packet.js';
import type { RouteActor } from './route.js';
import type { Refusal } from './router.js';
import type { Stack } from './stack.js';

/** Why the stack freed a packet without telling its sender. */
export type DropReason = keyof typeof DROPS;

type Account = Pick<Problem, 'kind' | 'id' | 'objects' | 'message' | 'cure'>;

const ACKNOWLEDGE = 'Have the receiver acknowledge what matters, and send it again.';

const DROPS = {
  lowResources: ['the stack ran low on resources while it waited for ARP', ACKNOWLEDGE],
  halt: ['the processor halted while it waited for ARP', ACKNOWLEDGE],
  unplugged: ['the cable was out, which the route layer does not see', ACKNOWLEDGE],
  noEntry: [
    'its route is a network route that neither clones nor has a gateway',
    'Give that route the CLONING flag, or a gateway.',
  ],
} as const satisfies Record<string, Refusal>;

/** Words the findings of one stack. */
export class Warnings {
  constructor(private readonly stack: Stack) {}

  unanswered(packet: Packet, { dest }: RouteActor): void {
    this.aboutSend(packet, {
      kind: 'send-never-left',
      id: 'RTC_HOSTUNREACH',
      objects: [],
      message: `it never left: ${formatIp(dest)} answered none of five ARP requests`,
      cure: 'A send succeeds as soon as its packet is queued. Keep what was sent since the last answer, and send it again after a DOWN.',
    });
  }

  dropped(packet: Packet, reason: DropReason, culprit: string | undefined): void {
    const [why, cure] = DROPS[reason];
    const objects = culprit === undefined ? [] : [culprit];
    this.aboutSend(packet, {
      kind: 'send-never-left',
      objects,
      message: `it never left: ${why}`,
      cure,
    });
  }

  stale(packet: Packet, mac: string, segment: string): void {
    this.aboutSend(packet, {
      kind: 'stale-arp-entry',
      objects: [segment],
      message: `it went to ${mac}, which is not on ${segment} now`,
      cure: `The stack trusts an ARP entry for keepaliveTime (${this.stack.settings.keepaliveTime}s), and a static one for good. Shorten that, or have the receiver acknowledge.`,
    });
  }

  /** `id` is TI's function, `deed` is "The route to 10.0.0.0/8", and `subject` is "10.0.0.0/8". */
  refused(id: string, deed: string, subject: string, [reason, cure]: Refusal): undefined {
    const { stack } = this;
    const { caller } = stack;
    const account: Account = {
      kind: 'route-refused',
      id,
      objects: [`${stack.id}.route.${subject}`],
      message: `${deed} was refused by ${stack.id}, because ${reason}. The NDK gives no reason.`,
      cure,
    };
    if (!caller || caller.owner === stack.control) this.report(account);
    else
      stack.bus.report({
        ...account,
        threads: [caller.id],
        objects: [...account.objects, stack.id],
      });
    return undefined;
  }

  duplicate({ id, segment }: InterfaceActor, ip: string, mac: string): void {
    this.report({
      kind: 'duplicate-address',
      objects: [id, segment.id],
      message: `${id} has the address ${ip}, and so has the station with the MAC ${mac}.`,
      cure: 'Give each station an address of its own.',
    });
  }

  noUp({ id, dest }: RouteActor): void {
    this.report({
      kind: 'down-without-up',
      objects: [id],
      message: `The route to ${formatIp(dest)} is down and has left the table, so no UP will follow its DOWN.`,
      cure: 'A task that waits for UP would wait for ever. Try the host again on EXPIRED too, or after a time of your own.',
    });
  }

  staysDown({ id, dest }: RouteActor): void {
    this.report({
      kind: 'down-without-up',
      objects: [id],
      message: `Low resources cancelled the down time of ${formatIp(dest)}, so its route stays down until it expires or the host speaks first.`,
      cure: 'Try the host again on EXPIRED too, or remove the route.',
    });
  }

  stray({ id, dest }: RouteActor, msg: 'UP' | 'DOWN'): void {
    this.report({
      kind: 'stray-route-message',
      objects: [id],
      message: `${msg} was reported for ${formatIp(dest)}, though its static entry is in order. It came from the dynamic route that the entry replaced, which the NDK never frees.`,
      cure: 'Add static entries before the first send, or call removeStaticEntry first.',
    });
  }

  staticLearned({ id, dest }: RouteActor): void {
    this.report({
      kind: 'static-entry-expires',
      objects: [id],
      message: `An ARP packet from ${formatIp(dest)} gave its static entry a deadline, so the entry expires once the host has sent no ARP for ${this.stack.settings.keepaliveTime}s.`,
      cure: 'The NDK learns over static entries. Add the entry again on EXPIRED.',
    });
  }

  staticOverwritten({ id, dest }: RouteActor, mac: string): void {
    this.report({
      kind: 'static-entry-overwritten',
      objects: [id],
      message: `An ARP packet from ${formatIp(dest)} overwrote the MAC of its static entry with ${mac}.`,
      cure: 'The NDK learns over static entries, so do not rely on one to pin an address to a MAC.',
    });
  }

  hole(removed: RouteActor, narrower: RouteActor, wider: RouteActor): void {
    const [gone, kept, fallback] = [removed, narrower, wider].map(({ dest, mask }) =>
      formatNet(dest, mask),
    );
    this.report({
      kind: 'route-hole',
      objects: [removed.id],
      message: `${gone} was removed while ${kept}, which has the same base address, stays. Here ${fallback} takes over the rest of ${gone}; on the NDK those addresses MISS.`,
      cure: `Remove ${kept} first, and add it again afterwards.`,
    });
  }

  /** The account's message completes "… was sent, but". */
  private aboutSend({ sender, datagram }: Packet, account: Account): void {
    const { socket, thread, site } = sender;
    this.stack.bus.report({
      ...account,
      threads: [thread],
      objects: [socket, ...account.objects, this.stack.id],
      sites: site ? [{ ...site, thread }] : [],
      message: `${thread} was told that its datagram to ${datagram.to.ip} was sent, but ${account.message}.`,
    });
  }

  private report(account: Account): void {
    const { bus, id, site } = this.stack;
    bus.report({
      ...account,
      threads: [],
      objects: [...account.objects, id],
      sites: site ? [site] : [],
    });
  }
}
