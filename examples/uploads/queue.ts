import { fromGate, type LiveSemaphore } from 'procsync/live';
import { assign, enqueueActions, fromPromise, setup, type ActorRefFrom } from 'xstate';

/** What the queue needs of the world. The page has a real one, and the test one that it controls. */
export interface World {
  /** A permit for each upload that may be under way. */
  readonly slots: LiveSemaphore;
  /** It rejects if the upload fails, and stops it if the signal aborts. */
  send(file: File, signal: AbortSignal): Promise<unknown>;
}

interface Upload {
  readonly name: string;
  readonly file: File;
  readonly priority: number;
  readonly tries: number;
}

export const MOST_TRIES = 3;

/** Holds a slot for as long as it is `active`, so no way out of that state can lose one. */
function uploadMachine({ slots, send }: World) {
  return setup({
    types: {
      context: {} as Upload,
      input: {} as Omit<Upload, 'tries'>,
      events: {} as { type: 'gate.entered' | 'cancel' | 'retry' } | { type: 'hurry'; to: number },
    },
    actors: {
      slot: fromGate(slots),
      request: fromPromise<unknown, File>(({ input, signal }) => send(input, signal)),
    },
    actions: {
      countTry: assign({ tries: ({ context }) => context.tries + 1 }),
      forgetTries: assign({ tries: 0 }),
      raisePriority: assign({ priority: (_, { to }: { to: number }) => to }),
    },
    guards: { mayTryAgain: ({ context }) => context.tries < MOST_TRIES },
    delays: { backoff: ({ context }) => 500 * 2 ** (context.tries - 1) },
  }).createMachine({
    id: 'upload',
    context: ({ input }) => ({ ...input, tries: 0 }),
    initial: 'active',
    states: {
      active: {
        invoke: { src: 'slot', input: ({ context: { name, priority } }) => ({ name, priority }) },
        on: { cancel: 'cancelled' },
        initial: 'queued',
        states: {
          queued: {
            on: {
              'gate.entered': 'sending',
              hurry: {
                target: '#upload.requeuing',
                actions: { type: 'raisePriority', params: ({ event }) => ({ to: event.to }) },
              },
            },
          },
          sending: {
            entry: 'countTry',
            invoke: {
              src: 'request',
              input: ({ context }) => context.file,
              onDone: '#upload.done',
              onError: [
                { guard: 'mayTryAgain', target: '#upload.retrying' },
                { target: '#upload.failed' },
              ],
            },
          },
        },
      },
      requeuing: { always: 'active' },
      retrying: { after: { backoff: 'active' }, on: { cancel: 'cancelled' } },
      failed: { on: { retry: { target: 'active', actions: 'forgetTries' } } },
      cancelled: { on: { retry: { target: 'active', actions: 'forgetTries' } } },
      done: {},
    },
  });
}

export type UploadActor = ActorRefFrom<ReturnType<typeof uploadMachine>>;

/** The list of uploads. Each is an actor of its own, and the semaphore puts them in order. */
export function queueMachine(world: World) {
  return setup({
    types: {
      context: {} as { uploads: UploadActor[]; added: number; highest: number },
      events: {} as
        | { type: 'add'; file: File }
        | { type: 'sendNext'; upload: UploadActor }
        | { type: 'clearDone' },
    },
    actors: { upload: uploadMachine(world) },
    actions: {
      spawnUpload: assign(({ context, spawn }, { file }: { file: File }) => {
        const name = `${context.added + 1} ${file.name.slice(0, 100)}`;
        const upload = spawn('upload', { id: name as never, input: { name, file, priority: 0 } });
        return { uploads: [...context.uploads, upload], added: context.added + 1 };
      }),
      putFirst: enqueueActions(({ context, enqueue }, { upload }: { upload: UploadActor }) => {
        enqueue.assign({ highest: context.highest + 1 });
        enqueue.sendTo(upload, { type: 'hurry', to: context.highest + 1 });
      }),
      stopDone: enqueueActions(({ context, enqueue }) => {
        const done = context.uploads.filter((upload) => upload.getSnapshot().matches('done'));
        for (const upload of done) enqueue.stopChild(upload);
        enqueue.assign({ uploads: context.uploads.filter((upload) => !done.includes(upload)) });
      }),
    },
  }).createMachine({
    id: 'queue',
    context: { uploads: [], added: 0, highest: 0 },
    on: {
      add: { actions: { type: 'spawnUpload', params: ({ event }) => event } },
      sendNext: { actions: { type: 'putFirst', params: ({ event }) => event } },
      clearDone: { actions: 'stopDone' },
    },
  });
}
