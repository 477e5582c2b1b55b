import type { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
import type { IpcWait } from '../../streams/ipc/events.js';
import type { SharedObjects } from '../../streams/ipc/shared-objects.js';
import type { ThreadHistories } from './threads.js';
import { Track } from './track.js';
import type { Sentences } from './words.js';

/** What a thread needs, to be followed by whom it needs it from. */
export const NEEDS: Readonly<Record<IpcWait, string>> = {
  region: 'needs region 0 from',
  grant: 'needs the leave of',
  owner: 'must first attach to',
  request: 'awaits the request of',
  answer: 'awaits the answer of',
  setUp: 'awaits the set-up of',
  join: 'awaits the finish of',
  detach: 'awaits the detach of',
  gate: 'waits for',
  sync: 'waits at the barrier for',
  slot: 'needs a Notify slot of',
  reply: 'awaits a name from',
};

export const IPC_SENTENCES: Sentences = {
  ipcStart: ({ processor, procSync }) => `${processor} starts IPC (${procSync})`,
  ipcStop: ({ processor }) => `${processor} stops IPC`,
  ipcGrant: ({ processor }) => `${processor} may use region 0`,
  ipcMark: ({ processor, remote, mark }) => `${processor} marks “${mark}” for ${remote}`,
  ipcAttach: ({ processor, remote }) => `${processor} is attached to ${remote}`,
  ipcDetach: ({ processor, remote }) => `${processor} detaches from ${remote}`,
  ipcWait: (event, name) => `${name(event.thread)} ${NEEDS[event.need]} ${name(awaitedBy(event))}`,
  ipcShare: ({ object, isCreator, isLocal }, name) =>
    `${name(object)} is ${isLocal ? 'laid out' : isCreator ? 'shared' : 'opened'}`,
  ipcUnshare: ({ object, isDelete }, name) =>
    `${name(object)} is ${isDelete ? 'deleted' : 'closed'}`,
  gateRecover: ({ object, from }, name) => `${name(object)} is taken back from ${from}`,
  nameAdd: ({ table, name }) => `The ${table} “${name}” is published`,
  nameRemove: ({ table, name }) => `The ${table} “${name}” is withdrawn`,
  nameHit: ({ thread, table, name: key }, name) => `${name(thread)} finds the ${table} “${key}”`,
  nameMiss: ({ thread, table, name: key }, name) => `${name(thread)} finds no ${table} “${key}”`,
  heapAlloc: ({ thread, size, object }, name) =>
    `${name(thread)} takes ${size} bytes of ${name(object)}`,
  heapFree: ({ thread, size, object }, name) =>
    `${name(thread)} frees ${size} bytes of ${name(object)}`,
  heapRefuse: ({ object, size, error }, name) => `${name(object)} refuses ${size} bytes: ${error}`,
  blockTake: ({ thread }, name) => `${name(thread)} takes over a block`,
  cacheUse: ({ thread, use, size, region }, name) =>
    `${name(thread)}: ${use} of ${size} bytes of ${region}`,
  notifyListen: ({ processor, remote }) =>
    `${processor} changes which events it takes from ${remote}`,
  notifySend: ({ from, to, eventId }) => `${from} sends event ${eventId} to ${to}`,
  notifyDeliver: ({ from, to, eventId }) => `${to} takes event ${eventId} from ${from}`,
  queueCreate: ({ object, queueId }, name) => `${name(object)} is queue ${queueId}`,
  messagePut: (event, name) => `${name(event.thread)} puts ${messageOf(event)} to ${event.to}`,
  messageArrive: ({ object }, name) => `A message reaches ${name(object)}`,
  messageGet: ({ thread, object }, name) => `${name(thread)} gets a message from ${name(object)}`,
};

/** The `msgId` of a message that was given none. */
const NO_MSG_ID = 0xffff;

export function messageOf({ msgId }: EventOf<'messagePut'>): string {
  return msgId === NO_MSG_ID ? 'a message' : `msgId ${msgId}`;
}

/** The processor or the object that a wait is for. */
export function awaitedBy({ need, object, remote }: EventOf<'ipcWait'>): string {
  return need === 'gate' ? object : (remote ?? object);
}

/** Keeps what each thread needs from another processor, and which objects are one gate or heap. */
export class IpcHistories {
  /** By thread. A need outlasts a refused call, since the thread will try again. */
  readonly needs = new Map<string, Track<EventOf<'ipcWait'> | undefined>>();
  /** By its creator's object: the states of every processor's object for one gate, heap or list. */
  readonly states = new Map<string, Track<EventOf<'state'>>>();
  private readonly firsts = new Map<string, string>();
  private readonly needingCalls = new Map<string, string | undefined>();

  constructor(
    private readonly threads: ThreadHistories,
    private readonly now: { readonly index: number },
  ) {}

  listen(bus: Bus, shared: SharedObjects): void {
    const { threads, now, firsts, states } = this;
    const callOf = (thread: string): string | undefined => threads.get(thread)?.call.last?.name;
    const meet = ({ thread }: { thread: string }): void => {
      if (this.needingCalls.delete(thread)) this.needs.get(thread)!.set(now.index, undefined);
    };
    bus.on('ipcWait', (event) => {
      if (!this.needs.has(event.thread)) this.needs.set(event.thread, new Track());
      this.needs.get(event.thread)!.set(now.index, event);
      this.needingCalls.set(event.thread, callOf(event.thread));
    });
    bus.on('return', (event) => {
      const call = this.needingCalls.get(event.thread);
      const isRefusal = typeof event.value === 'string' && event.value.startsWith('E_');
      if (call !== undefined && call === callOf(event.thread) && !isRefusal) meet(event);
    });
    bus.on('ipcAttach', meet);
    bus.on('done', meet);
    bus.on('halt', ({ processor }) => {
      for (const thread of this.needingCalls.keys())
        if (threads.get(thread)?.processor === processor) meet({ thread });
    });
    /** The objects that stand for something which is still there. */
    const open = new Set<string>();
    bus.on('ipcShare', ({ object }) => {
      const first = shared.get(object).id;
      firsts.set(object, first);
      open.add(object);
      if (!states.has(first)) states.set(first, new Track());
    });
    bus.on('create', ({ object }) => open.delete(object));
    bus.on('state', (event) => {
      if (open.size > 0 && open.has(event.object))
        states.get(firsts.get(event.object)!)!.set(now.index, event);
    });
  }

  forget(): void {
    for (const needs of this.needs.values()) needs.set(this.now.index, undefined);
    this.needingCalls.clear();
  }

  /** The object that stands for all those of the same gate or heap. */
  firstOf(id: string): string {
    return this.firsts.get(id) ?? id;
  }
}
