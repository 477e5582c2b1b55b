import { not } from 'xstate';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** What one side of a pair has written in shared memory. `garbage` is memory that nobody cleared. */
export type Mark = 'clear' | 'start' | 'finish' | 'detach' | 'garbage';

export type HandshakeEvent =
  /** `lacksOwner`: neither side owns region 0, and this one is not attached to its owner. */
  | { type: 'attach'; lacksOwner: boolean; synchronises: boolean }
  /** `strandsOthers`: the remote owns region 0, and this side is still attached to others. */
  | { type: 'detach'; isLast: boolean; strandsOthers: boolean }
  | { type: 'read'; mark: Mark }
  /** What region 0 says of its owner. `known`: this side has the default gate already. */
  | { type: 'found'; owner: 'known' | 'up' | 'stopped' | 'otherVersion' }
  | { type: 'done'; hasFailed: boolean; synchronises: boolean }
  /** A hook or an assertion threw. */
  | { type: 'abort' };

type Facts = { readonly event: HandshakeEvent };

const markIs = (mark: Mark) => {
  return ({ event }: Facts): boolean => event.type === 'read' && event.mark === mark;
};
const ownerIs = (owner: string) => {
  return ({ event }: Facts): boolean => event.type === 'found' && event.owner === owner;
};
const facts = factsOf<HandshakeEvent>()(
  'lacksOwner',
  'synchronises',
  'isLast',
  'strandsOthers',
  'hasFailed',
);

const failure = { guard: 'hasFailed', target: '#detached', actions: 'passOnFailure' } as const;
const connected = { target: '#attached', actions: ['countUp', 'S_SUCCESS'] } as const;
const refusal = { target: '#attached', actions: ['awaitDetach', 'E_NOTREADY'] } as const;
const busy = { attach: { actions: 'E_NOTREADY' }, detach: { actions: 'E_NOTREADY' } } as const;

/**
 * One side of one pair of processors. The lower id asks and the higher id answers; the lower id
 * then sets the connection up, and spins until the higher id has joined it. The higher id detaches
 * first.
 */
export const handshakeMachine = setup({
  types: {
    events: {} as HandshakeEvent,
    context: {} as { isLower: boolean },
    input: {} as { isLower?: boolean } | undefined,
  },
  guards: {
    ...facts,
    isLower: ({ context }) => context.isLower,
    isHigher: ({ context }) => !context.isLower,
    skipsRendezvous: not(facts.synchronises),
    holdsMore: not(facts.isLast),
    isStart: markIs('start'),
    isFinish: markIs('finish'),
    isDetach: markIs('detach'),
    ownerHasStopped: ownerIs('stopped'),
    versionDiffers: ownerIs('otherVersion'),
    ownerIsUp: ownerIs('up'),
  },
  actions: effects(
    'markStart',
    'markFinish',
    'markDetach',
    'readTheirMark',
    'readOwnMark',
    'spinOnTheirMark',
    'readVersion',
    'openDefaults',
    'connect',
    'disconnect',
    'runAttachHooks',
    'runDetachHooks',
    'countUp',
    'countDown',
    'awaitOwner',
    'awaitRequest',
    'awaitAnswer',
    'awaitSetUp',
    'awaitDetach',
    'passOnFailure',
    'S_SUCCESS',
    'S_ALREADYSETUP',
    'S_BUSY',
    'E_NOTREADY',
    'E_FAIL',
    'E_versionMismatch',
    'A_internal',
  ),
}).createMachine({
  id: 'handshake',
  context: ({ input }) => ({ isLower: input?.isLower ?? true }),
  initial: 'detached',
  states: {
    detached: {
      id: 'detached',
      initial: 'idle',
      on: {
        attach: [
          { guard: 'lacksOwner', actions: ['awaitOwner', 'E_FAIL'] },
          { guard: 'skipsRendezvous', target: 'attaching.findingOwner' },
          { guard: 'isLower', target: 'attaching.asking' },
          { target: 'attaching.listening' },
        ],
        detach: { actions: 'S_SUCCESS' },
      },
      states: { idle: {}, asked: { id: 'asked' }, answered: { id: 'answered' } },
    },
    attaching: {
      initial: 'asking',
      on: { ...busy, abort: 'detached' },
      states: {
        asking: {
          entry: ['markStart', 'readTheirMark'],
          on: {
            read: [
              { guard: 'isStart', target: 'findingOwner' },
              { target: '#asked', actions: ['awaitAnswer', 'E_NOTREADY'] },
            ],
          },
        },
        listening: {
          entry: 'readTheirMark',
          on: { read: [{ guard: 'isStart', target: 'answering' }, { target: 'recalling' }] },
        },
        recalling: {
          entry: 'readOwnMark',
          on: {
            read: [
              { guard: 'isStart', target: 'answering' },
              { target: '#detached', actions: ['awaitRequest', 'E_NOTREADY'] },
            ],
          },
        },
        answering: {
          entry: ['markStart', 'readTheirMark'],
          on: {
            read: [
              { guard: 'isFinish', target: 'findingOwner' },
              { target: '#answered', actions: ['awaitSetUp', 'E_NOTREADY'] },
            ],
          },
        },
        findingOwner: {
          entry: 'readVersion',
          on: {
            found: [
              { guard: 'versionDiffers', target: '#detached', actions: 'E_versionMismatch' },
              { guard: 'ownerHasStopped', target: '#detached', actions: 'A_internal' },
              { guard: 'ownerIsUp', target: 'connecting', actions: 'openDefaults' },
              { target: 'connecting' },
            ],
          },
        },
        connecting: { entry: 'connect', on: { done: [failure, { target: 'inHooks' }] } },
        inHooks: {
          entry: 'runAttachHooks',
          on: {
            done: [
              failure,
              { guard: 'skipsRendezvous', ...connected },
              { guard: 'isLower', target: 'finishing', actions: 'markFinish' },
              { target: '#attached', actions: ['markFinish', 'countUp', 'S_SUCCESS'] },
            ],
          },
        },
        finishing: {
          entry: ['spinOnTheirMark', 'readTheirMark'],
          on: {
            read: [
              { guard: 'isFinish', ...connected },
              { guard: 'isDetach', ...connected },
              { target: 'finishing', reenter: true },
            ],
          },
        },
      },
    },
    attached: {
      id: 'attached',
      on: {
        attach: { actions: ['countUp', 'S_ALREADYSETUP'] },
        detach: [
          { guard: 'holdsMore', actions: ['countDown', 'S_BUSY'] },
          { guard: 'strandsOthers', actions: 'E_FAIL' },
          { target: 'detaching' },
        ],
      },
    },
    detaching: {
      initial: 'checking',
      on: { ...busy, abort: 'attached' },
      states: {
        checking: {
          entry: 'readTheirMark',
          on: {
            read: [
              { guard: 'isStart', ...refusal },
              { guard: 'isHigher', target: 'inHooks' },
              { guard: 'isDetach', target: 'inHooks' },
              refusal,
            ],
          },
        },
        inHooks: {
          entry: 'runDetachHooks',
          on: {
            done: [
              { guard: 'hasFailed', target: '#attached', actions: 'passOnFailure' },
              {
                target: '#detached',
                actions: ['disconnect', 'markDetach', 'countDown', 'S_SUCCESS'],
              },
            ],
          },
        },
      },
    },
  },
});
