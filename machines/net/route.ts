import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `isReported`: the call has `FLG_RTF_REPORT`. */
export type RouteEvent =
  | { type: 'send'; isReject: boolean; isBlackhole: boolean; isLocal: boolean; hasEntry: boolean }
  | { type: 'fail' | 'recover' | 'remove'; isReported: boolean }
  /** The sweep finds its deadline passed. A KEEPALIVE route leaves the verdict to its ARP entry. */
  | { type: 'due'; isKeepalive: boolean }
  /** An ARP packet came from its host. */
  | { type: 'learn'; isStatic: boolean }
  /** From its ARP entry: the host answered, or the route need not be kept. */
  | { type: 'confirm' | 'expire' }
  /** A static ARP entry takes its place. */
  | { type: 'replace' }
  | { type: 'setTimeout' }
  /** Nothing refers to it any more: no caller, deadline, STATIC flag or waiting packet. */
  | { type: 'release' };

const askEntry = { guard: 'isKeepalive', actions: 'askEntry' } as const;

/** Waiting packets keep the ARP retries going, but they are freed with the DOWN. */
const outsideTable = {
  fail: { guard: 'isReported', actions: ['MSG_RTC_DOWN', 'warnNoUp'] },
  recover: { guard: 'isReported', actions: 'MSG_RTC_UP' },
  release: 'freed',
} as const;

/** An NDK route. It tells the application of its changes through route control messages. */
export const routeMachine = setup({
  types: { events: {} as RouteEvent },
  guards: factsOf<RouteEvent>()(
    'isReject',
    'isBlackhole',
    'isLocal',
    'hasEntry',
    'isReported',
    'isKeepalive',
    'isStatic',
  ),
  actions: effects(
    'passToEntry',
    'deliverLocally',
    'discard',
    'dropUnresolved',
    'EHOSTDOWN',
    'askEntry',
    'keepAlive',
    'setDeadline',
    'leaveTable',
    'leak',
    'free',
    'MSG_RTC_UP',
    'MSG_RTC_DOWN',
    'MSG_RTC_EXPIRED',
    'MSG_RTC_REMOVED',
    'warnNoUp',
    'warnStray',
    'warnStaticLearned',
  ),
}).createMachine({
  id: 'route',
  initial: 'inTable',
  states: {
    inTable: {
      initial: 'up',
      exit: 'leaveTable',
      on: {
        fail: [
          { guard: 'isReported', target: '.down', actions: 'MSG_RTC_DOWN' },
          { target: '.down' },
        ],
        recover: [{ guard: 'isReported', target: '.up', actions: 'MSG_RTC_UP' }, { target: '.up' }],
        learn: [
          { guard: 'isStatic', actions: ['keepAlive', 'warnStaticLearned'] },
          { actions: 'keepAlive' },
        ],
        setTimeout: { actions: 'setDeadline' },
        remove: [
          { guard: 'isReported', target: 'removed', actions: 'MSG_RTC_REMOVED' },
          { target: 'removed' },
        ],
        replace: { target: 'replaced', actions: ['leak', 'MSG_RTC_REMOVED'] },
        release: { target: 'freed', actions: 'MSG_RTC_REMOVED' },
      },
      states: {
        up: {
          tags: 'UP',
          on: {
            send: [
              { guard: 'isReject', actions: 'EHOSTDOWN' },
              { guard: 'isBlackhole', actions: 'discard' },
              { guard: 'isLocal', actions: 'deliverLocally' },
              { guard: 'hasEntry', actions: 'passToEntry' },
              { actions: 'dropUnresolved' },
            ],
            due: [askEntry, { target: '#route.expired' }],
            expire: '#route.expired',
          },
        },
        down: {
          on: {
            send: { actions: 'EHOSTDOWN' },
            confirm: { target: 'up', actions: 'MSG_RTC_UP' },
            due: [askEntry, { target: '#route.expired', actions: 'warnNoUp' }],
            expire: { target: '#route.expired', actions: 'warnNoUp' },
          },
        },
      },
    },
    expired: { tags: 'EXPIRED', entry: 'MSG_RTC_EXPIRED', on: outsideTable },
    removed: { on: outsideTable },
    replaced: {
      on: {
        fail: { guard: 'isReported', actions: ['MSG_RTC_DOWN', 'warnStray'] },
        recover: { guard: 'isReported', actions: ['MSG_RTC_UP', 'warnStray'] },
        release: 'freed',
      },
    },
    freed: { type: 'final', entry: 'free' },
  },
});
