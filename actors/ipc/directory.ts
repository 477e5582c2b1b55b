import { definePlainObject } from '../runtime/definition.js';
import { recorded } from '../runtime/history.js';
import type { Ref, Sender, Types } from '../runtime/ref.js';
import type { Region } from './memory/region.js';

/** What IPC's modules list on one processor, from a boot to the next reset. */
interface Lists {
  /** By region id. */
  readonly regions: Region[];
  readonly regionHeaps: unknown[];
  /** By the id of the remote. */
  readonly handshakes: unknown[];
  readonly connections: unknown[];
  readonly lines: unknown[];
  readonly transports: unknown[];
  readonly queries: unknown[];
  /** By portable pointer. */
  readonly gates: Record<number, unknown>;
  readonly heaps: Record<number, unknown>;
  /** By the name of the table's object, which no property of `Object` has. */
  readonly nameTables: Record<string, unknown>;
  /** What a processor has one of. */
  readonly singles: { defaultGate: unknown; inbox: unknown; messages: unknown };
}

type Key<Name extends keyof Lists> = Lists[Name] extends unknown[] ? number : keyof Lists[Name];

export interface DirectoryTypes extends Types {
  readonly settings: Pick<Lists, 'regions'>;
  readonly record: Lists;
  readonly event: {
    readonly type: 'list';
    readonly list: keyof Lists;
    readonly key: PropertyKey;
    /** None takes the key off the list. */
    readonly entry: unknown;
  };
}

export const directory = /* @__PURE__ */ definePlainObject<DirectoryTypes>({
  kind: 'directory',
  initial: ({ regions }) => ({
    regions: regions.slice(),
    regionHeaps: [],
    handshakes: [],
    connections: [],
    lines: [],
    transports: [],
    queries: [],
    gates: {},
    heaps: {},
    nameTables: {},
    singles: { defaultGate: undefined, inbox: undefined, messages: undefined },
  }),
  on: {
    list({ record }, { list, key, entry }) {
      if (entry !== undefined || list === 'singles') Reflect.set(record[list], key, entry);
      else Reflect.deleteProperty(record[list], key);
    },
  },
});

interface Owner {
  /** None until a call of this boot has needed one. */
  readonly directory: Ref<DirectoryTypes> | undefined;
}

/** One list of each processor's directory, with the type that its module knows its entries to have. */
export class Listing<Name extends keyof Lists, Entry> {
  constructor(private readonly list: Name) {}

  get(of: Owner, key: Key<Name>): Entry | undefined {
    return recorded(() => this.in(of)?.[key]);
  }

  /** In the order of their keys. */
  all(of: Owner): Entry[] {
    return recorded(() => Object.values(this.in(of) ?? {}));
  }

  set(by: Sender, of: Owner, key: Key<Name>, entry: Entry | undefined): void {
    by.send(of.directory!, { type: 'list', list: this.list, key, entry });
  }

  private in({ directory }: Owner): Record<PropertyKey, Entry> | undefined {
    return directory?.record[this.list] as Record<PropertyKey, Entry> | undefined;
  }
}

export const regions = /* @__PURE__ */ new Listing<'regions', Region>('regions');
