import type { EffectOf } from '../../machines/effects.js';
import { routeMachine } from '../../machines/net/route.js';
import { formatIp, formatNet, type Ip } from '../../streams/net/address.js';
import type { Time } from '../../base/time.js';
import { Actor } from '../legacy/actor.js';
import type { Entity } from '../legacy/entity.js';
import { ArpEntryActor } from './arp-entry.js';
import type { InterfaceActor } from './interface.js';
import type { Packet } from './packet.js';
import { FLG, flagNames, type RouteFlag } from './route-flags.js';
import type { Timed } from './stack-timers.js';
import type { Stack } from './stack.js';

export const FAILURES = ['RTC_HOSTDOWN', 'RTC_HOSTUNREACH', 'RTC_NETUNREACH'] as const;

export type RouteFailure = (typeof FAILURES)[number];

export interface RouteData {
  dest: string;
  mask: string;
  flags: RouteFlag[];
  gateway: string | null;
  interface: string | null;
  /** The first sweep from this time on looks at it. */
  deadline: Time | null;
  failure: RouteFailure | null;
}

/** The arguments of `RtCreate`. */
export interface RouteSpec {
  readonly dest: Ip;
  readonly mask: Ip;
  readonly flags: number;
  readonly gateway?: Ip | undefined;
  readonly link?: InterfaceActor | undefined;
  readonly mac?: string | undefined;
}

