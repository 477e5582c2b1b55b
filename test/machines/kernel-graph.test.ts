import * as machines from 'procsync/machines';
import { expect, test } from 'vitest';
import { createActor, type AnyStateMachine } from 'xstate';
import { getShortestPaths, getStateNodes } from 'xstate/graph';

/** The event with each combination of its facts. */
function variants(type: string, facts = '', choices: Record<string, unknown[]> = {}) {
  const booleans = facts.split(' ').filter(Boolean);
  const fields = [...booleans.map((fact) => [fact, [false, true]]), ...Object.entries(choices)];
  return (fields as [string, unknown[]][]).reduce(
    (events, [field, values]) =>
      events.flatMap((event) => values.map((value) => ({ ...event, [field]: value }))),
    [{ type }],
  );
}

const all = (types: string, facts?: string, choices?: Record<string, unknown[]>) =>
  types.split(' ').flatMap((type) => variants(type, facts, choices));

const caller = ['task', 'hwi'];
const GATE = [
  ...all('enter', 'isOwner outranksOwner', { caller }),
  ...all('leave', 'isNestedKey isOutermost isLast'),
  ...all('delete'),
];
const PERMITS = [...all('post withdraw', 'isLast'), ...all('reset', 'isZero'), ...all('delete')];

const EVENTS = {
  schedulerMachine: [
    ...all('boot start halt yield'),
    ...all('disable enable', '', { lock: ['hwi', 'swi', 'task'] }),
    ...['hwiWaits', 'swiWaits', 'taskWaits'].map((fact) => ({ type: 'schedule', [fact]: true })),
  ],
  taskMachine: [...all('start wake', 'isInactive'), ...all('dispatch block exit delete')],
  swiMachine: all('post inc dispatch return delete'),
  hwiMachine: all('raise dispatch return disable delete'),
  timerMachine: all('start stop delete'),
  driverMachine: [...all('transfer delete'), ...all('started', 'isLost')],
  clockMachine: [...all('start stop delete'), ...all('due', 'isPeriodic')],
  semaphoreMachine: [...all('pend', 'canWait isLast', { caller }), ...PERMITS],
  semMachine: [...all('pend pendBinary', 'canWait isLast', { caller }), ...PERMITS],
  eventMachine: [...all('pend post', 'matches', { caller }), ...all('delete')],
  mailboxMachine: [...all('gotSlot gotMessage', 'isLast'), ...all('delete')],
  queueMachine: [...all('change', 'isAtomic'), ...all('finish clear delete')],
  gateHwiMachine: GATE,
  gateSwiMachine: GATE,
  gateTaskMachine: GATE,
  gateAllMachine: GATE,
  gateMutexMachine: GATE,
  gateMutexPriMachine: GATE,
  gateNullMachine: GATE,
};

test.each(Object.keys(EVENTS))(
  'xstate/graph reaches every lasting state of %s, by paths that a plain actor can follow',
  (name) => {
    const machine: AnyStateMachine = Reflect.get(machines, name);
    const paths = getShortestPaths(machine, {
      events: EVENTS[name],
      serializeState: ({ value }) => JSON.stringify(value),
    });
    const unreached = getStateNodes(machine).filter(({ path, always }) => {
      const value = path
        .slice(0, -1)
        .reduceRight((inner, key) => ({ [key]: inner }), path.at(-1) as unknown);
      return !always && !paths.some(({ state }) => state.matches(value));
    });
    expect(unreached.map(({ id }) => id)).toEqual([]);

    for (const { steps, state } of paths) {
      const actor = createActor(machine).start();
      for (const { event } of steps.slice(1)) actor.send(event);
      expect(actor.getSnapshot().value).toEqual(state.value);
    }
  },
);
