import { defineSystem, work } from 'procsync';
import { check } from 'procsync/testing';
import { expect, test } from 'vitest';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { LocalMemory } from '../../actors/runtime/local-memory.js';
import { runCpu } from '../support/model.js';
import { opened, pool, runCores, send } from './cores.js';

test('a second access in one step fails, unless the step is covered', () => {
  const driver = { steps: 0 };
  const memory = new LocalMemory(new SeededChooser(1), driver);
  const [segment, by] = [memory.segment('test', 64), { access() {} }];
  segment.write(by, 0, 1);
  expect(() => segment.read(by, 4)).toThrow('a second, uncovered access to test');
  driver.steps++;
  memory.cover();
  expect([segment.read(by, 0), segment.bytes(0, 4)[0], segment.read(by, 4)]).toEqual([1, 1, 0]);
});

test("a put is recorded with its lock, its memory and a write to the receiver's doorbell", () => {
  const written = new Set();
  let isPutting = false;
  const observe = (events$) =>
    events$.subscribe(({ type, thread, name, object, mode }) => {
      if (thread !== 'a.main') return;
      if (type === 'call') isPutting = name === 'MessageQ.put';
      if (type === 'access' && isPutting && mode === 'write') written.add(object);
    });
  const a = function* (cpu) {
    yield* pool(cpu);
    yield* send(cpu, yield* opened(cpu.messageQ, 'q'));
  };
  runCores({ a, b: (cpu) => cpu.messageQ.create('q') }, { observe });
  expect([...written].sort()).toEqual(['SR0', 'SR0 side table', 'b', 'hardware locks']);
});

test('a model that never uses IPC has none of its objects', () => {
  const kinds = [];
  const observe = (events$) =>
    events$.subscribe(({ type, kind }) => type === 'create' && kinds.push(kind));
  runCpu((cpu) => void cpu.task('main', () => work(1)), { observe });
  expect(kinds).not.toContain('ipc');
});

test(
  'a search proves that two cores connect under ALL, in every order',
  { tags: 'slow' },
  async () => {
    const model = defineSystem({ name: 'two', procSync: 'ALL' }, (system) => {
      for (const cpu of [system.processor('a'), system.processor('b')])
        cpu.main(() => cpu.ipc.start());
    });
    expect(await check(model, { budget: '10min' })).toMatchObject({ verdict: 'passed' });
  },
);
