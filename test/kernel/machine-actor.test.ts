import { defineSystem, sleep, work } from 'procsync';
import { replay } from 'procsync/testing';
import { describe, expect, test } from 'vitest';
import { assign, createActor, createMachine, fromPromise, raise, sendTo } from 'xstate';
import { kindsOf, searchCpu, searched } from '../checker/support.js';
import { onlyFinding, runClean, runCpu } from '../support/model.js';
import { expectUndoable } from '../support/undo.js';

const doorWith = (log: (value: unknown) => void = () => {}) =>
  createMachine({
    id: 'door',
    context: ({ input }) => ({ openings: input?.openings ?? 0 }),
    initial: 'closed',
    states: {
      closed: { entry: () => log('closed'), on: { press: 'open' } },
      open: {
        entry: [
          assign({ openings: ({ context }) => context.openings + 1 }),
          ({ context }) => log(`open ${context.openings}`),
        ],
        on: { press: { target: 'open', reenter: true } },
        after: { 5: 'closed' },
      },
    },
  });

test('a machine takes its input and its events, and its after is in virtual time', () => {
  let door;
  const { timeline, end } = runClean((cpu, log) => {
    door = cpu.actor('door', doorWith(log), { input: { openings: 10 } });
    cpu.hwi('button', { at: [1, 4] }, () => door.send({ type: 'press' }));
  });
  expect([timeline, end]).toEqual([['0 closed', '1 open 11', '4 open 12', '9 closed'], 'finished']);
  expect([door.id, door.getSnapshot()]).toEqual([
    'cpu.door',
    { state: 'closed', context: { openings: 12 }, status: 'active', output: undefined, queued: [] },
  ]);
});

test.each([
  [3, ['0 closed', '0 open 1', '0 sent', '5 closed']],
  [1, ['0 sent', '2 closed', '2 open 1', '7 closed']],
])('at priority %i it is scheduled like any task', (priority, expected) => {
  const { timeline } = runClean((cpu, log) => {
    const door = cpu.actor('door', doorWith(log), { priority });
    cpu.task('sender', { priority: 2 }, function* () {
      yield* door.send({ type: 'press' });
      log('sent');
      yield* work(2);
    });
  });
  expect(timeline).toEqual(expected);
});

test('a timer that fell due while the task was held up is cancelled with its state', () => {
  const { timeline } = runClean((cpu, log) => {
    const door = cpu.actor('door', doorWith(log));
    cpu.task('hog', { priority: 2 }, function* () {
      yield* door.send({ type: 'press' });
      yield* sleep(1);
      yield* door.send({ type: 'press' });
      yield* work(9);
    });
  });
  expect(timeline).toEqual(['0 closed', '0 open 1', '10 open 2', '15 closed']);
});

test('an action may make calls, machines send to each other, and a final state ends the task', () => {
  const { timeline } = runClean((cpu, log) => {
    const ready = cpu.semaphore('ready');
    const door = cpu.actor('door', doorWith(log));
    const begin = function* () {
      yield* ready.pend();
      log('ready');
    };
    const porter = createMachine({
      initial: 'idle',
      states: {
        idle: { entry: [begin, raise({ type: 'go' }, { delay: 3 })], on: { go: 'done' } },
        done: { type: 'final', entry: sendTo(door as never, { type: 'press' }) },
      },
    });
    const actor = cpu.actor('porter', porter, { daemon: false });
    cpu.hwi('isr', { at: [2] }, () => ready.post());
    cpu.hwi('late', { at: [4] }, () => actor.send({ type: 'go' }));
  });
  expect(timeline).toEqual(['0 closed', '2 ready', '3 open 1', '8 closed']);
});

test('a machine that must finish, and waits for an event, is left blocked', () => {
  const outcome = runCpu((cpu) => void cpu.actor('door', doorWith(), { daemon: false }));
  expect(onlyFinding(outcome)).toMatchObject({ kind: 'left-blocked', threads: ['cpu.door'] });
});

test('a reset starts it again, without its timers', () => {
  const { timeline } = runCpu((cpu, log) => {
    const door = cpu.actor('door', doorWith(log));
    cpu.main(() => door.send({ type: 'press' }));
    cpu.fault({ kind: 'reset', at: '2ms' });
  });
  expect(timeline).toEqual(['0 closed', '0 open 1', '2 closed', '2 open 1', '7 closed']);
});

