import type { ThreadRecord } from '../analyses/threads.js';
import { listOf, show } from '../../base/errors.js';
import type { EventOf } from '../events.js';
import type { Time } from '../../base/time.js';
import type { IpcTables } from './tables.js';
import type { Wait } from './waits.js';

/** An edge of the wait graph: what a thread needs, and who could provide it. */
export interface Need {
  readonly object: string;
  readonly since: Time;
  /** Completes "dsp.main …". */
  readonly words: string;
  readonly cure: string;
  /** The threads that it waits for. */
  readonly threads: readonly string[];
  /** The processors that it waits for. Any thread there would do. */
  readonly processors: readonly string[];
  /** Further processors that might provide it, though nothing says that they should. */
  readonly otherProviders?: readonly string[];
  /** Only a thread that handles blocks could provide it. */
  readonly isForHandlers?: boolean;
  /** No thread of `processors` can, whatever it does. */
  readonly isImpossible?: boolean;
  /** It is an ordinary wait, which is wrong only in a cycle or when nothing is left to happen. */
  readonly isOrdinary?: boolean;
  /** It is a step of the handshake, so where the other side stands in that matters. */
  readonly isHandshake?: boolean;
}

/** What each wait of the handshake is, for a remote `r`. */
const HANDSHAKE: Record<string, (r: string) => string> = {
  request: (r) => `at step 1 of 4 of the handshake: ${r}, the lower id, has not asked to attach`,
  answer: (r) => `at step 2 of 4 of the handshake: it has asked, and ${r} has not answered`,
  setUp: (r) =>
    `at step 3 of 4 of the handshake: it has answered, and ${r} has not set up the connection`,
  join: (r) =>
    `at step 4 of 4 of the handshake: it has set up the connection, and ${r} has not joined it`,
};

/** What a thread is waiting for: in IPC, or in its kernel for something that others hold. */
export function needsOf(run: IpcTables, thread: ThreadRecord, isFinished: boolean): Need[] {
  const waits = run.waits.of(thread, isFinished);
  if (waits.length > 0) return waits.map((wait) => needFor(run, thread, wait));
  const { wait, processor } = thread;
  if (wait?.on === undefined || wait.timeout !== undefined) return [];
  const { on: object, time: since } = wait;
  const queue = run.blocks.queue(object);
  if (queue) {
    const { attached } = run.attachments.of(processor.id);
    return [
      {
        object,
        since,
        words: `waits for a message on ${object}${queue.writer ? `, to which ${queue.writer} last wrote` : ', to which nobody has written'}`,
        cure: `See that a message comes, or give get a timeout.${thread.info.daemon ? '' : ' A task that is meant to wait for ever is declared { daemon: true }.'}`,
        threads: queue.writer ? [queue.writer] : [],
        processors: queue.writer ? [] : [...attached],
        otherProviders: everyone(run),
        isForHandlers: true,
        isOrdinary: true,
      },
    ];
  }
  const { holdings } = run.kernel;
  const threads = holdings.holdersOf(object);
  if (threads.length === 0) return [];
  const words = `waits for ${object}, which ${listOf(threads)} holds`;
  const otherProviders = holdings.get(object)!.isGate ? [] : [processor.id];
  const cure = `Wait for nothing else while ${object} is held.`;
  return [
    { object, since, words, cure, threads, processors: [], otherProviders, isOrdinary: true },
  ];
}

export function needFor(run: IpcTables, thread: ThreadRecord, wait: Wait): Need {
  const { cause, since } = wait;
  if (cause.type === 'heapRefuse') return blockNeed(run, cause, since);
  if (cause.type === 'ipcWait') {
    return { object: cause.object, since, threads: [], ...libraryNeed(run, thread, cause) };
  }
  const { why, cure } = run.names.diagnose(cause);
  const words = `keeps looking for the ${cause.table} ${show(cause.name)}: ${why}`;
  const { object } = cause;
  return { object, since, words, cure, threads: [], processors: [], otherProviders: everyone(run) };
}

