import { MisuseError } from '../../../base/errors.js';
import type { EffectOf } from '../../../machines/effects.js';
import {
  procSyncAllMachine,
  procSyncNoneMachine,
  procSyncPairMachine,
  type ProcSync,
  type ProcSyncEvent,
} from '../../../machines/ipc/proc-sync.js';
import { step, type Call, type Thread } from '../../runtime/call.js';
import { defineObject, type Definition, asStated } from '../../runtime/definition.js';
import type { Ref } from '../../runtime/ref.js';
import { regions } from '../directory.js';
import { defaultGateOf } from '../gate-mp/sections.js';
import { BOARD, BOARD_ROW, OWNER_IS_UP, OWNER_WORD } from '../layout.js';
import { useLocalMemory } from '../local-gates.js';
import type { Node } from '../node.js';
import { leftToCaller, runProtocol, type Continuation } from '../protocol.js';
import { isFailure, type Status } from '../status.js';
import { announceWait, answer, privately, readWord, writeWord } from '../steps.js';
import { createDefaultGate, createRegionHeaps, dropDefaults, resetMarks } from './defaults.js';
import { HandshakeCall } from './handshake-steps.js';
import { attachedTo } from './handshake.js';

export interface IpcData {
  procSync: ProcSync;
  /** The processors that this one counts as attached. */
  attached: string[];
}

export interface IpcTypes {
  readonly settings: Node;
  readonly record: object;
  readonly view: IpcData;
  readonly event:
    | Extract<ProcSyncEvent, { type: 'tried' | 'picked' }>
    | { readonly type: 'start'; readonly isGranted: boolean }
    | {
        readonly type: 'prepared' | 'marksMoved' | 'attach' | 'detach' | 'stop' | 'attachedChanged';
      };
}

type Machine = typeof procSyncAllMachine;

const DEFINITIONS = {
  ALL: /* @__PURE__ */ defineIpc(procSyncAllMachine),
  PAIR: /* @__PURE__ */ defineIpc(procSyncPairMachine as unknown as Machine),
  NONE: /* @__PURE__ */ defineIpc(procSyncNoneMachine as unknown as Machine),
};

/** The Ipc module of one processor, run by the statechart of its `procSync`. */
function defineIpc(machine: Machine): Definition<IpcTypes> {
  return defineObject<IpcTypes, Machine>({
    kind: 'ipc',
    machine,
    initial: () => ({}),
    view: ({ settings: node }, limit) => ({
      procSync: node.settings.procSync,
      attached: attachedTo(node)
        .slice(0, limit)
        .map((id) => node.nameOf(id)),
    }),
    facts: {
      start: ({ settings: node }, { isGranted }) => ({
        isAccessible: isGranted && regions.get(node, 0) !== undefined,
        isOwner: node.owner === node.self,
      }),
      prepared: ({ settings: node }) => ({ isOwner: node.owner === node.self }),
      stop: ({ settings: node }) => ({
        isOwner: node.owner === node.self,
        servesLower:
          attachedTo(node).some((remote) => remote < node.self) ||
          (node.owner === node.self && (defaultGateOf(node)?.record.opens ?? 0) > 0),
      }),
      tried: asStated,
      picked: asStated,
    },
    effects: leftToCaller(machine),
    on: { attachedChanged: (self) => self.changed() },
  });
}

export function createIpc(node: Node): Ref {
  return node.create(DEFINITIONS[node.settings.procSync], node.core.originOf('Ipc'), node);
}

/** The steps of one call of the Ipc module. Under ALL, `start` picks each `remote` itself. */
export function* callIpc(
  type: 'start' | 'stop' | 'attach' | 'detach',
  thread: Thread,
  node: Node,
  remote: number,
): Call<Status> {
  const { bus, self, settings } = node;
  const grant = self * BOARD_ROW + BOARD.hasRegion0;
  const needsGrant = type === 'start' && !settings.sr0MemorySetup;
  const isGranted = !needsGrant || (yield* readWord(node.board, grant)) !== 0;
  const by = { processor: node.core.id, thread: thread.id };
  let attach: HandshakeCall | undefined;
  let status: Status | undefined;
  const progress = (): unknown => [remote, status, attach?.progress];
  const ipc = node.ipc as Ref<IpcTypes>;
  return yield* runProtocol(thread, ipc, { type, isGranted }, perform, progress);

  function* perform(action: EffectOf<Machine>): Call<Continuation<IpcTypes['event'], Status>> {
    const isOwner = node.owner === self;
    switch (action) {
      case 'resetMarks':
        yield* useLocalMemory(thread, node, 'Ipc_start');
        return yield* resetMarks(node);
      case 'createDefaultGate':
        return yield* privately(node, () => createDefaultGate(node, thread));
      case 'createRegionHeaps':
        yield* privately(node, () => createRegionHeaps(node, thread));
        return isOwner ? undefined : prepared();
      case 'recordVersion':
        yield* writeWord(node.region(0).memory, OWNER_WORD, settings.version | OWNER_IS_UP);
        return prepared();
      case 'closeDown':
        bus.publish({ type: 'ipcStop', time: bus.now, ...by });
        return settings.sr0MemorySetup ? undefined : yield* writeWord(node.board, grant, 0);
      case 'deleteDefaults':
        if (isOwner) yield* useLocalMemory(thread, node, 'Ipc_stop');
        if (isOwner) yield* writeWord(node.region(0).memory, OWNER_WORD, settings.version);
        return yield* privately(node, () => dropDefaults(node, self, thread));
      case 'pickOwner':
        remote = node.owner;
        return;
      case 'pickNextRemote':
        remote = nextRemote(node);
        return { type: 'picked', isLast: remote < 0 };
      case 'attachToPicked':
        attach = new HandshakeCall(thread, node, remote, true);
        status = yield* attach.run('attach');
        return { type: 'tried', isNotReady: status === 'E_NOTREADY', hasFailed: isFailure(status) };
      case 'spinOnMarks':
        yield* attach!.spinOnMarks();
        return { type: 'marksMoved' };
      case 'attachWithRendezvous':
        return yield* new HandshakeCall(thread, node, remote, true).run('attach');
      case 'attachAtOnce':
        return yield* new HandshakeCall(thread, node, remote).run('attach');
      case 'detach':
        return yield* new HandshakeCall(thread, node, remote).run('detach');
      case 'passOnFailure':
        return status;
      case 'awaitRegion0': {
        const need = regions.get(node, 0) ? 'grant' : 'region';
        return announceWait(thread, need, node.ipc.id, hostOf(node));
      }
      case 'S_SUCCESS':
        yield* step('changes', () => {});
        return action;
      case 'A_invalidDelete':
        throw new MisuseError(
          action,
          `${node.core.id} owns region 0, and stopped while it has the default gate open: for its connection to a lower id, or for a heap or a list that it has opened.`,
          'Close what it has opened, and detach from every processor, before stop.',
        );
      default:
        return yield* answer(action);
    }
  }

  function prepared(): IpcTypes['event'] {
    const [{ procSync }, isOwner] = [settings, node.owner === self];
    bus.publish({ type: 'ipcStart', time: bus.now, ...by, procSync, isOwner });
    return { type: 'prepared' };
  }
}

function hostOf(node: Node): string | undefined {
  const { hostProcId } = node.settings;
  return hostProcId === undefined ? undefined : node.nameOf(node.idOf(hostProcId));
}

function nextRemote(node: Node): number {
  for (let remote = 0; remote < node.size; remote++) {
    if (remote === node.self || attachedTo(node).includes(remote)) continue;
    if (node.entryFor(remote).hasInterruptLine) return remote;
  }
  return -1;
}
