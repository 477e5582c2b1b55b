import { callerGuards, type Caller } from '../caller.js';
import { effects } from '../effects.js';
import { factsOf } from '../facts.js';
import { setup } from '../setup.js';

/** `hasNext`: another task waits for its turn. */
export type DriverEvent =
  | { type: 'transfer'; caller: Caller }
  /** The device has taken the transfer. `isLost`: its interrupt will never come. */
  | { type: 'started'; isLost: boolean; hasTimeout: boolean }
  /** From its interrupt. */
  | { type: 'complete'; hasNext: boolean }
  /** A task has timed out or was deleted. `isUnderWay`: its transfer is the one that the device has. */
  | { type: 'withdraw'; isUnderWay: boolean; hasNext: boolean }
  | { type: 'delete' };

const refusals = [
  { guard: 'notFromTask', actions: 'A_badContext' },
  { guard: 'holdsLock', actions: 'A_pendTaskDisabled' },
] as const;

/** A blocking driver: a task starts a transfer and waits for its interrupt. Tasks take turns. */
export const driverMachine = setup({
  types: { events: {} as DriverEvent },
  guards: {
    ...callerGuards,
    ...factsOf<DriverEvent>()('isLost', 'hasNext', 'isUnderWay'),
    isLostForGood: ({ event }) => event.type === 'started' && event.isLost && !event.hasTimeout,
    isUnderWayWithNext: ({ event }) =>
      event.type === 'withdraw' && event.isUnderWay && event.hasNext,
  },
  actions: effects(
    'enqueue',
    'dequeue',
    'startFirst',
    'interruptLater',
    'wakeFirst',
    'cancelTransfer',
    'reportLoss',
    'refuseWithWaiters',
    'A_badContext',
    'A_pendTaskDisabled',
  ),
}).createMachine({
  id: 'driver',
  initial: 'idle',
  states: {
    idle: {
      on: {
        transfer: [...refusals, { target: 'busy', actions: 'enqueue' }],
        delete: 'deleted',
      },
    },
    busy: {
      initial: 'starting',
      on: {
        transfer: [...refusals, { actions: 'enqueue' }],
        withdraw: [
          {
            guard: 'isUnderWayWithNext',
            target: '.starting',
            actions: ['cancelTransfer', 'dequeue'],
          },
          { guard: 'isUnderWay', target: 'idle', actions: ['cancelTransfer', 'dequeue'] },
          { actions: 'dequeue' },
        ],
        delete: { actions: 'refuseWithWaiters' },
      },
      states: {
        starting: {
          entry: 'startFirst',
          on: {
            started: [
              { guard: 'isLostForGood', target: 'stalled', actions: 'reportLoss' },
              { guard: 'isLost', target: 'stalled' },
              { target: 'transferring', actions: 'interruptLater' },
            ],
          },
        },
        transferring: {
          on: {
            complete: [
              { guard: 'hasNext', target: 'starting', actions: 'wakeFirst' },
              { target: '#driver.idle', actions: 'wakeFirst' },
            ],
          },
        },
        stalled: {},
      },
    },
    deleted: { type: 'final' },
  },
});
