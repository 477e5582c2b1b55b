// Runs in an installed project, and goes through the parts that call XState and RxJS themselves.
import assert from 'node:assert/strict';
import { createGate, createSemaphore, fromGate, holdMap, gateLogic } from 'procsync/live';
import { semaphoreMachine } from 'procsync/machines';
import { checkGate } from 'procsync/testing';
import { toMermaid } from 'procsync/viewers';
import { lastValueFrom, of, toArray } from 'rxjs';
import { createActor, createMachine, sendTo, SimulatedClock, toPromise } from 'xstate';

const doubled = holdMap(createSemaphore({ count: 1 }), async (value) => 2 * value);
assert.deepEqual(await lastValueFrom(of(1, 2, 3).pipe(doubled, toArray())), [2, 4, 6]);

const editor = createMachine({
  initial: 'waiting',
  states: {
    waiting: { invoke: { src: fromGate(createGate()) }, on: { 'gate.entered': 'inside' } },
    inside: { type: 'final' },
  },
  output: 'entered',
});
assert.equal(await toPromise(createActor(editor).start()), 'entered');

const asker = createMachine({
  initial: 'waiting',
  states: {
    waiting: {
      entry: sendTo(
        ({ system }) => system.get('gate'),
        ({ self }) => ({ type: 'enter', sender: self, timeout: 10 }),
      ),
      on: { 'gate.entered': 'inside', 'gate.timeout': 'late' },
    },
    inside: {},
    late: {},
  },
});
const office = createMachine(
  { invoke: ['gate', 'ann', 'bob'].map((id) => ({ id, systemId: id, src: id })) },
  { actors: { gate: gateLogic, ann: asker, bob: asker } },
);
const clock = new SimulatedClock();
const saved = JSON.stringify(
  createActor(office, { clock: new SimulatedClock() }).start().getPersistedSnapshot(),
);
const { system } = createActor(office, { clock, snapshot: JSON.parse(saved) }).start();
clock.increment(10);
assert.deepEqual(
  ['ann', 'bob'].map((id) => system.get(id).getSnapshot().value),
  ['inside', 'late'],
);

assert.match(toMermaid(semaphoreMachine), /stateDiagram/);

const unguarded = () => ({ acquire: async () => () => {} });
await assert.rejects(checkGate(unguarded), /over-admission/);

console.log('done');
