import type { Site } from '../../base/site.js';
import type { Mark } from '../../machines/ipc/handshake.js';
import type { MessagePriority } from '../../machines/ipc/message-q.js';
import type { ProcSync } from '../../machines/ipc/proc-sync.js';

/** What a thread needs before an IPC call can get further. */
export type IpcWait =
  /** In `start`: a valid region 0, or the host's leave to use it. */
  | 'region'
  | 'grant'
  /** In `attach`: to be attached to the owner first. */
  | 'owner'
  /** The four steps of the handshake, in order. The higher id waits at the first and the third. */
  | 'request'
  | 'answer'
  | 'setUp'
  | 'join'
  | 'detach'
  | 'gate'
  /** The other core, at a GateDualCore's barrier. */
  | 'sync'
  /** An empty Notify slot. */
  | 'slot'
  /** The answer to a name query. */
  | 'reply';

export type HeapError =
  'E_memory' | 'E_noBlocksLeft' | 'E_sizeTooLarge' | 'E_exactFail' | 'E_alignTooLarge' | 'E_size';

/** An access to a region, a call of the Cache module, or the maintenance that a library call does. */
export type CacheUse =
  | ('read' | 'write' | 'view')
  | ('wb' | 'inv' | 'wbInv')
  /** Of a message that goes to another processor, of a block, and of the links of a list. */
  | ('put' | 'get' | 'alloc' | 'free' | 'link');

interface Attachment {
  processor: string;
  remote: string;
  thread: string;
  /** How many attaches are not yet undone. The processor counts the remote as attached above 0. */
  count: number;
}

interface Naming {
  object: string;
  /** `GateMP`, `HeapBufMP`, `HeapMemMP`, `MessageQ`, or a table of the model's. */
  table: string;
  name: string;
  thread: string;
}

interface HeapChange {
  object: string;
  thread: string;
  /** A portable pointer, the same on every processor. */
  block: number;
  size: number;
  /** How many of the heap's bytes are allocated now. */
  used: number;
}

interface Notification {
  thread: string;
  from: string;
  to: string;
  eventId: number;
  payload: number;
}

/** The events of IPC, by type. `object` is the acting processor's own object for a shared one. */
export interface IpcEvents {
  ipcStart: { processor: string; thread: string; procSync: ProcSync; isOwner: boolean };
  ipcStop: { processor: string; thread: string };
  /** The host has made region 0 accessible to `processor`. */
  ipcGrant: { processor: string };
  /** `processor` has changed its mark for `remote`. */
  ipcMark: { processor: string; remote: string; mark: Mark };
  ipcAttach: Attachment;
  ipcDetach: Attachment;
  /** A call was refused for now, or is about to spin or block. */
  ipcWait: {
    thread: string;
    need: IpcWait;
    object: string;
    remote: string | undefined;
    site: Site | undefined;
  };
  /** A gate or heap was created or opened. Objects with one `pointer` are one gate or heap. */
  ipcShare: {
    object: string;
    processor: string;
    pointer: number;
    isCreator: boolean;
    /** It is a heap of the processor's own memory. */
    isLocal?: boolean;
  };
  ipcUnshare: { object: string; thread: string; isDelete: boolean };
  /** A gate's lock was taken from the processor `from`. */
  gateRecover: { object: string; from: string };

  nameAdd: Naming;
  nameRemove: Naming;
  nameHit: Naming;
  /** `asked` lists the processors that were asked. */
  nameMiss: Naming & { asked: readonly string[]; site: Site | undefined };

  /** `isLibrary`: the memory of a connection, a gate or another heap. */
  heapAlloc: HeapChange & { isLibrary: boolean; site: Site | undefined };
  heapFree: HeapChange;
  /** `free` is how many bytes are free, in however many pieces. */
  heapRefuse: {
    object: string;
    thread: string;
    size: number;
    error: HeapError;
    free: number;
    site: Site | undefined;
  };
  /** A thread that was given a block's address has made the block its own. */
  blockTake: { thread: string; block: number };

  /** Only where some processor has the `cache` option. `offset` counts from the `base` of the region. */
  cacheUse: {
    thread: string;
    use: CacheUse;
    /** Whether the thread's processor caches the region. */
    isCached: boolean;
    region: string;
    base: number;
    len: number;
    line: number;
    offset: number;
    size: number;
    site: Site | undefined;
  };

  /** `processor` has changed which events it takes from `remote`. */
  notifyListen: { processor: string; remote: string };
  notifySend: Notification;
  notifyDeliver: Notification;

  queueCreate: { object: string; thread: string; queueId: number };
  /** `message` is a number that the message keeps from its alloc to its free. */
  messagePut: {
    thread: string;
    message: number;
    block: number;
    from: string;
    to: string;
    queueId: number;
    msgId: number;
    priority: MessagePriority;
    size: number;
    site: Site | undefined;
  };
  /** It has reached its queue. `count` is the queue's depth, here and in `messageGet`. */
  messageArrive: { object: string; message: number; count: number };
  messageGet: { object: string; thread: string; message: number; block: number; count: number };
}
