import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

export type NdkEvent =
  | { type: 'boot' | 'halt' | 'walkBegin' }
  | { type: 'walkEnd'; isLast: boolean }
  | {
      type: 'arp';
      /** The sender's MAC is ours, or has the group bit. */
      isBogus: boolean;
      isGratuitous: boolean;
      claimsOurAddress: boolean;
      isForUs: boolean;
      /** The sender's address is not zero, and is in the subnet of the address that it asks. */
      isForUsFromNeighbour: boolean;
      /** The target has a PROXY route on another interface, or a PROXYPUB route on this one. */
      isProxied: boolean;
      isPublished: boolean;
    };

export interface NdkSettings {
  readonly garp: 0 | 1 | 2;
}

/** A stack: what it makes of each ARP packet, and when it sweeps its routes. */
export const ndkMachine = setup({
  types: {
    events: {} as NdkEvent,
    context: {} as NdkSettings,
    input: {} as Partial<NdkSettings> | undefined,
  },
  guards: {
    ...factsOf<NdkEvent>()(
      'isLast',
      'isBogus',
      'claimsOurAddress',
      'isForUs',
      'isForUsFromNeighbour',
      'isProxied',
      'isPublished',
    ),
    garpUpdates: ({ context, event }) => context.garp === 1 && isGratuitous(event),
    garpAdds: ({ context, event }) => context.garp === 2 && isGratuitous(event),
  },
  actions: effects(
    'start',
    'forgetAll',
    'pauseSweeps',
    'resumeSweeps',
    'confirmSender',
    'learnSender',
    'MSG_RTC_DUPIP',
    'defendAddress',
    'answerRequest',
    'answerAsPublished',
  ),
}).createMachine({
  id: 'ndk',
  context: ({ input }) => ({ garp: input?.garp ?? 0 }),
  initial: 'stopped',
  states: {
    stopped: { on: { boot: { target: 'running', actions: 'start' } } },
    running: {
      tags: 'running',
      initial: 'sweeping',
      on: {
        halt: { target: 'stopped', actions: 'forgetAll' },
        arp: [
          { guard: 'isBogus' },
          { guard: 'garpUpdates', actions: 'confirmSender' },
          { guard: 'garpAdds', actions: 'learnSender' },
          { guard: 'claimsOurAddress', actions: ['MSG_RTC_DUPIP', 'defendAddress'] },
          { guard: 'isForUsFromNeighbour', actions: ['learnSender', 'answerRequest'] },
          { guard: 'isForUs', actions: 'answerRequest' },
          { guard: 'isProxied', actions: 'answerRequest' },
          { guard: 'isPublished', actions: 'answerAsPublished' },
        ],
      },
      states: {
        sweeping: { on: { walkBegin: { target: 'walking', actions: 'pauseSweeps' } } },
        walking: {
          on: { walkEnd: { guard: 'isLast', target: 'sweeping', actions: 'resumeSweeps' } },
        },
      },
    },
  },
});

function isGratuitous(event: NdkEvent): boolean {
  return event.type === 'arp' && event.isGratuitous;
}
