import { createInspector } from '@statelyai/inspect';
import { readTrace, simulate, type ObjectMessage } from 'procsync';
import * as exported from 'procsync/machines';
import {
  bridgeToXStateInspect,
  toMermaid,
  toMermaidSequence,
  toPerfetto,
  toStately,
} from 'procsync/viewers';
import { describe, expect, test } from 'vitest';
import { createMachine, StateMachine } from 'xstate';
import framePipeline from '../../examples/frame-pipeline.js';
import { pathfinder } from '../../examples/pathfinder.js';
import { traceOf } from '../streams/traced.js';

const machines = Object.values(exported).filter((each) => each instanceof StateMachine);

describe('the inspect option', () => {
  test('feeds @statelyai/inspect each actor, its events and its snapshots', async () => {
    const sent: any[] = [];
    const inspector = createInspector(
      { send: (event) => sent.push(event) },
      { serializationDepthLimit: 20 },
    );
    simulate(pathfinder('gateMutex'), { until: '400ms', inspect: inspector.inspect });
    // The package converts each event in a timer of its own.
    await new Promise((done) => setTimeout(done, 5));

    const actors = sent.filter(({ type }) => type === '@xstate.actor');
    const bus = sent.filter(({ sessionId }) => sessionId === 'lander.bus');
    expect(bus[0]).toMatchObject({
      type: '@xstate.actor',
      name: 'gateMutex',
      parentId: 'lander',
      snapshot: { value: 'free' },
    });
    expect(bus.findLast(({ type }) => type === '@xstate.event')).toMatchObject({
      sourceId: 'lander.busManager',
      event: { type: 'enter' },
    });
    expect(bus.at(-1).snapshot).toEqual({
      status: 'active',
      value: { held: 'contended' },
      context: { owner: 'lander.weather', depth: 1, waiters: ['lander.busManager'] },
    });
    for (const { sessionId, definition } of actors) {
      const machine = createMachine(JSON.parse(definition));
      expect(machine.config).toEqual(
        JSON.parse(JSON.stringify(machines.find(({ id }) => id === machine.id).config)),
      );
      const { snapshot } = sent.findLast(
        (event) => event.sessionId === sessionId && event.snapshot,
      );
      expect(machine.resolveState(snapshot).value).toEqual(snapshot.value);
    }
  });

  test("gives an object's answers as events with that object as their source", () => {
    const events: string[] = [];
    simulate(pathfinder('gateMutex'), {
      until: '130ms',
      inspect(inspected) {
        if (inspected.type !== '@xstate.event') return;
        const { sourceRef, actorRef, event } = inspected;
        const ends = [sourceRef?.sessionId, actorRef.sessionId];
        if (ends.includes('lander.cycle') && ends[0])
          events.push(`${ends.join(' → ')}: ${event.type}`);
      },
    });
    expect(events).toEqual([
      'lander.busManager → lander.cycle: pend',
      'lander.cycle → lander.busManager: block',
      'lander.timer → lander.cycle: post',
      'lander.cycle → lander.busManager: wake',
    ]);
  });

  test('refuses the inspector itself in place of its inspect', () => {
    expect(() =>
      simulate(pathfinder('gateMutex'), { inspect: createInspector({ send() {} }) as never }),
    ).toThrow(/takes no events/);
  });
});

test('the bridge says so if @xstate/inspect has not been started', () => {
  expect(() => simulate(pathfinder('gateMutex'), { observe: bridgeToXStateInspect })).toThrow(
    '@xstate/inspect is not running',
  );
});