/** The envelope is the packet of a `send`, or the seconds of a `setTimeout`. */
export class RouteActor
  extends Actor<typeof routeMachine, RouteData, Packet | number | undefined>
  implements Timed
{
  readonly dest: Ip;
  readonly mask: Ip;
  readonly link: InterfaceActor | undefined;
  readonly entry: ArpEntryActor | undefined;
  gateway: Ip;
  deadline = 0;
  order = 0;
  slot = -1;
  /** How many handles and bindings refer to it. */
  references = 0;
  /** Its flags, but for UP and EXPIRED, which are states. */
  private traits: number;
  private failure: RouteFailure | null = null;
  private isLeaked = false;

  /** `suffix` tells it from other routes to the same destination. */
  constructor(
    readonly stack: Stack,
    { dest, mask, flags, gateway = 0, link, mac }: RouteSpec,
    suffix: string,
  ) {
    super('route', stack.originOf(`route.${formatNet(dest, mask)}${suffix}`), routeMachine);
    this.dest = dest;
    this.mask = mask;
    this.traits = flags & ~(FLG.UP | FLG.EXPIRED | FLG.MODIFIED);
    this.gateway = gateway;
    this.link = link;
    if (this.has(FLG.HOST) && !this.has(FLG.GATEWAY | FLG.IFLOCAL)) {
      const origin = stack.originOf(`arp.${formatIp(dest)}${suffix}`);
      this.entry = new ArpEntryActor(origin, stack, this, mac);
    }
  }

  get flags(): number {
    const up = this.hasTag('UP') ? FLG.UP : 0;
    return this.traits | up | (this.hasTag('EXPIRED') ? FLG.EXPIRED : 0);
  }

  override get parts(): readonly Entity[] {
    return this.entry ? [this.entry] : [];
  }

  /** Whether it has any of these flags. UP and EXPIRED cannot be asked so. */
  has(flags: number): boolean {
    return (this.traits & flags) !== 0;
  }

  view(): RouteData {
    return {
      dest: formatIp(this.dest),
      mask: formatIp(this.mask),
      flags: flagNames(this.flags),
      gateway: this.has(FLG.GATEWAY) ? formatIp(this.gateway) : null,
      interface: this.link?.id ?? null,
      deadline: this.stack.timers.timeOf(this),
      failure: this.failure,
    };
  }

  output(packet: Packet): void {
    const isReject = this.has(FLG.REJECT);
    const isBlackhole = this.has(FLG.BLACKHOLE);
    const isLocal = this.has(FLG.IFLOCAL);
    const hasEntry = this.entry !== undefined;
    this.fire({ type: 'send', isReject, isBlackhole, isLocal, hasEntry }, packet);
  }

  setFailure(failure: RouteFailure | null, isReported: boolean): void {
    this.failure = failure;
    this.fire({ type: failure === null ? 'recover' : 'fail', isReported }, undefined);
    this.touch();
  }

  confirm(): void {
    this.failure = null;
    this.fire({ type: 'confirm' }, undefined);
  }

  learn(): void {
    this.fire({ type: 'learn', isStatic: this.has(FLG.STATIC) }, undefined);
  }

  redirect(gateway: Ip): void {
    this.gateway = gateway;
    this.traits |= FLG.MODIFIED;
    this.touch();
  }

  setTimeout(seconds: number): void {
    this.fire({ type: 'setTimeout' }, seconds);
  }

  /** `deadline` is in the stack's seconds. */
  keepUntil(deadline: number): void {
    const { timers } = this.stack;
    timers.set(timers.routes, this, deadline);
    this.touch();
  }

  fallDue(): void {
    const isKeepalive = this.has(FLG.KEEPALIVE) && this.entry !== undefined;
    this.fire({ type: 'due', isKeepalive }, undefined);
    this.releaseIfUnused();
  }

  expire(): void {
    this.fire({ type: 'expire' }, undefined);
  }

  remove(isReported: boolean): void {
    this.fire({ type: 'remove', isReported }, undefined);
    this.releaseIfUnused();
  }

  replace(): void {
    this.fire({ type: 'replace' }, undefined);
    this.releaseIfUnused();
  }

  /** A leaked route is never freed on the chip. Once its timer has stopped, nobody can tell. */
  releaseIfUnused(): void {
    const { entry } = this;
    if (this.references > 0 || this.slot >= 0 || this.has(FLG.STATIC)) return;
    if (entry && (entry.waiting.size > 0 || (this.isLeaked && entry.slot >= 0))) return;
    this.fire({ type: 'release' }, undefined);
  }

  protected perform(
    effect: EffectOf<typeof routeMachine>,
    envelope: Packet | number | undefined,
  ): void {
    const { stack } = this;
    const packet = envelope as Packet;
    const { timers, router, warnings } = stack;
    switch (effect) {
      case 'passToEntry':
        return this.entry!.output(packet);
      case 'deliverLocally':
        return stack.loopBack(packet);
      case 'discard':
        return stack.publishFate(packet, 'discarded');
      case 'dropUnresolved':
        return stack.drop(packet, 'noEntry', this.id);
      case 'EHOSTDOWN':
        packet.result = effect;
        return;
      case 'askEntry':
        return this.entry!.sweep();
      case 'keepAlive':
        return this.keepUntil(timers.seconds + stack.settings.keepaliveTime);
      case 'setDeadline':
        return this.keepUntil(timers.seconds + (envelope as number));
      case 'leaveTable':
        this.traits &= ~FLG.STATIC;
        timers.cancel(timers.routes, this);
        return router.unlist(this);
      case 'leak':
        this.isLeaked = true;
        return;
      case 'free':
        return router.free(this);
      case 'MSG_RTC_UP':
        return this.report('UP');
      case 'MSG_RTC_DOWN':
        return this.report('DOWN');
      case 'MSG_RTC_EXPIRED':
        return this.report('EXPIRED');
      case 'MSG_RTC_REMOVED':
        return this.report('REMOVED');
      case 'warnNoUp':
        return warnings.noUp(this);
      case 'warnStray':
        return warnings.stray(this, this.failure === null ? 'UP' : 'DOWN');
      case 'warnStaticLearned':
        return warnings.staticLearned(this);
    }
  }

  report(msg: 'NEW' | 'UP' | 'DOWN' | 'EXPIRED' | 'REMOVED'): void {
    this.stack.control.report({ msg, ip: formatIp(this.dest), mask: formatIp(this.mask) });
  }
}
