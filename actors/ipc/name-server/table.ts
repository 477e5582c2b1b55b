import { MisuseError, ModelError, show } from '../../../base/errors.js';
import { spinUntil } from '../../legacy/entity.js';
import { step, type Call } from '../../runtime/call.js';
import { Entity } from '../../legacy/entity.js';
import type { Thread } from '../../runtime/call.js';
import { BOARD, BOARD_ROW } from '../layout.js';
import { nameLinkOf } from './query.js';
import type { Node } from '../node.js';

/** A 32-bit word, or bytes. */
export type NameValue = number | Uint8Array;

export interface NameServerData {
  count: number;
  names: string[];
}

export interface TableLimits {
  readonly maxNameLen: number;
  readonly maxRuntimeEntries: number;
  readonly checkExisting: boolean;
}

interface Miss {
  readonly name: string;
  time: number;
  rounds: number;
}

const encoder = new TextEncoder();

/** The table in which one of the library's modules keeps its names. */
export function moduleTable(
  node: Node,
  module: 'GateMP' | 'HeapBufMP' | 'HeapMemMP' | 'MessageQ',
): NameTable {
  const { maxNameLen, maxRuntimeEntries } = node.settings;
  const limits = { maxNameLen, maxRuntimeEntries, checkExisting: true };
  return node.tables.get(module) ?? node.add(new NameTable(node, module, limits));
}

/** One processor's part of a NameServer table. Tables of one name on several processors pair up. */
export class NameTable extends Entity<NameServerData> {
  private readonly entries = new Map<string, NameValue[]>();
  private count = 0;
  private readonly misses = new Map<Thread, Miss>();

  constructor(
    readonly node: Node,
    readonly table: string,
    private readonly limits: TableLimits,
  ) {
    super('nameServer', node.originOf('NameServer', table));
    node.tables.set(table, this);
  }

  get names(): Iterable<string> {
    return this.entries.keys();
  }

  override view(limit: number): NameServerData {
    return { count: this.count, names: [...this.names].slice(0, limit) };
  }

  checkName(name: string): void {
    if (typeof name !== 'string' || name === '') {
      throw new ModelError(`${show(name)} is not a name.`, 'Use a text of at least one character.');
    }
    const { maxNameLen } = this.limits;
    if (name.length * 3 < maxNameLen || encoder.encode(name).length < maxNameLen) return;
    throw new MisuseError(
      'A_invalidLen',
      `The name ${show(name)} is too long for ${this.table}.`,
      `Keep it under ${maxNameLen} bytes, or raise maxNameLen.`,
    );
  }

  /** Why `add` would refuse the name. Only this processor's entries count. */
  refusalOf(name: string): 'E_entryExists' | 'E_maxReached' | undefined {
    if (this.limits.checkExisting && this.entries.has(name)) return 'E_entryExists';
    return this.count >= this.limits.maxRuntimeEntries ? 'E_maxReached' : undefined;
  }

  admits(name: string): boolean {
    return this.refusalOf(name) === undefined;
  }

  add(thread: Thread, name: string, value: NameValue): void {
    const { board, self } = this.node;
    const word = self * BOARD_ROW + BOARD.names;
    this.entries.set(name, [...(this.entries.get(name) ?? []), value]);
    this.count++;
    board.write(thread, word, board.peek(word) + 1);
    this.publish('nameAdd', thread, name);
  }

  remove(thread: Thread, name: string): boolean {
    const values = this.entries.get(name);
    if (!values) return false;
    values.shift();
    this.count--;
    this.touch();
    if (values.length > 0) return true;
    this.entries.delete(name);
    this.publish('nameRemove', thread, name);
    return true;
  }

  getLocal(name: string): NameValue | undefined {
    return this.entries.get(name)?.[0];
  }

  /** The word under which a module has put an object. */
  *open(thread: Thread, name: string, order: 'localFirst' | 'ascending'): Call<number | undefined> {
    const value = yield* this.get(thread, name, this.everyone(order), Infinity);
    return value === undefined ? undefined : (value as number) | 0;
  }

  everyone(order: 'localFirst' | 'ascending'): number[] {
    const { self, connections } = this.node;
    const remotes = connections.flatMap((connection) => (connection ? [connection.remote] : []));
    return order === 'localFirst' ? [self, ...remotes] : [self, ...remotes].sort((a, b) => a - b);
  }

  /** The first hit among `processors`. Those that are not attached are skipped. */
  *get(
    thread: Thread,
    name: string,
    processors: readonly number[],
    timeout: number,
  ): Call<NameValue | undefined> {
    const { node } = this;
    this.checkName(name);
    const namesBefore = this.namesAdded();
    const asked: string[] = [];
    for (const processor of processors) {
      const connection = node.connections[processor];
      let value: NameValue | undefined;
      if (processor === node.self) {
        value = yield* step<NameValue | undefined>('reads', () =>
          thread.reply(this.getLocal(name)),
        );
      } else if (connection?.hasNotify) {
        value = yield* nameLinkOf(connection).ask(thread, this.table, name, timeout);
      } else continue;
      if (value !== undefined) {
        this.misses.delete(thread);
        this.publish('nameHit', thread, name);
        return value;
      }
      asked.push(node.nameOf(processor));
    }
    yield* this.missed(thread, name, asked, namesBefore);
    return undefined;
  }

  /**
   * A query wakes threads, so a loop of them never looks like a poll, and time would never pass.
   * After enough rounds at one instant, the next waits for the clock or for a new name.
   */
  private missed(thread: Thread, name: string, asked: string[], namesBefore: number): Call {
    const { bus, node, table, id: object } = this;
    const { now: time } = bus;
    const { id, callSite: site } = thread;
    bus.hears.nameMiss?.next({
      type: 'nameMiss',
      time,
      object,
      table,
      name,
      thread: id,
      asked,
      site,
    });
    let miss = this.misses.get(thread);
    if (miss?.name !== name) this.misses.set(thread, (miss = { name, time, rounds: 0 }));
    const isFutile =
      ++miss.rounds > node.core.runtime.polls.roundsFor(thread) && miss.time === time;
    miss.time = time;
    if (!isFutile) return step('reads', () => {});
    return spinUntil(object, () => bus.now !== time || this.namesAdded() !== namesBefore);
  }

  private namesAdded(): number {
    const { board, size } = this.node;
    let sum = 0;
    for (let id = 0; id < size; id++) sum += board.peek(id * BOARD_ROW + BOARD.names);
    return sum;
  }

  private publish(type: 'nameAdd' | 'nameRemove' | 'nameHit', thread: Thread, name: string): void {
    const { bus, table, id: object } = this;
    this.touch();
    bus.publish({ type, time: bus.now, object, table, name, thread: thread.id });
  }
}
