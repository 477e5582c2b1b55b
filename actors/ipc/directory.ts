import { definePlainObject } from '../runtime/definition.js';
import { recorded, recording } from '../runtime/history.js';
import type { Ref, Sender, Types } from '../runtime/ref.js';
import type { Region } from './memory/region.js';

/** What IPC's modules list on one processor, from a boot to the next reset. */
const LISTS = [
  ...(['regions', 'regionHeaps', 'gates', 'gatedObjects', 'nameTables'] as const),
  // By the id of the remote.
  ...(['handshakes', 'connections', 'lines', 'transports', 'queries'] as const),
  // A processor has one of each, under the key `ONLY`.
  ...(['defaultGate', 'inbox', 'messages'] as const),
];

export const ONLY = 0;

type List = (typeof LISTS)[number];
type Key = number | string;

export interface DirectoryTypes extends Types {
  readonly settings: { readonly regions: readonly Region[] };
  /** In the order of `LISTS`. */
  readonly record: { readonly lists: Record<Key, unknown>[] };
  /** With no `entry`, it takes the key off the list. */
  readonly event: { readonly type: 'list'; list: List; key: Key; entry: unknown };
}

export const directory = /* @__PURE__ */ definePlainObject<DirectoryTypes>({
  kind: 'directory',
  initial: ({ regions }) => ({
    lists: LISTS.map((list) => (list === 'regions' ? { ...regions } : {})),
  }),
  on: {
    list({ record }, { list, key, entry }) {
      const entries = record.lists[LISTS.indexOf(list)]!;
      if (entry !== undefined) entries[key] = entry;
      else Reflect.deleteProperty(entries, key);
    },
  },
});

interface Owner {
  /** None until a call of this boot has needed one. */
  readonly directory: Ref<DirectoryTypes> | undefined;
}

/** One list of each processor's directory, with the type that its module knows its entries to have. */
export class Listing<Entry> {
  private readonly index: number;

  constructor(private readonly list: List) {
    this.index = LISTS.indexOf(list);
  }

  get(of: Owner, key: Key): Entry | undefined {
    // A closure here would be made at every call, and a message takes a dozen.
    return recording.isOn ? recorded(this.get.bind(this, of, key)) : this.in(of)?.[key];
  }

  /** In the order of their keys. */
  all(of: Owner): Entry[] {
    return recorded(() => Object.values(this.in(of) ?? {}));
  }

  set(by: Sender, of: Owner, key: Key, entry: Entry | undefined): void {
    by.send(of.directory!, { type: 'list', list: this.list, key, entry });
  }

  private in({ directory }: Owner): Record<Key, Entry> | undefined {
    return directory?.record.lists[this.index] as Record<Key, Entry> | undefined;
  }
}

export const regions = /* @__PURE__ */ new Listing<Region>('regions');