test("Perfetto's slices add up to the run's own CPU times, and each flow has both its ends", () => {
  const lines: string[] = [];
  const { threads } = simulate(pathfinder('gateMutexPri'), {
    until: '1s',
    trace: (line) => lines.push(line),
  });
  const { traceEvents } = JSON.parse(toPerfetto(readTrace(lines.join('\n'))));
  const of = (phase: string) => traceEvents.filter(({ ph }) => ph === phase);
  for (const { thread, cpuTime } of threads) {
    const { tid } = of('M').find(({ args }) => `lander.${args.name}` === thread);
    const runs = of('X').filter((slice) => slice.tid === tid && slice.name === 'running');
    expect(1000 * runs.reduce((sum, { dur }) => sum + dur, 0)).toBe(cpuTime);
  }
  expect(of('s').length).toBeGreaterThan(8);
  expect(of('f').map(({ id }) => id)).toEqual(of('s').map(({ id }) => id));
  expect(of('C').map(({ args }) => args.priority)).toEqual([1, 3, 1]);
  expect(of('C')[1]).toMatchObject({ name: 'weather', ts: 375_000 });
});

test("the code for Stately's editor makes each machine again", () => {
  for (const machine of machines) {
    const code = toStately(machine)
      .replace(/^import .*/, '')
      .replace('export const machine =', 'return');
    const again = new Function('createMachine', code)(createMachine);
    expect([again.id, again.stateIds, again.events]).toEqual([
      machine.id,
      machine.stateIds,
      machine.events,
    ]);
  }
});

test('Mermaid gets nested and parallel states, ordered guards, and names as text', () => {
  const machine = createMachine({
    id: 'door',
    initial: 'shut',
    states: {
      shut: {
        entry: 'latch',
        on: { 'push; "hard"': [{ guard: 'isLocked', actions: 'rattle' }, 'open'] },
      },
      open: { type: 'parallel', states: { light: {}, '<b>': {} }, after: { 500: 'gone' } },
      gone: { type: 'final' },
    },
  });
  expect(toMermaid(machine).split('\n')).toEqual([
    'stateDiagram-v2',
    '  [*] --> s1',
    '  state "shut" as s1',
    '  s1 : entry / latch<br>push#59; #34;hard#34;(1) [isLocked] / rattle',
    '  state "open" as s2 {',
    '    state "light" as s3',
    '    --',
    '    state "#60;b#62;" as s4',
    '  }',
    '  state "gone" as s5',
    '  s5 --> [*]',
    '  s1 --> s2 : push#59; #34;hard#34;(2) [else]',
    '  s2 --> s5 : after 500',
    '',
  ]);
});

test('messages make a Mermaid sequence diagram', () => {
  const messages: ObjectMessage[] = [];
  simulate(pathfinder('gateMutex'), {
    until: '140ms',
    observe: (_, messages$) => messages$.subscribe((message) => messages.push(message)),
  });
  const ofBus = messages.filter(({ from, to }) => from === 'lander.bus' || to === 'lander.bus');
  expect(toMermaidSequence(ofBus).split('\n')).toEqual([
    'sequenceDiagram',
    '  participant p0 as lander.busManager',
    '  participant p1 as lander.bus',
    '  p0->>p1: enter',
    '  p1-->>p0: reply(0)',
    '  p0->>p1: leave(key#58; 0)',
    '',
  ]);
});

test("a message's flow leads from its sender to the reader that it woke on another core", () => {
  const { traceEvents } = JSON.parse(
    toPerfetto(readTrace(traceOf(framePipeline, { until: '20ms' }))),
  );
  const threadOf = ({ tid }) =>
    traceEvents.find((each) => each.ph === 'M' && each.tid === tid).args.name;
  const [starts, ends] = ['s', 'f'].map((phase) =>
    traceEvents.filter(({ ph }) => ph === phase).map(threadOf),
  );
  expect(starts.map((from, i) => `${from} → ${ends[i]}`)).toEqual(
    expect.arrayContaining(['capture → filter', 'filter → display']),
  );
});

test('an arrow across a border stands outside every state, since Mermaid would move its ends there', () => {
  const text = toMermaid(exported.semaphoreMachine);
  const [, empty] = /state "empty" as (\w+)/.exec(text);
  expect(text).toMatch(new RegExp(`^  ${empty} --> \\w+ : post / increment$`, 'm'));
});
