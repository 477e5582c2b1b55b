import type { ProcSync } from '../../machines/ipc/proc-sync.js';
import type { Bus } from '../bus.js';
import { listOf } from '../../base/errors.js';
import type { EventOf } from '../events.js';
import { storedMap, type StoredMap } from '../../base/stored-map.js';
import type { Time } from '../../base/time.js';

/** What the events so far say of one processor's Ipc, since it last booted. */
export interface AttachState {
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
  private readonly attachStates: StoredMap<string, AttachState>;

  constructor(private readonly bus: Bus) {
    this.halts = storedMap(bus.store);
    this.attachStates = storedMap(bus.store, 'attachments', (attachState) =>
      attachState.phase === 'unstarted' &&
      attachState.attached.size === 0 &&
      !attachState.hasListeners
        ? undefined
        : { ...attachState, attached: [...attachState.attached].sort() },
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
      this.attachStates.delete(processor);
    });
  }

  of(processor: string): AttachState {
    let attachState = this.attachStates.get(processor);
    if (attachState) return attachState;
    attachState = {
      phase: 'unstarted',
      procSync: undefined,
      isOwner: false,
      attached: new Set(),
      hasListeners: false,
    };
    this.attachStates.set(processor, attachState);
    return attachState;
  }

  private stop({ processor, thread }: EventOf<'ipcStop'>): void {
    const attachState = this.of(processor);
    if (attachState.phase !== 'started') return;
    attachState.phase = 'stopped';
    const own = [...attachState.attached];
    const others = [...this.attachStates].flatMap(([id, { attached }]) =>
      attachState.isOwner && attached.has(processor) ? [id] : [],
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
