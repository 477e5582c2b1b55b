import { listOf } from '../../base/errors.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { ThreadTable } from '../analyses/threads.js';
import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';

/** A gate or heap, whichever processor's object names it. */
export interface SharedObject {
  /** The id of its creator's object, by which findings name it. */
  readonly id: string;
  readonly pointer: number;
  /** The processor in whose own memory it lies, if it is a local heap. */
  readonly home: string | undefined;
  /** The processor of each object that stands for it. */
  readonly users: Map<string, string>;
  /** For a gate: the entries that are not yet left, the first one first. */
  entries: EventOf<'acquire'>[];
  /** The processor that halted while it held the gate. */
  abandonedBy: string | undefined;
}

/** Ties each processor's object to the gate or heap that it stands for, and knows who holds a gate. */
export class SharedObjects {
  private readonly byId: StoredMap<string, SharedObject>;
  private readonly byPointer: StoredMap<number, SharedObject>;

  constructor(
    private readonly bus: Bus,
    private readonly threads: ThreadTable,
  ) {
    this.byId = storedMap(bus.store);
    this.byPointer = storedMap(
      bus.store,
      'shared objects',
      ({ id, users, entries, abandonedBy }) =>
        users.size + entries.length > 0
          ? {
              id,
              users: [...users.keys()].sort(),
              holders: entries.map(({ thread }) => thread),
              abandonedBy,
            }
          : undefined,
    );
    bus.on('ipcShare', ({ object: id, processor, pointer, isCreator, isLocal }) => {
      let shared = this.byPointer.get(pointer);
      if (!shared || isCreator) {
        const home = isLocal ? processor : undefined;
        shared = { id, pointer, home, users: new Map(), entries: [], abandonedBy: undefined };
        this.byPointer.set(pointer, shared);
      }
      shared.users.set(id, processor);
      this.byId.set(id, shared);
    });
    bus.on('ipcUnshare', (event) => this.unshare(event));
    bus.on('acquire', (event) => this.find(event.object)?.entries.push(event));
    bus.on('release', ({ object, thread }) => {
      const entries = this.find(object)?.entries;
      const index = entries?.findLastIndex((entry) => entry.thread === thread) ?? -1;
      if (index >= 0) entries!.splice(index, 1);
    });
    bus.on('gateRecover', ({ object }) => {
      Object.assign(this.get(object), { entries: [], abandonedBy: undefined });
    });
    bus.on('halt', (event) => this.halt(event));
  }

  get(id: string): SharedObject {
    return this.find(id)!;
  }

  find(id: string): SharedObject | undefined {
    const shared = this.byId.get(id);
    // It is hashed under its pointer, so the store must learn there that it may change.
    if (shared && this.bus.store) this.byPointer.get(shared.pointer);
    return shared;
  }

  private unshare({ object, thread, isDelete }: EventOf<'ipcUnshare'>): void {
    const { id, users } = this.get(object);
    users.delete(object);
    if (!isDelete || users.size === 0) return;
    this.bus.report({
      kind: 'deleted-while-open',
      threads: [thread],
      objects: [id],
      message: `${thread} deleted ${id} while it was open on ${listOf([...users.values()])}. TI does not check, and they would go on using its memory.`,
      cure: 'Let every other processor close it first.',
    });
  }

  private halt({ processor, reason }: EventOf<'halt'>): void {
    for (const shared of this.byPointer.values()) {
      const { id, users, entries } = shared;
      for (const [user, home] of users) if (home === processor) users.delete(user);
      if (!entries[0] || shared.abandonedBy) continue;
      const { thread, site } = entries[0];
      if (this.threads.find(thread)?.processor.id !== processor) continue;
      shared.abandonedBy = processor;
      this.bus.report({
        kind: 'gate-mp-abandoned',
        threads: [thread],
        objects: [id],
        sites: site ? [{ ...site, thread }] : [],
        message: `${processor} ${{ crash: 'crashed', reset: 'was reset', exit: 'exited' }[reason]} while ${thread} held ${id}. The lock stays taken, so whoever enters next spins for ever.`,
        cure: `If a supervisor calls gate.recover('${processor}'), allow 'gate-mp-abandoned'; if none does, add one. What the gate guards may be half written.`,
      });
    }
  }
}
