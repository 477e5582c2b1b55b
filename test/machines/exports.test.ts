import * as exported from 'procsync/machines';
import { describe, expect, test } from 'vitest';
import { createActor, StateMachine, type AnyStateMachine } from 'xstate';

const machines = Object.entries<unknown>(exported).filter(([name]) => name.endsWith('Machine')) as [
  string,
  AnyStateMachine,
][];

test('every machine is exported under a name that ends in Machine, and has an id of its own', () => {
  expect(Object.values(exported).filter((each) => each instanceof StateMachine)).toEqual(
    machines.map(([, machine]) => machine),
  );
  expect(new Set(machines.map(([, { id }]) => id)).size).toBe(machines.length);
  expect(machines.length).toBeGreaterThanOrEqual(17);
});

describe.each(machines)('%s', (_, machine) => {
  test('it starts under plain createActor, with no input', () => {
    const actor = createActor(machine).start();
    expect(actor.getSnapshot().status).toBe('active');
    actor.stop();
  });

  test('its guards and actions all have names, so that its chart is plain JSON', () => {
    const inline = [];
    JSON.stringify(machine.config, (key, value) => {
      if (typeof value === 'function' && key !== 'context') inline.push(key);
      return value;
    });
    expect(inline).toEqual([]);
  });
});

test("a plain actor emits the actions that procsync's runtime performs", () => {
  const actor = createActor(exported.semaphoreMachine, { input: { mode: 'binaryPriority' } });
  const actions = [];
  actor.on('*', ({ type }) => actions.push(type));
  actor.start();
  actor.send({ type: 'pend', caller: 'task', canWait: true, isLast: false });
  expect(actor.getSnapshot().value).toEqual({ unavailable: 'contended' });
  for (let i = 0; i < 3; i++) actor.send({ type: 'post', isLast: true, isFull: false });
  actor.send({ type: 'pend', caller: 'hwi', canWait: true, isLast: true });
  expect(actions).toEqual(['enqueueByPriority', 'handOver', 'increment', 'absorb', 'A_badContext']);
});
