// A plain XState application. Its only word of procsync is the inspector's line.
import { createInspector } from 'procsync/inspect';
import { assign, createActor, createMachine, fromPromise, sendParent, sendTo } from 'xstate';

const track = createMachine({
  id: 'track',
  initial: 'loading',
  states: {
    loading: {
      invoke: {
        id: 'fetch',
        src: fromPromise(async () => 'bytes'),
        onDone: 'ready',
        onError: 'broken',
      },
    },
    ready: { entry: sendParent({ type: 'LOADED' }), on: { DROP: 'dropped' } },
    broken: { after: { 1000: 'loading' } },
    dropped: { type: 'final' },
  },
});

const ring: Record<string, unknown> = { name: '<img src=x onerror=alert(1)>' };
ring.self = ring;

const player = createMachine({
  id: 'player',
  type: 'parallel',
  context: { volume: 5, ring, samples: Array(5000).fill(0), tracks: [] },
  on: {
    ADD: {
      actions: assign({
        tracks: ({ context, spawn, event }) => [
          ...context.tracks,
          spawn(track, { id: event.title }),
        ],
      }),
    },
    DROP: { actions: sendTo(({ context }) => context.tracks[0], { type: 'DROP' }) },
  },
  states: {
    power: {
      initial: 'off',
      states: {
        off: { on: { LOADED: 'on' } },
        on: {
          initial: 'paused',
          on: { OFF: 'off' },
          states: {
            paused: {
              on: { PLAY: { guard: ({ context }) => context.volume > 0, target: 'playing' } },
            },
            playing: { on: { PAUSE: 'paused' } },
          },
        },
      },
    },
    sound: {
      initial: 'loud',
      states: {
        loud: { on: { MUTE: { target: 'muted', actions: assign({ volume: 0 }) } } },
        muted: { on: { UNMUTE: 'loud' } },
      },
    },
  },
});

Object.assign(window, { player: createActor(player, { inspect: createInspector() }).start() });
