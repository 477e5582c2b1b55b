/** @module-tag slow */
import { simulate } from 'procsync';
import { createEvent, createGate, createMailbox, createSemaphore, runLive } from 'procsync/live';
import * as machines from 'procsync/machines';
import { expect, test } from 'vitest';
import { modelOf, onOneCore } from './behaviour/in-a-system.js';
import { chosen } from './behaviour/oracles.js';
import { scenariosOf, SPECS } from './behaviour/scenarios.js';
import { describeBehaviour, expectPassed, isKeyable } from './behaviour/suite.js';
import { playWithActors } from './behaviour/with-actors.js';
import { playWithPromises } from './behaviour/with-promises.js';

const until = '20s';

/** A SemProcess or a GateProcess. */
const declareKeyed = (processor, { kind, ...options }, delegate) =>
  processor[kind === 'semaphore' ? 'semProcess' : 'gateProcess']('object', {
    ...options,
    key: 1,
    delegate,
  });

const processPerCaller = (system, spec) => (caller) => {
  const processor = system.processor(`process${caller}`);
  return { processor, object: declareKeyed(processor, spec, 'keyed') };
};

describeBehaviour('the simulated platform', {
  noGateTimeouts: true,
  play: (scenario) => expectPassed(simulate(modelOf(scenario), { until })),
});

describeBehaviour('the live platform', {
  noGateTimeouts: true,
  play: async (scenario) => expectPassed(await runLive(modelOf(scenario), { until }).result),
});

describeBehaviour('a primitive that stands alone', {
  has: ({ kind }) => kind !== 'gateMutex',
  play(scenario) {
    const { kind, ...options } = scenario.spec;
    const create = {
      semaphore: createSemaphore,
      gateMutexPri: createGate,
      event: createEvent,
      mailbox: createMailbox,
    };
    const object = create[kind](options);
    return playWithPromises(scenario, () => object);
  },
});

describeBehaviour('actor logic', {
  has: ({ kind }) => kind !== 'gateMutex',
  play: playWithActors,
});

describeBehaviour('actor logic that is persisted and restored after each call', {
  has: ({ kind }) => kind !== 'gateMutex',
  play: (scenario) => playWithActors(scenario, { restores: true }),
});

describeBehaviour('the keyed delegate', {
  has: isKeyable,
  noGateTimeouts: true,
  play: (scenario) => expectPassed(simulate(modelOf(scenario, processPerCaller), { until })),
});

describeBehaviour('the SYS/BIOS delegate', {
  has: (spec) => (spec.kind === 'semaphore' ? isKeyable(spec) : spec.kind === 'gateMutexPri'),
  noGateTimeouts: true,
  play(scenario) {
    const declare = (system, spec) => {
      const processor = system.processor('cpu');
      const object = declareKeyed(processor, spec, 'SYS/BIOS');
      return () => ({ processor, object });
    };
    expectPassed(simulate(modelOf(scenario, declare), { until }));
  },
});

test('the scenarios reach every action by which a statechart queues, grants or refuses a task', () => {
  SPECS.forEach((spec) => scenariosOf(spec));
  const elsewhere = /^(A_|report|refuse|overwrite|boostOwner|restorePriority|letPass|makeWait)/;
  const actions = ['semaphore', 'gateMutex', 'gateMutexPri', 'event', 'mailbox'].flatMap((id) =>
    Object.keys(Reflect.get(machines, `${id}Machine`).implementations.actions)
      .filter((action) => !elsewhere.test(action))
      .map((action) => `${id}.${action}`),
  );
  expect([...chosen].sort()).toEqual(actions.sort());
});

test.each([
  ['ignores priorities', SPECS[2], { mode: 'counting' }],
  ['counts when it should be binary', SPECS[1], { mode: 'counting' }],
])('the suite fails a semaphore that %s', async (_, spec, flaw) => {
  const scenarios = scenariosOf(spec);
  const flawed = (system) => onOneCore(system, { ...spec, ...flaw } as never);
  const ends = scenarios.map((each) => simulate(modelOf(each, flawed), { until: '1s' }).end);
  expect(ends).toContain('failed');
});
