import type { Bus } from '../../streams/bus.js';
import type { EventOf } from '../../streams/events.js';
import type { IpcWait } from '../../streams/ipc/events.js';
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
  messagePut: ({ thread, message, to }, name) => `${name(thread)} puts message ${message} to ${to}`,
  messageArrive: ({ message, object }, name) => `Message ${message} reaches ${name(object)}`,
  messageGet: ({ thread, message }, name) => `${name(thread)} gets message ${message}`,
};

/** The processor or the object that a wait is for. */
export function awaitedBy({ need, object, remote }: EventOf<'ipcWait'>): string {
  return need === 'gate' ? object : (remote ?? object);
}

/** Keeps what each thread needs from another processor, and which objects are one gate or heap. */
export class IpcHistories {
  /** By thread. A need outlasts a refused call, since the thread will try again. */
  readonly needs = new Map<string, Track<EventOf<'ipcWait'> | undefined>>();
  /** By object: each processor's object for the same gate or heap, the first to exist first. */
  readonly kin = new Map<string, string[]>();
  /** By the first of those: the states of them all. */
  readonly states = new Map<string, Track<EventOf<'state'>>>();
  private readonly byPointer = new Map<number, string[]>();
  private readonly needingCalls = new Map<string, string | undefined>();

  constructor(bus: Bus, threads: ThreadHistories, now: { readonly index: number }) {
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
    bus.on('ipcShare', ({ object, pointer, isCreator }) => {
      const kin = (!isCreator && this.byPointer.get(pointer)) || [];
      if (!kin.includes(object)) kin.push(object);
      this.byPointer.set(pointer, kin);
      this.kin.set(object, kin);
      if (!this.states.has(kin[0]!)) this.states.set(kin[0]!, new Track());
    });
    bus.on('state', (event) => {
      const kin = this.kin.size > 0 ? this.kin.get(event.object) : undefined;
      if (kin) this.states.get(kin[0]!)!.set(now.index, event);
    });
  }

  /** The object that stands for all those of the same gate or heap. */
  firstOf(id: string): string {
    return this.kin.get(id)?.[0] ?? id;
  }
}
