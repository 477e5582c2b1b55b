import { readFileSync } from 'node:fs';
import { defineSystem, simulate, type ObjectMessage } from 'procsync';
import { expect, test } from 'vitest';
import hungBoot from '../../examples/hung-boot.js';
import { pathfinder } from '../../examples/pathfinder.js';
import type { RunText } from '../../host/inspector-text.js';
import { MessageLogReader, MessageLogWriter } from '../../inspector/message-log.js';
import { SequenceRows, type Detail } from '../../inspector/recording/sequence-rows.js';
import { opened, record } from './recorded.js';

const handOver = defineSystem({ name: 'hand-over' }, (system) => {
  const cpu = system.processor('cpu');
  const ready = cpu.semaphore('ready');
  cpu.task('taker', { priority: 2 }, () => ready.pend(5));
  cpu.task('giver', { priority: 1 }, () => ready.post());
});

function rowsOf(text: RunText, detail: Detail): string[] {
  const rows = new SequenceRows(opened(text), detail);
  rows.catchUp();
  return rows.all.map(({ from, to, label }) => {
    const ends = [from, to].filter(Boolean).map(({ host, member }) => member ?? host);
    return `${ends.join(' → ')}: ${label}`;
  });
}

test("the arrows between a model's objects are their messages", () => {
  expect(rowsOf(record(handOver), 'objects')).toEqual([
    'cpu: boots',
    'cpu.taker → cpu.ready: pend(timeout: 5)',
    'cpu.ready → cpu.taker: block(purpose: signal, timeout: 5)',
    'cpu.giver → cpu.ready: post',
    'cpu.ready → cpu.taker: wake(true, by: giver)',
  ]);
});

test('with internals, every message of the run has its row, in order', () => {
  const expected: string[] = [];
  simulate(handOver, {
    observe: (_, messages$) =>
      messages$.subscribe(({ from, to, event }) =>
        expected.push(`${from === to ? from : `${from} → ${to}`}: ${event.type}`),
      ),
  });
  const rows = rowsOf(record(handOver), 'internals').filter((row) => row !== 'cpu: boots');
  expect(rows.map((row) => row.replace(/(?<=: \w+)\(.*$/, ''))).toEqual(expected);
});

test('between threads, a message leads from the thread whose step sent it', () => {
  expect(rowsOf(record(pathfinder('gateMutexPri'), '400ms'), 'threads')).toEqual(
    expect.arrayContaining([
      'lander.timer → lander.busManager: cycle.post: wake',
      'lander.busManager → lander.weather: bus.enter: inherit',
    ]),
  );
});

test("a library's answers to its own caller are no arrows between cores", () => {
  const text = record(hungBoot);
  const betweenCores = (rows: string[]) => rows.filter((row) => /^(\w+)\S* → (?!\1)/.test(row));
  const arrows = betweenCores(rowsOf(text, 'threads'));
  expect(arrows).toContain('host.main → dsp: mark: start');
  expect(arrows).toEqual(betweenCores(rowsOf({ trace: text.trace }, 'threads')));
});

test('a trace with no messages has its wake-ups drawn from its events', () => {
  expect(rowsOf({ trace: record(handOver).trace }, 'threads')).toEqual([
    'cpu: boots',
    'cpu.giver → cpu.taker: ready.post',
  ]);
});

test("the first release's trace opens whole, with its arrows", () => {
  const trace = readFileSync(new URL('../fixtures/v1/trace.jsonl', import.meta.url), 'utf8');
  expect(rowsOf({ trace: [trace] }, 'threads').filter((row) => row.includes('→'))).not.toEqual([]);
});

test(
  'the log gives each message back, past the count of those that it numbers',
  { tags: 'slow' },
  () => {
    const messages = Array.from({ length: 120_000 }, (_, i): ObjectMessage => {
      return { from: 'a', to: 'b', event: { type: 'post', value: `line\n${i % 60_000}` } };
    });
    const writer = new MessageLogWriter();
    const text = messages.map((message, i) => `${writer.lineOf(message, i + 1)}\n`).join('');
    expect(JSON.stringify(new MessageLogReader().read(text))).toBe(
      JSON.stringify(messages.map((message, index) => ({ index, message }))),
    );
  },
);
