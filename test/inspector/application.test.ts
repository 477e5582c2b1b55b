import { defineSystem } from 'procsync';
import { createInspector } from 'procsync/inspect';
import { createKeyedGate, runLive } from 'procsync/live';
import { expect, test } from 'vitest';
import { assign, createActor, createMachine, fromPromise, waitFor } from 'xstate';
import { inspectApplication, type Inspector } from '../../inspector/application/inspector.js';
import { chartOf } from '../../inspector/charts/chart.js';
import { Loader } from '../../inspector/recording/loader.js';

/** What a page has of an application once `run` is over. */
async function recordingOf(run: (inspect: Inspector) => unknown, options = {}) {
  let loader!: Loader;
  const inspector = inspectApplication(options, () => ({
    url: Promise.resolve(''),
    send(message) {
      if (message.type === 'begin') loader = new Loader();
      else if (message.type === 'text') loader.write(message.text);
    },
    async close() {},
  }));
  await run(inspector);
  await inspector.close();
  expect(loader.fault).toBeUndefined();
  return loader.recording!;
}

test('machines that share an id keep their own charts, and one that never starts is not shown', async () => {
  const machineWith = (state: string) =>
    createMachine({
      id: 'form',
      initial: 'idle',
      states: { idle: { on: { go: `#form.${state}` } }, [state]: {} },
    });
  const { objects } = await recordingOf((inspect) => {
    createActor(machineWith('unused'), { inspect });
    for (const state of ['a', 'b', 'a']) createActor(machineWith(state), { inspect }).start();
  });
  const shown = [...objects.byId.values()].map(({ id, created }) => {
    const [idle] = chartOf(objects.charts.get(created.machine!)!).root.children;
    return [id, created.machine, idle.transitions[0].targets[0].key];
  });
  expect(shown).toEqual([
    ['form', 'form', 'a'],
    ['form#2', 'form#2', 'b'],
    ['form#3', 'form', 'a'],
  ]);
});

test('an actor that is invoked again, and the gate of a key, come back under their names', async () => {
  const gates = createKeyedGate({ name: 'rows' });
  const invoke = { id: 'save', src: fromPromise(() => gates.hold(7, () => {})), onDone: 'idle' };
  const states = { idle: { on: { save: 'saving' } }, saving: { invoke } };
  const { objects } = await recordingOf(async (inspect) => {
    const actor = createActor(createMachine({ id: 'editor', initial: 'idle', states }), {
      inspect,
    }).start();
    for (let i = 0; i < 3; i++) {
      actor.send({ type: 'save' });
      await waitFor(actor, ({ value }) => value === 'idle');
    }
  });
  expect([...objects.byId.values()].map(({ id, exists }) => [id, exists.last])).toEqual([
    ['editor', true],
    ['save', false],
    ['rows[7]', false],
  ]);
});

test('past its history the page starts afresh, with the present context', async () => {
  const on = { add: { actions: assign({ count: ({ context }) => context.count + 1 }) } };
  const { events, objects } = await recordingOf(
    (inspect) => {
      const actor = createActor(createMachine({ id: 'counter', context: { count: 0 }, on }), {
        inspect,
      }).start();
      for (let i = 0; i < 500; i++) actor.send({ type: 'add' });
    },
    { history: 100 },
  );
  expect(events.length).toBeLessThan(120);
  expect(objects.byId.get('counter')!.states.last!.data).toMatchObject({ context: { count: 500 } });
});

test('it takes a system in real time too', async () => {
  const system = defineSystem({ name: 'live' }, (built) => {
    const cpu = built.processor('cpu');
    const ready = cpu.semaphore('ready');
    cpu.task('poster', () => ready.post());
  });
  const { objects } = await recordingOf((inspect) => runLive(system, { inspect }).result);
  expect(objects.byId.get('cpu.ready')!.states.last).toMatchObject({
    state: 'available',
    data: { context: { count: 1 } },
  });
});

test.each([
  [{ prot: 1 }, /mean 'port'/],
  [{ port: -1 }, /not valid as a port/],
  [{ history: 1 }, /not valid as a history/],
])('the options %j are refused', (options, message) => {
  expect(() => createInspector(options as never)).toThrow(message);
});