function libraryNeed(
  run: IpcTables,
  thread: ThreadRecord,
  { need, object, remote }: EventOf<'ipcWait'>,
): Pick<Need, 'words' | 'cure' | 'processors'> & Partial<Need> {
  const home = thread.processor.id;
  const processors = remote === undefined ? [] : [remote];
  switch (need) {
    case 'region':
      return {
        words: `keeps calling Ipc_start, but region 0 is not valid on ${home}`,
        cure: 'Make region 0 valid on every processor.',
        processors: [],
        otherProviders: [home],
      };
    case 'grant':
      return {
        words: `keeps calling Ipc_start, but sr0MemorySetup is false and ${remote ?? 'the host'} has not made region 0 accessible`,
        cure: `Have the host call ipc.grantRegion0('${home}'), or set sr0MemorySetup.`,
        processors,
        otherProviders: remote === undefined ? everyone(run) : [],
      };
    case 'owner':
      return {
        words: `keeps calling Ipc_attach, which fails because ${home} is not attached to ${remote}, the owner of region 0`,
        cure: `Attach to ${remote} before any other processor.`,
        processors: [],
        otherProviders: [home],
      };
    case 'detach':
      return {
        words: `keeps calling Ipc_detach, but ${remote} has not detached, or has begun to attach again`,
        cure: 'The higher id detaches first, and may attach again only once the lower id has detached too.',
        processors,
      };
    case 'gate':
      return gateNeed(run, object, home);
    case 'sync':
      return {
        words: `spins in sync on ${object}, which ${remote ?? 'no other core'} has not reached`,
        cure: 'Both cores must call sync, equally often, on gates with one index and one array address.',
        processors,
      };
    case 'slot':
      return {
        words: `spins in sendEvent, because ${remote} has not taken the event before`,
        cure: `${remote} takes events in an interrupt, so it must be up, with interrupts and the line enabled. sendEventPollCount bounds the wait.`,
        processors,
      };
    case 'reply':
      return {
        words: `waits for ${remote} to answer a name query`,
        cure: `${remote} answers from a Swi, so it must be up, with Swis and the line enabled. Detach from a processor that is down.`,
        processors,
      };
    default: {
      const isInStart =
        run.attachments.of(home).procSync === 'ALL' && thread.spin?.isPoll === false;
      const how = isInStart
        ? `spins in Ipc_start, attaching to ${remote},`
        : `${need === 'join' ? 'spins in' : 'keeps calling'} Ipc_attach(${remote}),`;
      const isImpossible = run.attachments.of(remote!).procSync === 'NONE';
      return {
        words: `${how} ${HANDSHAKE[need]!(remote!)}`,
        cure: attachCure(run, home, remote!),
        processors,
        isImpossible,
        isHandshake: true,
      };
    }
  }
}

function attachCure(
  { attachments, kernel, bootStatusOf }: IpcTables,
  home: string,
  remote: string,
): string {
  const isAll = attachments.of(home).procSync === 'ALL';
  const { procSync, phase, attached } = attachments.of(remote);
  if (procSync === 'NONE') return 'Use NONE on both sides of a pair, or on neither.';
  if (bootStatusOf(remote) !== 'on') {
    const rule = isAll
      ? ' Under ALL every listed processor must boot; use PAIR if one may not.'
      : '';
    return `To attach, ${kernel.downProcessors.cureFor(remote)}.${rule}`;
  }
  if (phase !== 'started') return `See that ${remote} gets to Ipc_start, and stays started.`;
  if (attached.has(home))
    return `Have ${remote} detach from ${home} and attach again, or reset the two together.`;
  return procSync === 'ALL'
    ? `See that nothing holds ${remote} up in Ipc_start, which attaches to one processor after another.`
    : `Have ${remote} call Ipc_attach(${home}) until it succeeds, in an order that matches that of ${home}.`;
}

function gateNeed(run: IpcTables, local: string, home: string): Omit<Need, 'since'> {
  const { id: object, entries, abandonedBy, users } = run.objects.get(local);
  const holder = entries[0]?.thread;
  if (holder !== undefined && abandonedBy === undefined) {
    return {
      object,
      words: `spins on ${object}, which ${holder} holds`,
      cure: 'Enter gates in the same order on every processor, leave on every path, and wait for nothing while inside.',
      threads: [holder],
      processors: [],
    };
  }
  const others = [...users.values()].filter((user) => user !== home);
  return {
    object,
    words: `spins on ${object}, whose lock ${abandonedBy ?? 'another processor'} has taken`,
    cure: 'A lock outlives its holder. Free it with gate.recover(processor).',
    threads: [],
    processors: abandonedBy ? [abandonedBy] : others,
    otherProviders: everyone(run),
  };
}

function blockNeed(run: IpcTables, { object, size }: EventOf<'heapRefuse'>, since: Time): Need {
  const { blocks, objects, kernel } = run;
  const heap = objects.get(object);
  const out = blocks.in(heap);
  const threads = [...new Set(out.flatMap((block) => blocks.keeperOf(block) ?? []))];
  const homes = threads.map((id) => kernel.threads.get(id).processor.id);
  // A bare block's address may have gone anywhere, unseen.
  const isTraceable = out.every(({ isMessage }) => isMessage);
  return {
    object: heap.id,
    since,
    words: `keeps asking ${heap.id} for ${size} bytes, but ${blocks.describe(heap)}`,
    cure: 'Whoever must give a block back needs one first, or is gone. Receive before you allocate, reply in the block that came, or bound what is in flight.',
    threads,
    processors: [],
    otherProviders: isTraceable ? homes : [...homes, ...heap.users.values()],
    isForHandlers: true,
  };
}

function everyone({ kernel }: IpcTables): string[] {
  return kernel.threads.processors.map(({ id }) => id);
}
