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

const LINE_SIZE = 2 * CHANNEL_SIZE;

/** How many bytes a connection takes, with all its interrupt lines. */
export function connectionSize({ settings }: Node): number {
  return settings.numIntLines * LINE_SIZE;
}

export function lineKey(remote: number, lineId: number): number {
  return remote + 256 * lineId;
}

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
  /** Itself, and for line 0 the further interrupt lines, whose channels follow its own. */
  readonly lines: readonly Connection[];

  constructor(
    readonly node: Node,
    readonly remote: number,
    /** The name of the handshake that made it. */
    readonly handshake: string,
    readonly offset: number,
    readonly setUp: number,
    /** For `notify.attach`: where it lies, in place of region 0. */
    region?: Region,
    readonly lineId: number = 0,
  ) {
    const isLower = node.self < remote;
    this.peer = node.nameOf(remote);
    this.memory = (region ?? node.region(0)).memory;
    this.isNotifyAlone = region !== undefined;
    this.inbound = offset + (isLower ? 0 : CHANNEL_SIZE);
    this.outbound = offset + (isLower ? CHANNEL_SIZE : 0);
    this.hasNotify = (setUp & WITH_NOTIFY) !== 0;
    this.hasTransport = (setUp & WITH_MESSAGES) !== 0;
    const further = Array.from(
      { length: lineId === 0 ? node.settings.numIntLines - 1 : 0 },
      (_, i) =>
        new Connection(node, remote, handshake, offset + (i + 1) * LINE_SIZE, setUp, region, i + 1),
    );
    this.lines = [this, ...further];
  }

  /** Under which its line is listed. */
  get key(): number {
    return lineKey(this.remote, this.lineId);
  }

  get isClosed(): boolean {
    return connections.get(this.node, this.remote)?.lines[this.lineId] !== this;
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
