import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type ListMPEvent =
  /** `isListed`: the new element is in the list already. */
  | { type: 'add'; isListed: boolean }
  | { type: 'take' | 'remove' | 'look' }
  /**
   * The links at the place that the call names. `isHead`: it is the list's own, so there is no element.
   * `isStranger`: the list does not lead there. `isBroken`: a neighbour does not point back.
   */
  | { type: 'links'; isHead: boolean; isStranger: boolean; isBroken: boolean };

const refusals = [
  { guard: 'isStranger', target: 'ready', actions: 'refuseStranger' },
  { guard: 'isBroken', target: 'ready', actions: 'refuseBroken' },
] as const;

/** A ring in shared memory, whose links lie in its elements. Each change runs inside its gate. */
export const listMPMachine = setup({
  types: { events: {} as ListMPEvent },
  guards: factsOf<ListMPEvent>()('isListed', 'isHead', 'isStranger', 'isBroken'),
  actions: effects(
    'readLinks',
    'link',
    'unlink',
    'giveElement',
    'giveNothing',
    'S_SUCCESS',
    'refuseListed',
    'refuseStranger',
    'refuseBroken',
  ),
}).createMachine({
  id: 'listMP',
  initial: 'ready',
  states: {
    ready: {
      on: {
        add: [{ guard: 'isListed', actions: 'refuseListed' }, { target: 'adding' }],
        take: 'taking',
        remove: 'removing',
        look: 'looking',
      },
    },
    adding: {
      entry: 'readLinks',
      on: { links: [...refusals, { target: 'ready', actions: ['link', 'S_SUCCESS'] }] },
    },
    taking: {
      entry: 'readLinks',
      on: {
        links: [
          refusals[1],
          { guard: 'isHead', target: 'ready', actions: 'giveNothing' },
          { target: 'ready', actions: ['unlink', 'giveElement'] },
        ],
      },
    },
    removing: {
      entry: 'readLinks',
      on: { links: [...refusals, { target: 'ready', actions: ['unlink', 'S_SUCCESS'] }] },
    },
    looking: {
      entry: 'readLinks',
      on: {
        links: [
          refusals[1],
          { guard: 'isHead', target: 'ready', actions: 'giveNothing' },
          { target: 'ready', actions: 'giveElement' },
        ],
      },
    },
  },
});
