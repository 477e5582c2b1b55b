import type { EffectOf } from '../../../machines/effects.js';
import {
  procSyncAllMachine,
  procSyncNoneMachine,
  procSyncPairMachine,
  type ProcSync,
} from '../../../machines/ipc/proc-sync.js';
import { MisuseError } from '../../../base/errors.js';
import { step, type Call } from '../../runtime/call.js';
import type { Thread } from '../../runtime/call.js';
import { createDefaultGate, createRegionHeaps, dropDefaults, resetMarks } from './defaults.js';
import { handshakeWith } from './handshake.js';
import { BOARD, BOARD_ROW, OWNER_IS_UP, OWNER_WORD } from '../layout.js';
import type { Node } from '../node.js';
import { Protocol, type Sequel } from '../protocol.js';
import type { Station } from '../station.js';
import { isFailure, type Status } from '../status.js';
import { announceWait, answer, privately, readWord, writeWord } from '../steps.js';

export interface IpcData {
  procSync: ProcSync;
  /** The processors that this one counts as attached. */
  attached: string[];
}

/** One call. Under ALL, `remote` and `status` follow the attaches that `start` makes. */
interface Errand {
  readonly thread: Thread;
  readonly node: Node;
  remote: number;
  status?: Status;
}

type Machine = typeof procSyncAllMachine;

const MACHINES = { ALL: procSyncAllMachine, PAIR: procSyncPairMachine, NONE: procSyncNoneMachine };

/** The Ipc module of one processor, run by the statechart of its `procSync`. */
export class IpcActor extends Protocol<Machine, IpcData, Status, Errand> {
  constructor(private readonly station: Station) {
    const { core, settings } = station;
    const origin = { scope: core.runtime, core, name: 'Ipc' };
    super('ipc', origin, MACHINES[settings.procSync] as Machine);
  }

  override view(limit: number): IpcData {
    const { node, settings } = this.station;
    const attached = node?.attached().slice(0, limit) ?? [];
    return { procSync: settings.procSync, attached: attached.map((id) => node!.nameOf(id)) };
  }

  *start(thread: Thread, node: Node): Call<Status> {
    const isGranted =
      node.settings.sr0MemorySetup ||
      (yield* readWord(node.board, node.self * BOARD_ROW + BOARD.hasRegion0)) !== 0;
    const isAccessible = isGranted && node.regions[0] !== undefined;
    const isOwner = node.owner === node.self;
    return yield* this.walk({ type: 'start', isAccessible, isOwner }, { thread, node, remote: -1 });
  }

  stop(thread: Thread, node: Node): Call<Status> {
    const { self, owner } = node;
    const servesLower = node.attached().some((remote) => remote < self);
    const event = { type: 'stop', isOwner: owner === self, servesLower } as const;
    return this.walk(event, { thread, node, remote: -1 });
  }

  attachOrDetach(type: 'attach' | 'detach', errand: Errand): Call<Status> {
    return this.walk({ type }, errand);
  }

  protected *act(effect: EffectOf<Machine>, errand: Errand): Call<Sequel<Machine, Status>> {
    const { thread, node, remote } = errand;
    const { bus } = this;
    const { self, owner, settings } = node;
    const isOwner = owner === self;
    switch (effect) {
      case 'resetMarks':
        return yield* resetMarks(node);
      case 'createDefaultGate':
        return yield* privately(node, () => createDefaultGate(node, thread));
      case 'createRegionHeaps':
        yield* privately(node, () => createRegionHeaps(node, thread));
        return isOwner ? undefined : this.prepared(errand);
      case 'recordVersion':
        yield* writeWord(node.region(0).memory, OWNER_WORD, settings.version | OWNER_IS_UP);
        return this.prepared(errand);
      case 'closeDown':
        bus.hears.ipcStop?.next({
          type: 'ipcStop',
          time: bus.now,
          processor: node.core.id,
          thread: thread.id,
        });
        if (settings.sr0MemorySetup) return;
        return yield* writeWord(node.board, self * BOARD_ROW + BOARD.hasRegion0, 0);
      case 'deleteDefaults':
        if (isOwner) yield* writeWord(node.region(0).memory, OWNER_WORD, settings.version);
        return yield* privately(node, () => dropDefaults(node, self, thread));
      case 'pickOwner':
        errand.remote = owner;
        return;
      case 'pickNextRemote':
        errand.remote = nextRemote(node);
        return { type: 'picked', isLast: errand.remote < 0 };
      case 'attachToPicked': {
        const status = (errand.status = yield* handshakeWith(node, remote).attach(thread, true));
        return { type: 'tried', isNotReady: status === 'E_NOTREADY', hasFailed: isFailure(status) };
      }
      case 'spinOnMarks':
        yield* handshakeWith(node, remote).spinOnMarks();
        return { type: 'marksMoved' };
      case 'attachWithRendezvous':
      case 'attachAtOnce':
        return yield* handshakeWith(node, remote).attach(thread, effect !== 'attachAtOnce');
      case 'detach':
        return yield* handshakeWith(node, remote).detach(thread);
      case 'passOnFailure':
        return errand.status;
      case 'awaitRegion0':
        return announceWait(thread, node.regions[0] ? 'grant' : 'region', this.id, hostOf(node));
      case 'S_SUCCESS':
        yield* step('changes', () => {});
        return effect;
      case 'A_invalidDelete':
        throw new MisuseError(
          effect,
          `${node.core.id} owns region 0, and stopped while its connection to a lower id still uses the default gate.`,
          'Detach from every processor before stop.',
        );
      default:
        return yield* answer(effect);
    }
  }

  private prepared({ node, thread }: Errand): Sequel<Machine, Status> {
    const { bus } = this;
    const isOwner = node.owner === node.self;
    bus.hears.ipcStart?.next({
      type: 'ipcStart',
      time: bus.now,
      processor: node.core.id,
      thread: thread.id,
      procSync: node.settings.procSync,
      isOwner,
    });
    return { type: 'prepared', isOwner };
  }
}

function hostOf(node: Node): string | undefined {
  const { hostProcId } = node.settings;
  return hostProcId === undefined ? undefined : node.nameOf(node.idOf(hostProcId));
}

function nextRemote(node: Node): number {
  for (let remote = 0; remote < node.size; remote++) {
    if (remote === node.self || node.isAttached(remote)) continue;
    if (node.station.entryFor(remote).hasInterruptLine) return remote;
  }
  return -1;
}
