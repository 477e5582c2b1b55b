import type { EffectOf } from '../../../machines/effects.js';
import {
  procSyncAllMachine,
  procSyncNoneMachine,
  procSyncPairMachine,
  type ProcSync,
  type ProcSyncEvent,
} from '../../../machines/ipc/proc-sync.js';
import { MisuseError } from '../../../base/errors.js';
import { step, type Call, type Thread } from '../../runtime/call.js';
import { defineObject, type Definition } from '../../runtime/definition.js';
import type { Ref } from '../../runtime/ref.js';
import { regions } from '../directory.js';
import { BOARD, BOARD_ROW, OWNER_IS_UP, OWNER_WORD } from '../layout.js';
import type { Node } from '../node.js';
import { asStated, leftToCaller, runProtocol, type Continuation } from '../protocol.js';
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

/** One call. Under ALL, all that changes follows the attaches that `start` makes. */
interface Progress {
  readonly thread: Thread;
  readonly node: Node;
  remote: number;
  attach?: HandshakeCall;
  status?: Status;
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
        servesLower: attachedTo(node).some((remote) => remote < node.self),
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

/** The steps of one call of the Ipc module. */
export function* callIpc(
  type: 'start' | 'stop' | 'attach' | 'detach',
  thread: Thread,
  node: Node,
  remote: number,
): Call<Status> {
  const isGranted =
    type !== 'start' ||
    node.settings.sr0MemorySetup ||
    (yield* readWord(node.board, node.self * BOARD_ROW + BOARD.hasRegion0)) !== 0;
  const ipc = node.ipc as Ref<IpcTypes>;
  return yield* runProtocol(
    thread,
    ipc,
    { type, isGranted },
    perform.bind(undefined, { thread, node, remote }),
  );
}

function* perform(
  call: Progress,
  action: EffectOf<Machine>,
): Call<Continuation<IpcTypes['event'], Status>> {
  const { thread, node, remote } = call;
  const { bus, self, owner, settings } = node;
  const isOwner = owner === self;
  switch (action) {
    case 'resetMarks':
      return yield* resetMarks(node);
    case 'createDefaultGate':
      return yield* privately(node, () => createDefaultGate(node, thread));
    case 'createRegionHeaps':
      yield* privately(node, () => createRegionHeaps(node, thread));
      return isOwner ? undefined : prepared(call);
    case 'recordVersion':
      yield* writeWord(node.region(0).memory, OWNER_WORD, settings.version | OWNER_IS_UP);
      return prepared(call);
    case 'closeDown':
      bus.subscribers.ipcStop?.next({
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
      call.remote = owner;
      return;
    case 'pickNextRemote':
      call.remote = nextRemote(node);
      return { type: 'picked', isLast: call.remote < 0 };
    case 'attachToPicked': {
      call.attach = new HandshakeCall(thread, node, remote, true);
      const status = (call.status = yield* call.attach.run('attach'));
      return { type: 'tried', isNotReady: status === 'E_NOTREADY', hasFailed: isFailure(status) };
    }
    case 'spinOnMarks':
      yield* call.attach!.spinOnMarks();
      return { type: 'marksMoved' };
    case 'attachWithRendezvous':
    case 'attachAtOnce':
      return yield* new HandshakeCall(thread, node, remote, action !== 'attachAtOnce').run(
        'attach',
      );
    case 'detach':
      return yield* new HandshakeCall(thread, node, remote).run('detach');
    case 'passOnFailure':
      return call.status;
    case 'awaitRegion0':
      return announceWait(
        thread,
        regions.get(node, 0) ? 'grant' : 'region',
        node.ipc.id,
        hostOf(node),
      );
    case 'S_SUCCESS':
      yield* step('changes', () => {});
      return action;
    case 'A_invalidDelete':
      throw new MisuseError(
        action,
        `${node.core.id} owns region 0, and stopped while its connection to a lower id still uses the default gate.`,
        'Detach from every processor before stop.',
      );
    default:
      return yield* answer(action);
  }
}

function prepared({ node, thread }: Progress): IpcTypes['event'] {
  const { bus } = node;
  const isOwner = node.owner === node.self;
  bus.subscribers.ipcStart?.next({
    type: 'ipcStart',
    time: bus.now,
    processor: node.core.id,
    thread: thread.id,
    procSync: node.settings.procSync,
    isOwner,
  });
  return { type: 'prepared' };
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
