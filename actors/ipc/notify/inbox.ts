import { libraryHwi, type HwiRef } from '../../kernel/hwi.js';
import { librarySwi, type SwiRef } from '../../kernel/swi.js';
import { step, type Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import type { Connection } from '../attach/connection.js';
import { CHANNEL, CHORES, NAME_EVENT, TRANSPORT_EVENT } from '../layout.js';
import { nameLinkOf } from '../name-server/query.js';
import type { Node } from '../node.js';
import { drain } from '../message-q/transport.js';

/**
 * Answers a processor's doorbell. An interrupt runs the Notify listeners, and leaves messages and
 * name queries to a Swi, so no task has to run for either.
 */
export class Inbox {
  private hwi: HwiRef | undefined = undefined;
  private swi: SwiRef | undefined = undefined;
  private readonly rung: Connection[] = [];
  private readonly withChores: Connection[] = [];

  constructor(private readonly node: Node) {
    node.memory.listen(node.self, (from) => {
      const connection = node.connections[from];
      if (!connection || node.station.node !== node) return;
      if (connection.notify) connection.notify.ring();
      else this.interrupt(connection);
    });
  }

  interrupt(connection: Connection): void {
    if (!connection.isRung) this.rung.push(connection);
    connection.isRung = true;
    const { node } = this;
    if (!this.hwi) {
      const origin = node.originOf('Ipc', 'doorbell()');
      this.hwi = libraryHwi(node.core, origin, { priority: 0, body: this.serve.bind(this) });
    }
    node.core.runtime.send(this.hwi, { type: 'raise', by: connection.peer });
  }

  private *serve(): Call {
    for (let next = this.rung.shift(); next; next = this.rung.shift()) {
      const connection = next;
      const pending = yield* step<number>('changes', (thread) => this.look(thread, connection));
      if (pending !== 0) yield* connection.line.deliver(pending);
    }
  }

  private *doChores(): Call {
    for (let next = this.withChores.shift(); next; next = this.withChores.shift()) {
      const { chores } = next;
      next.chores = 0;
      if (chores & (1 << TRANSPORT_EVENT) && !next.isClosed) yield* drain(next);
      if (chores & (1 << NAME_EVENT) && !next.isClosed) yield* nameLinkOf(next).serve();
    }
  }

  /** Takes the library's own events, and replies with the model's. */
  private look(thread: Thread, connection: Connection): void {
    connection.isRung = false;
    if (connection.isClosed || connection.notify?.isEnabled === false) return thread.reply(0);
    const { memory, inbound } = connection;
    const pending = memory.clearBits(thread, inbound + CHANNEL.pending, CHORES);
    thread.reply(pending & ~CHORES);
    if ((pending & CHORES) === 0) return;
    if (connection.chores === 0) this.withChores.push(connection);
    connection.chores |= pending & CHORES;
    const { node } = this;
    if (!this.swi) {
      const origin = node.originOf('Ipc', 'transport()');
      this.swi = librarySwi(node.core, origin, this.doChores.bind(this));
    }
    thread.send(this.swi, { type: 'post' });
  }
}
