/** @jsxImportSource preact */
import type { ComponentChildren, FunctionComponent } from 'preact';
import { formatTime } from '../../../base/time.js';
import { formatActivity, formatState } from '../../recording/words.js';
import { formatPlaceInSource } from '../format.js';
import { Meter, Value, type Row, type Rows } from './cells.js';
import { AttachMatrix, HeapMaps } from './ipc.js';

type Cell = (row: Row) => ComponentChildren;

export interface Table {
  readonly title: string;
  readonly isWide?: boolean;
  /** What to call an object, where its id says too much. */
  readonly name?: (row: Row) => string;
  /** By heading. By default, `everyField`. */
  readonly columns?: (rows: readonly Row[]) => Readonly<Record<string, Cell>>;
  /** Drawn in place of the rows. */
  readonly Figure?: FunctionComponent<Rows>;
}

const field =
  (key: string): Cell =>
  ({ data, view }) => <Value value={data[key]} view={view} />;

const timeField =
  (key: string): Cell =>
  ({ data, view }) => (
    <Value value={typeof data[key] === 'number' ? formatTime(data[key]) : null} view={view} />
  );

/** A column for each field of the objects' data. */
export function everyField(rows: readonly Row[]): Record<string, Cell> {
  const keys = new Set(rows.flatMap(({ data }) => Object.keys(data)));
  return Object.fromEntries([...keys].map((key) => [headingOf(key), field(key)]));
}

export const TABLES: readonly (Table & { readonly kinds: RegExp })[] = [
  {
    title: 'Machines',
    kinds: /^machine$/,
    isWide: true,
    columns: (rows) => ({
      ...(rows.some(({ data }) => data.parent) && { Parent: field('parent') }),
      ...(rows.some(({ data }) => data.queued) && { Queued: field('queued') }),
      Context: field('context'),
    }),
  },
  {
    title: 'Other actors',
    kinds: /^actor$/,
    columns: () => ({ Parent: field('parent'), Context: field('context') }),
  },
  {
    title: 'Processors',
    kinds: /^processor$/,
    columns: () => ({
      Running: field('running'),
      'Ready queue': field('ready'),
      Pending: ({ data, view }) => (
        <Value value={[data.pendingHwis ?? [], data.postedSwis ?? []].flat()} view={view} />
      ),
      Disabled: ({ state, view }) => (
        <Value value={formatState(state).match(/\w+(?=Lock\.held)/g)} view={view} />
      ),
    }),
  },
  {
    title: 'Tasks',
    kinds: /^(task|idle)$/,
    columns: () => ({
      Priority: ({ data: { priority }, object }) => {
        const declared = object.created.thread?.priority;
        return priority === declared ? String(priority) : `${priority} (declared ${declared})`;
      },
      Waits: ({ object, at, view }) => {
        const activity = view.recording.threads.get(object.id)?.activity.at(at);
        return typeof activity === 'object' ? (
          formatActivity(activity, view.name)
        ) : (
          <Value value={null} view={view} />
        );
      },
      For: ({ object, at, view }) => {
        const since = view.recording.threads.get(object.id)?.activity.startAt(at) ?? -1;
        if (since < 0) return '';
        const length = formatTime(Math.max(0, view.now - view.recording.times[since]!));
        const isPart =
          view.recording.isRestated(since) || view.recording.events[since]!.type === 'gap';
        return isPart ? `over ${length}` : length;
      },
      Line: ({ object, at, view }) => {
        const site = view.recording.threads.get(object.id)?.call.at(at)?.site;
        return site && <code class="line">{formatPlaceInSource(site)}</code>;
      },
    }),
  },
  { title: 'Attach matrix', kinds: /^handshake$/, isWide: true, Figure: AttachMatrix },
  { title: 'Heaps', kinds: /^heap/, isWide: true, Figure: HeapMaps },
  { title: 'Message queues', kinds: /^messageQ$/, isWide: true },
  {
    title: 'Shared lists',
    kinds: /^listMP$/,
    isWide: true,
    columns: () => ({ Elements: field('elements') }),
  },
  { title: 'Message transports', kinds: /^transport$/ },
  { title: 'IPC', kinds: /^ipc$/, isWide: true },
  {
    title: 'Routes',
    kinds: /^route$/,
    name: ({ object }) => object.name.replace(/^.*?route\./, ''),
    columns: () => ({
      Flags: field('flags'),
      Gateway: field('gateway'),
      Interface: field('interface'),
      Deadline: timeField('deadline'),
      Failure: field('failure'),
    }),
  },
  {
    title: 'ARP entries',
    kinds: /^arpEntry$/,
    name: ({ data }) => String(data.ip),
    columns: () => ({
      MAC: field('mac'),
      'Packets waiting': field('waiting'),
      Timer: timeField('timer'),
    }),
  },
  { title: 'Stations', kinds: /^(interface|peer)$/, isWide: true },
  { title: 'Gates between processors', kinds: /^gateMP$/ },
  { title: 'Gates', kinds: /^(gate|lock$|lck$)/, isWide: true },
  { title: 'Semaphores', kinds: /^sem/ },
  { title: 'Events', kinds: /^event$/ },
  {
    title: 'Mailboxes',
    kinds: /^mailbox$/,
    isWide: true,
    columns: () => ({
      Use: ({ data: { count, capacity } }) => (
        <Meter share={Number(count) / Number(capacity)} text={`${count} of ${capacity}`} />
      ),
      Messages: field('messages'),
    }),
  },
  { title: 'Queues', kinds: /^queue$/ },
  { title: 'Hwis', kinds: /^hwi$/ },
  { title: 'Swis', kinds: /^swi$/ },
  { title: 'Clocks', kinds: /^clock$/ },
  { title: 'Timers', kinds: /^timer$/ },
  { title: 'Drivers', kinds: /^driver$/ },
  { title: 'Notify lines', kinds: /^notify$/, isWide: true },
  { title: 'Name servers', kinds: /^nameServer$/ },
  { title: 'Name queries', kinds: /^nameQuery$/ },
  { title: 'Sockets', kinds: /^socket$/ },
  { title: 'Ethernet segments', kinds: /^ethernet$/ },
  { title: 'NDK stacks', kinds: /^ndk$/ },
  { title: 'Shared variables', kinds: /^shared$/ },
  {
    title: 'Variables',
    kinds: /^variable$/,
    columns: (rows) => ({
      ...(rows.some(({ data }) => data.part) && { Part: field('part') }),
      'Last read or written': field('value'),
    }),
  },
];

const tablesByKind = new Map<string, Table>();

/** A kind of object that has no table of its own gets one with all its data. */
export function tableOfKind(kind: string): Table {
  const table = tablesByKind.get(kind) ??
    TABLES.find(({ kinds }) => kinds.test(kind)) ?? { title: headingOf(kind) };
  tablesByKind.set(kind, table);
  return table;
}

/** `waitingOn` becomes "Waiting on". */
function headingOf(key: string): string {
  const words = key.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return words.charAt(0).toUpperCase() + words.slice(1);
}