test.each([{ actions: () => JSON.parse('?') }, { actions: assign(() => JSON.parse('?')) }])(
  'what an action throws is a finding of its thread (%#)',
  (transition) => {
    const outcome = runCpu((cpu) => {
      const actor = cpu.actor('fragile', createMachine({ on: { go: transition } }));
      cpu.main(() => actor.send({ type: 'go' }));
    });
    expect(onlyFinding(outcome).message).toMatch(/^cpu.fragile threw SyntaxError/);
  },
);

test.each([
  [(cpu) => cpu.actor('a', { initial: 'x' }), /machine of actor 'a' is an object/],
  [(cpu) => cpu.actor('a', createActor(doorWith())), /not an actor/],
  [(cpu) => cpu.actor('a', doorWith(), { priorty: 1 }), /mean 'priority'/],
  [
    (cpu) => cpu.actor('a', createMachine({ invoke: { src: fromPromise(async () => 1) } })),
    /invokes or spawns/,
  ],
])('a bad declaration is named (%#)', (declare, message) => {
  expect(() => runCpu((cpu) => void declare(cpu))).toThrow(message);
});

test('an event with no type is named', () => {
  const outcome = runCpu((cpu) => {
    const door = cpu.actor('door', doorWith());
    cpu.main(() => door.send('press' as never));
  });
  expect(onlyFinding(outcome).message).toBe("cpu.door was sent 'press', which is no event.");
});

test('two machines with one id, and one with an id of ours, each have their own chart', () => {
  const charts: string[] = [];
  const observe = (events$) =>
    events$.subscribe(
      (event) => event.type === 'create' && event.kind === 'machine' && charts.push(event.machine),
    );
  const machines = [doorWith(), doorWith(), createMachine({ id: 'task' }), createMachine({})];
  runClean((cpu) => machines.forEach((machine, i) => cpu.actor(`m${i}`, machine)), { observe });
  expect(charts).toEqual(['door', 'door#2', 'task#2', 'm3']);
});

describe('under check', () => {
  const request = createMachine({
    initial: 'waiting',
    states: {
      waiting: { on: { reply: 'answered' }, after: { 5: 'timedOut' } },
      answered: {},
      timedOut: {},
    },
  });
  const replyingAt = (at: string) =>
    defineSystem({ name: 'request' }, (system) => {
      const cpu = system.processor('cpu');
      const actor = cpu.actor('request', request);
      cpu.hwi('rx', { at: [at] }, () => actor.send({ type: 'reply' }));
      system.invariant('it is answered', () => actor.getSnapshot().state !== 'timedOut');
    });

  test('an event races with a timer that is due at the same time', async () => {
    const result = await searched(replyingAt('5ms'), { time: 'exact' });
    expect(kindsOf(result)).toEqual(['broken-invariant']);
    expect(result.schedule!.map(({ text }) => text).join('\n')).toContain("take('after 5')");
    expect(kindsOf(replay(replyingAt('5ms'), result.replay!))).toEqual(['broken-invariant']);
    expect((await searched(replyingAt('2ms'))).verdict).toBe('passed');
  });

  test.each(['a', 'b'])('either of two senders may come first: %s', async (first) => {
    const order = createMachine({
      initial: 'none',
      states: { none: { on: { a: 'a', b: 'b' } }, a: {}, b: {} },
    });
    const result = await searchCpu(
      (cpu, system) => {
        const actor = cpu.actor('order', order);
        for (const type of ['a', 'b']) cpu.task(type, () => actor.send({ type }));
        system.invariant('the other is first', () => actor.getSnapshot().state !== first);
      },
      { cpu: { kernel: 'Linux' } },
    );
    expect(result.verdict).toBe('failed');
  });

  test('its snapshot, events and timers are undone with the store', () => {
    const system = defineSystem({ name: 'undone' }, (built) => {
      const cpu = built.processor('cpu');
      const door = cpu.actor('door', doorWith());
      cpu.hwi('button', { at: [1, 2, 4, 12, 17, 17.5].map((ms) => `${ms}ms`) }, () =>
        door.send({ type: 'press' }),
      );
    });
    expectUndoable(system);
  });
});
