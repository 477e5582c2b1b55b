import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type ArpEntryEvent =
  | { type: 'send' | 'timer' | 'lowResources' }
  /** An ARP packet came from the host, or the application gave its MAC. */
  | { type: 'confirm' | 'setStatic' }
  /** From its route, whose deadline has passed. */
  | { type: 'sweep'; wasUsedRecently: boolean; isStillValid: boolean };

export interface ArpEntrySettings {
  readonly hasMac: boolean;
}

const retry = ['request', 'wait1s'] as const;

/** The link-layer entry of one host route: five requests to find a host, and three to keep it. */
export const arpEntryMachine = setup({
  types: {
    events: {} as ArpEntryEvent,
    context: {} as ArpEntrySettings,
    input: {} as Partial<ArpEntrySettings> | undefined,
  },
  guards: {
    ...factsOf<ArpEntryEvent>()('wasUsedRecently', 'isStillValid'),
    hasMac: ({ context }) => context.hasMac,
  },
  actions: effects(
    'request',
    'wait1s',
    'wait2s',
    'waitDownTime',
    'cancelTimer',
    'storeMac',
    'renewValidity',
    'enqueue',
    'transmit',
    'transmitWaiting',
    'bounceWaiting',
    'dropWaiting',
    'failRoute',
    'recoverRoute',
    'confirmRoute',
    'expireRoute',
    'keepRoute1s',
    'keepRouteWhileValid',
    'warnStaysDown',
  ),
}).createMachine({
  id: 'arpEntry',
  context: ({ input }) => ({ hasMac: input?.hasMac ?? false }),
  initial: 'created',
  on: {
    confirm: {
      target: '.valid',
      actions: ['storeMac', 'renewValidity', 'confirmRoute', 'transmitWaiting'],
    },
    setStatic: { target: '.valid', actions: ['storeMac', 'transmitWaiting'] },
    sweep: { actions: 'expireRoute' },
  },
  states: {
    created: { always: [{ guard: 'hasMac', target: 'valid' }, { target: 'idle' }] },
    idle: { on: { send: { target: 'resolving', actions: 'enqueue' } } },
    resolving: {
      initial: 'arp1',
      exit: 'cancelTimer',
      on: {
        send: { actions: 'enqueue' },
        lowResources: { target: 'idle', actions: 'dropWaiting' },
      },
      states: {
        arp1: { entry: ['request', 'wait2s'], on: { timer: 'arp2' } },
        arp2: { entry: retry, on: { timer: 'arp3' } },
        arp3: { entry: retry, on: { timer: 'arp4' } },
        arp4: { entry: retry, on: { timer: 'arp5' } },
        arp5: { entry: retry, on: { timer: '#arpEntry.down' } },
      },
    },
    valid: {
      tags: 'resolved',
      on: {
        send: { actions: 'transmit' },
        sweep: [
          { guard: 'wasUsedRecently', target: 'revalidating', actions: 'keepRoute1s' },
          { guard: 'isStillValid', actions: 'keepRouteWhileValid' },
          { actions: 'expireRoute' },
        ],
      },
    },
    revalidating: {
      tags: 'resolved',
      initial: 'revalid1',
      exit: 'cancelTimer',
      on: { send: { actions: 'transmit' }, lowResources: 'idle' },
      states: {
        revalid1: { entry: retry, on: { timer: 'revalid2' } },
        revalid2: { entry: retry, on: { timer: 'revalid3' } },
        revalid3: { entry: retry, on: { timer: '#arpEntry.down' } },
      },
    },
    down: {
      entry: ['waitDownTime', 'failRoute', 'bounceWaiting'],
      exit: 'cancelTimer',
      on: {
        timer: { target: 'idle', actions: 'recoverRoute' },
        // Only a route that the application has put up again lets a packet through to here.
        send: { actions: 'enqueue' },
        lowResources: { target: 'idle', actions: ['dropWaiting', 'warnStaysDown'] },
      },
    },
  },
});
