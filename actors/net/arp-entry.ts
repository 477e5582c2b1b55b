import type { EffectOf } from '../../machines/effects.js';
import { arpEntryMachine } from '../../machines/net/arp-entry.js';
import { Fifo } from '../../base/fifo.js';
import { formatIp } from '../../streams/net/address.js';
import type { Time } from '../../base/time.js';
import { Actor } from '../legacy/actor.js';
import type { Origin } from '../legacy/entity.js';
import type { Packet } from './packet.js';
import type { RouteActor } from './route.js';
import type { Timed } from './stack-timers.js';
import type { Stack } from './stack.js';

export type ArpStatus =
  'IDLE' | `ARP${1 | 2 | 3 | 4 | 5}` | 'VALID' | `REVALID${1 | 2 | 3}` | 'DOWN';

export interface ArpEntryData {
  ip: string;
  /** Its state, by TI's name. */
  status: ArpStatus;
  mac: string | null;
  /** How many packets wait for the host's answer. */
  waiting: number;
  /** When it next retries, gives up or ends its down time. */
  timer: Time | null;
}

/** The envelope is the packet of a `send`, or the MAC of a confirmation. */
export class ArpEntryActor
  extends Actor<typeof arpEntryMachine, ArpEntryData, Packet | string | undefined>
  implements Timed
{
  deadline = 0;
  order = 0;
  slot = -1;
  readonly waiting = new Fifo<Packet>();
  /** In the stack's seconds. */
  private lastUsed = 0;
  private validUntil = 0;

  constructor(
    origin: Origin,
    private readonly stack: Stack,
    private readonly route: RouteActor,
    public mac: string | undefined,
  ) {
    super('arpEntry', origin, arpEntryMachine, { hasMac: mac !== undefined });
  }

  view(): ArpEntryData {
    const { state } = this;
    const leaf = typeof state === 'string' ? state : (Object.values(state)[0] as string);
    return {
      ip: formatIp(this.route.dest),
      status: leaf.toUpperCase() as ArpStatus,
      mac: this.hasTag('resolved') ? this.mac! : null,
      waiting: this.waiting.size,
      timer: this.stack.timers.timeOf(this),
    };
  }

  output(packet: Packet): void {
    this.fire({ type: 'send' }, packet);
  }

  confirm(mac: string): void {
    this.fire({ type: 'confirm' }, mac);
  }

  setStatic(mac: string): void {
    this.fire({ type: 'setStatic' }, mac);
  }

  sweep(): void {
    const { timers, settings } = this.stack;
    const { seconds } = timers;
    const wasUsedRecently = seconds < this.lastUsed + settings.arpInactivity;
    const isStillValid = this.validUntil > seconds;
    this.fire({ type: 'sweep', wasUsedRecently, isStillValid }, undefined);
  }

  fallDue(): void {
    this.fire({ type: 'timer' }, undefined);
    this.route.releaseIfUnused();
  }

  lowResources(): void {
    this.fire({ type: 'lowResources' }, undefined);
    this.route.releaseIfUnused();
  }

  protected perform(
    effect: EffectOf<typeof arpEntryMachine>,
    envelope: Packet | string | undefined,
  ): void {
    const { stack, route } = this;
    const { timers, settings, warnings } = stack;
    switch (effect) {
      case 'request':
        return route.link!.request(route.dest);
      case 'wait1s':
        return this.wait(1);
      case 'wait2s':
        return this.wait(2);
      case 'waitDownTime':
        return this.wait(settings.arpDownTime);
      case 'cancelTimer':
        return timers.cancel(timers.entries, this);
      case 'storeMac':
        this.mac = envelope as string;
        return;
      case 'renewValidity':
        this.validUntil = timers.seconds + settings.keepaliveTime;
        return;
      case 'enqueue':
        return this.waiting.push(envelope as Packet);
      case 'transmit':
        return this.transmit(envelope as Packet);
      case 'transmitWaiting':
        return this.drain((packet) => this.transmit(packet));
      case 'bounceWaiting':
        return this.drain((packet) => stack.bounce(packet, route));
      case 'dropWaiting':
        return this.drain((packet) => stack.drop(packet, 'lowResources'));
      case 'failRoute':
        return route.setFailure('RTC_HOSTUNREACH', true);
      case 'recoverRoute':
        return route.setFailure(null, true);
      case 'confirmRoute':
        return route.confirm();
      case 'expireRoute':
        return route.expire();
      case 'keepRoute1s':
        return route.keepUntil(timers.seconds + 1);
      case 'keepRouteWhileValid':
        return route.keepUntil(this.validUntil);
      case 'warnStaysDown':
        return warnings.staysDown(route);
    }
  }

  /** Takes each waiting packet, the oldest first. */
  drain(take: (packet: Packet) => void): void {
    for (let packet = this.waiting.shift(); packet; packet = this.waiting.shift()) take(packet);
  }

  private wait(seconds: number): void {
    const { timers } = this.stack;
    timers.set(timers.entries, this, timers.seconds + seconds);
  }

  private transmit(packet: Packet): void {
    this.lastUsed = this.stack.timers.seconds;
    this.route.link!.output(packet, this.mac!);
  }
}
