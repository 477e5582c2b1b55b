import { MisuseError, ModelError, show } from '../../../base/errors.js';
import type { Time } from '../../../base/time.js';
import type { ThreadRef } from '../../runtime/call.js';
import { definePlainObject } from '../../runtime/definition.js';
import type { Ref, Self } from '../../runtime/ref.js';
import { Listing } from '../directory.js';
import { BOARD, BOARD_ROW } from '../layout.js';
import type { Node } from '../node.js';

/** A 32-bit word, or bytes. */
export type NameValue = number | Uint8Array;

export interface NameServerData {
  count: number;
  names: string[];
}

export interface TableLimits {
  readonly maxNameLen: number;
  readonly maxValueLen: number;
  readonly maxRuntimeEntries: number;
  readonly checkExisting: boolean;
}

/** A thread's latest run of lookups that did not find one name. */
interface Miss {
  readonly name: string;
  time: Time;
  rounds: number;
}

/** A futile lookup waits for the clock to move, or for any processor to add a name. */
interface Standstill {
  readonly time: Time;
  readonly namesAdded: number;
}

export interface TableTypes {
  readonly settings: TableLimits & { readonly node: Node; readonly table: string };
  readonly record: {
    readonly entries: Map<string, NameValue[]>;
    count: number;
    /** How many creates are not yet undone by a delete. */
    references: number;
    readonly misses: Map<ThreadRef, Miss>;
  };
  readonly view: NameServerData;
  readonly event:
    | { readonly type: 'add'; readonly name: string; readonly value: NameValue }
    /** With a `value`, it is the first entry that has that too. */
    | { readonly type: 'remove'; readonly name: string; readonly value?: NameValue | undefined }
    | { readonly type: 'hit'; readonly name: string }
    /** It is answered with whether another lookup at this instant would be futile. */
    | { readonly type: 'miss'; readonly name: string; readonly asked: string[] }
    | { readonly type: 'reference' | 'delete' };
}

export type TableRef = Ref<TableTypes>;
type Table = Self<TableTypes>;

const tables = /* @__PURE__ */ new Listing<TableRef>('nameTables');
const MODULES = [
  'GateMP',
  'HeapBufMP',
  'HeapMemMP',
  'HeapMultiBufMP',
  'ListMP',
  'MessageQ',
] as const;
/** TI's `ALLOWGROWTH`, as `maxRuntimeEntries`: each entry is then taken from the default heap. */
export const GROWS = 0xffff_ffff;
const encoder = new TextEncoder();

/** One processor's part of a NameServer table. Tables of one name on several processors pair up. */
const nameTable = /* @__PURE__ */ definePlainObject<TableTypes>({
  kind: 'nameServer',
  initial: () => ({ entries: new Map(), count: 0, references: 1, misses: new Map() }),
  view: ({ record: { count, entries } }, limit) => ({
    count,
    names: [...entries.keys()].slice(0, limit),
  }),
  stateOf({ record, settings }, store) {
    const { polls } = settings.node.core.runtime;
    const misses = [...record.misses].map(([thread, { name, rounds, time }]) => [
      thread,
      name,
      Math.min(rounds, polls.roundsFor(thread)),
      store.since(time) === 0,
    ]);
    return [record.entries, record.references, misses];
  },
  isSpinOver: ({ bus, settings }, since: Standstill) =>
    bus.now !== since.time || namesAdded(settings.node) !== since.namesAdded,

  on: {
    created: (self) => tables.set(self, self.settings.node, keyOf(self.settings.table), self),
    add(self, { name, value }, thread: ThreadRef) {
      const [{ record, settings }, refusal] = [self, refusalOf(self, name)];
      if (refusal) return self.send(thread, { type: 'reply', value: refusal, impact: 'reads' });
      const { board, self: row } = settings.node;
      const word = row * BOARD_ROW + BOARD.names;
      record.entries.set(name, [...(record.entries.get(name) ?? []), value]);
      record.count++;
      board.write(thread, word, board.peek(word) + 1);
      publish(self, 'nameAdd', thread, name);
      self.send(thread, { type: 'reply', value: 'S_SUCCESS' });
    },
    remove(self, { name, value: which }, thread: ThreadRef) {
      const value = remove(self, thread, name, which) ? 'S_SUCCESS' : 'E_INVALIDARG';
      self.send(thread, { type: 'reply', value });
    },
    reference: ({ record }) => void record.references++,
    delete(self, _, thread: ThreadRef) {
      const { node, table } = self.settings;
      self.send(thread, { type: 'reply', value: 'S_SUCCESS' });
      if (--self.record.references > 0) return;
      for (const name of self.record.entries.keys()) while (remove(self, thread, name));
      tables.set(self, node, keyOf(table), undefined);
      node.core.runtime.remove(self);
    },
    hit(self, { name }, thread: ThreadRef) {
      self.record.misses.delete(thread);
      publish(self, 'nameHit', thread, name);
    },
    // A query wakes threads, so a loop of them never looks like a poll, and time would never pass.
    miss(self, { name, asked }, caller: ThreadRef) {
      const { bus, id: object, record } = self;
      const { node, table } = self.settings;
      const { id: thread, callSite: site } = caller;
      const time = bus.now;
      bus.publish({ type: 'nameMiss', time, object, table, name, thread, asked, site });
      let miss = record.misses.get(caller);
      if (miss?.name !== name) record.misses.set(caller, (miss = { name, time, rounds: 0 }));
      const isFutile =
        ++miss.rounds > node.core.runtime.polls.roundsFor(caller) && miss.time === time;
      miss.time = time;
      self.send(caller, { type: 'reply', value: isFutile });
    },
  },
});

