import type { ProcSync } from '../../machines/ipc/proc-sync.js';
import type { Bus } from '../bus.js';
import { listOf } from '../../base/errors.js';
import type { EventOf } from '../events.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Time } from '../../base/time.js';

/** What the events so far say of one processor's Ipc, since it last booted. */
export interface Standing {
  phase: 'unstarted' | 'started' | 'stopped';
  procSync: ProcSync | undefined;
  isOwner: boolean;
  /** The remotes that it counts as attached. */
  readonly attached: Set<string>;
  hasListeners: boolean;
}

/** Who is started, and attached to whom. It reports a stop while attached. */
export class Attachments {
  /** When each processor last crashed or was reset. */
  readonly halts: StoredMap<string, Time>;
  private readonly standings: StoredMap<string, Standing>;

  constructor(private readonly bus: Bus) {
    this.halts = storedMap(bus.store);
    this.standings = storedMap(bus.store, 'attachments', (standing) =>
      standing.phase === 'unstarted' && standing.attached.size === 0 && !standing.hasListeners
        ? undefined
        : { ...standing, attached: [...standing.attached].sort() },
    );
    bus.on('ipcStart', ({ processor, procSync, isOwner }) => {
      Object.assign(this.of(processor), { phase: 'started', procSync, isOwner });
    });
    bus.on('ipcAttach', ({ processor, remote }) => this.of(processor).attached.add(remote));
    bus.on('ipcDetach', ({ processor, remote, count }) => {
      if (count === 0) this.of(processor).attached.delete(remote);
    });
    bus.on('ipcStop', (event) => this.stop(event));
    bus.on('notifyListen', ({ processor }) => (this.of(processor).hasListeners = true));
    bus.on('halt', ({ processor, time }) => {
      this.halts.set(processor, time);
      this.standings.delete(processor);
    });
  }

  of(processor: string): Standing {
    let standing = this.standings.get(processor);
    if (standing) return standing;
    standing = {
      phase: 'unstarted',
      procSync: undefined,
      isOwner: false,
      attached: new Set(),
      hasListeners: false,
    };
    this.standings.set(processor, standing);
    return standing;
  }

  private stop({ processor, thread }: EventOf<'ipcStop'>): void {
    const standing = this.of(processor);
    if (standing.phase !== 'started') return;
    standing.phase = 'stopped';
    const own = [...standing.attached];
    const others = [...this.standings].flatMap(([id, { attached }]) =>
      standing.isOwner && attached.has(processor) ? [id] : [],
    );
    if (own.length + others.length === 0) return;
    this.bus.report({
      kind: 'stop-while-attached',
      threads: [thread],
      objects: [`${processor}.Ipc`],
      message:
        own.length > 0
          ? `${processor} stopped while it was attached to ${listOf(own)}. TI does not refuse, and what follows is undefined.`
          : `${processor}, which owns region 0, stopped while ${listOf(others)} still counted it as attached, and deleted the default gate and the heap under them.`,
      cure: 'Detach from every processor first, the owner last. The owner stops once the others have detached from it.',
    });
  }
}
