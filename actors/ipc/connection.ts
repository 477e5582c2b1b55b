import { DIGEST } from '../../base/digest.js';
import type { ThreadRef } from '../runtime/call.js';
import type { Address } from '../runtime/ref.js';
import type { Segment } from '../runtime/shared-memory.js';
import { Listing } from './directory.js';
import { CHANNEL, CHANNEL_SIZE, WITH_MESSAGES, WITH_NOTIFY } from './layout.js';
import type { Region } from './memory/region.js';
import type { Node } from './node.js';

export const connections = /* @__PURE__ */ new Listing<Connection>('connections');

/** What a processor's inbox hears of a connection from others. */
export type ConnectionEvent = {
  /** `join` and `leave` also tell the remote what this side has set up. */
  readonly type: 'join' | 'leave' | 'close' | 'ring' | 'interrupt';
  readonly connection: Connection;
};

export const inboxes = /* @__PURE__ */ new Listing<Address<ConnectionEvent>>('inbox');

/** Where this processor finds the memory that it shares with one remote: a channel each way. */
export class Connection {
  readonly peer: string;
  readonly memory: Segment;
  readonly inbound: number;
  readonly outbound: number;
  readonly hasNotify: boolean;
  readonly hasTransport: boolean;
  /** `notify.attach` made it, so it carries no name queries. */
  readonly isNotifyAlone: boolean;

  constructor(
    readonly node: Node,
    readonly remote: number,
    /** The name of the handshake that made it. */
    readonly handshake: string,
    readonly offset: number,
    readonly setUp: number,
    /** For `notify.attach`: where it lies, in place of region 0. */
    region?: Region,
  ) {
    const isLower = node.self < remote;
    this.peer = node.nameOf(remote);
    this.memory = (region ?? node.region(0)).memory;
    this.isNotifyAlone = region !== undefined;
    this.inbound = offset + (isLower ? 0 : CHANNEL_SIZE);
    this.outbound = offset + (isLower ? CHANNEL_SIZE : 0);
    this.hasNotify = (setUp & WITH_NOTIFY) !== 0;
    this.hasTransport = (setUp & WITH_MESSAGES) !== 0;
  }

  get isClosed(): boolean {
    return connections.get(this.node, this.remote) !== this;
  }

  /** Marks an event pending and interrupts the remote. True if it was pending already. */
  raise(thread: ThreadRef, event: number): boolean {
    const old = this.memory.setBits(thread, this.outbound + CHANNEL.pending, 1 << event);
    thread.access(this.peer, 0, 'write');
    this.node.memory.ring(this.node.self, this.remote);
    return (old & (1 << event)) !== 0;
  }

  [DIGEST](): unknown {
    return `${this.peer} ${this.memory.name} ${this.offset}`;
  }
}