export function findTable(node: Node, table: string): TableRef | undefined {
  return tables.get(node, keyOf(table));
}

export function createTable(
  node: Node,
  table: string,
  limits: TableLimits,
  by?: ThreadRef,
): TableRef {
  return node.create(nameTable, node.originOf('NameServer', table), { ...limits, node, table }, by);
}

/** The table in which one of the library's modules keeps its names. */
export function moduleTable(node: Node, module: (typeof MODULES)[number]): TableRef {
  const { maxNameLen, maxRuntimeEntries } = node.settings;
  const limits = { maxNameLen, maxValueLen: 4, maxRuntimeEntries, checkExisting: true };
  return findTable(node, module) ?? createTable(node, module, limits);
}

export function isModuleTable(name: string): name is (typeof MODULES)[number] {
  return (MODULES as readonly string[]).includes(name);
}

export function checkIsName(name: string): void {
  if (typeof name === 'string' && name !== '') return;
  throw new ModelError(`${show(name)} is not a name.`, 'Use a text of at least one character.');
}

/** For a name that is to be added. One that is looked up may have any length. */
export function checkEntryName({ settings: { maxNameLen, table } }: TableRef, name: string): void {
  checkIsName(name);
  if (name.length * 3 < maxNameLen || encoder.encode(name).length < maxNameLen) return;
  throw new MisuseError(
    'A_invalidLen',
    `The name ${show(name)} is too long for ${table}.`,
    `Keep it under ${maxNameLen} bytes, or raise maxNameLen.`,
  );
}

/** Why `add` would refuse the name. Only this processor's entries count. */
export function refusalOf(
  { settings, record }: TableRef,
  name: string,
): 'E_entryExists' | 'E_maxReached' | undefined {
  if (settings.checkExisting && record.entries.has(name)) return 'E_entryExists';
  return record.count >= settings.maxRuntimeEntries ? 'E_maxReached' : undefined;
}

export function localValue(table: TableRef | undefined, name: string): NameValue | undefined {
  return table?.record.entries.get(name)?.[0];
}

/** By every processor, ever. */
export function namesAdded({ board, size }: Node): number {
  let sum = 0;
  for (let id = 0; id < size; id++) sum += board.peek(id * BOARD_ROW + BOARD.names);
  return sum;
}

function keyOf(table: string): string {
  return `NameServer:${table}`;
}

function remove(self: Table, thread: ThreadRef, name: string, value?: NameValue): boolean {
  const values = self.record.entries.get(name) ?? [];
  const index = values.findIndex((each) => value === undefined || String(each) === String(value));
  if (index < 0) return false;
  values.splice(index, 1);
  self.record.count--;
  self.changed();
  if (values.length > 0) return true;
  self.record.entries.delete(name);
  publish(self, 'nameRemove', thread, name);
  return true;
}

function publish(
  self: Table,
  type: 'nameAdd' | 'nameRemove' | 'nameHit',
  by: ThreadRef,
  name: string,
): void {
  const { bus, id: object, settings } = self;
  self.changed();
  bus.publish({ type, time: bus.now, object, table: settings.table, name, thread: by.id });
}
