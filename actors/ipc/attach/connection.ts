import type { Thread } from '../../runtime/call.js';
import { CHANNEL, CHANNEL_SIZE, WITH_MESSAGES, WITH_NOTIFY } from '../layout.js';
import type { NameLink } from '../name-server/query.js';
import type { Node } from '../node.js';
import { NotifyLine } from '../notify/line.js';
import type { Segment } from '../../runtime/shared-memory.js';

/** This processor's end of the memory that it shares with one remote: a channel each way. */
export class Connection {
  readonly peer: string;
  readonly memory: Segment;
  readonly inbound: number;
  readonly outbound: number;
  readonly hasNotify: boolean;
  readonly hasTransport: boolean;
  /** Made when the model first uses Notify with this remote. */
  notify: NotifyLine | undefined = undefined;
  names: NameLink | undefined = undefined;
  /** The doorbell has rung, and the interrupt has yet to look. */
  isRung = false;
  /** The library's own events that the interrupt has taken, and left to the Swi. */
  chores = 0;
  isClosed = false;

  constructor(
    readonly node: Node,
    readonly remote: number,
    readonly offset: number,
    setUp: number,
  ) {
    const isLower = node.self < remote;
    this.peer = node.nameOf(remote);
    this.memory = node.region(0).memory;
    this.inbound = offset + (isLower ? 0 : CHANNEL_SIZE);
    this.outbound = offset + (isLower ? CHANNEL_SIZE : 0);
    this.hasNotify = (setUp & WITH_NOTIFY) !== 0;
    this.hasTransport = (setUp & WITH_MESSAGES) !== 0;
  }

  get line(): NotifyLine {
    return (this.notify ??= this.node.add(new NotifyLine(this.node, this)));
  }

  /** Marks an event pending and interrupts the remote. True if it was pending already. */
  raise(thread: Thread, event: number): boolean {
    const old = this.memory.setBits(thread, this.outbound + CHANNEL.pending, 1 << event);
    thread.access(this.peer, 0, 'write');
    this.node.memory.ring(this.node.self, this.remote);
    return (old & (1 << event)) !== 0;
  }

  close(thread: Thread): void {
    const { node, notify } = this;
    this.isClosed = true;
    node.connections[this.remote] = undefined;
    this.names?.close(thread);
    if (notify) node.core.runtime.remove(notify);
  }
}
