import { defineSystem, readTrace, simulate, TraceError, work } from 'procsync';
import { describe, expect, test } from 'vitest';
import { createActor, createMachine } from 'xstate';
import { everything, traceOf } from './traced.js';

const options = { until: '4ms' };
const text = traceOf(everything, options);
const lines = text.trimEnd().split('\n');
const trace = readTrace(text);
const ofType = (wanted, { events } = trace) =>
  events.filter(({ type }) => type === wanted).map(Object);

const oneTask = (body) =>
  defineSystem({ name: 'one' }, (system) => {
    const cpu = system.processor('cpu');
    const box = cpu.mailbox('box', { capacity: 9 });
    cpu.task('t', () => body(box));
  });

describe('a trace', () => {
  test('gives back the events of its run', () => {
    const live = [];
    simulate(everything, {
      ...options,
      trace: () => {},
      observe: (events$) => events$.subscribe((event) => live.push(JSON.stringify(event))),
    });
    expect(trace.header).toEqual({
      format: 'procsync-trace',
      version: 1,
      system: 'everything µ',
      seed: 1,
    });
    expect(trace.events.map((event) => ({ ...event, cause: undefined }))).toEqual(
      live.map((json) => JSON.parse(json)),
    );
  });

  test('stands alone: it has the charts, the source lines and the cause of each wake', () => {
    const charts = new Map(ofType('chart').map(({ definition }) => [definition.id, definition]));
    for (const { machine } of ofType('create')) expect(!machine || charts.has(machine)).toBe(true);
    expect(createActor(createMachine(charts.get('task'))).getSnapshot().value).toBe('created');
    expect(new Set(ofType('call').map(({ site }) => site.file.split('/').at(-1)))).toEqual(
      new Set(['traced.ts']),
    );
    const wake = ofType('wake').find(({ thread }) => thread === 'dsp.drain');
    expect(trace.events[wake.cause]).toMatchObject({
      type: 'call',
      object: 'dsp.sem',
      name: 'post',
    });
  });

  test('is written as the run goes', () => {
    const [written, seen] = [[], []];
    const model = oneTask(function* () {
      for (let i = 0; i < 2; i++) seen.push((yield* work(1), written.length));
    });
    simulate(model, { trace: (line) => written.push(line) });
    expect(seen[0]).toBeGreaterThan(1);
    expect(seen[1]).toBeGreaterThan(seen[0]);
  });

  test('notes what JSON cannot hold', () => {
    const cyclic = { self: null };
    cyclic.self = cyclic;
    const model = oneTask(function* (box) {
      for (const value of [cyclic, 10n, NaN, () => {}, 'x'.repeat(2005)]) yield* box.post(value);
    });
    expect(ofType('call', readTrace(traceOf(model))).map(({ args }) => args[0])).toEqual([
      { self: '[circular]' },
      '[10]',
      '[NaN]',
      '[function]',
      `${'x'.repeat(2000)}[cut: 5 more]`,
    ]);
  });

  test('of a failed run is whole, and ends with its findings', () => {
    const model = oneTask(function* () {
      throw new Error('oops');
    });
    expect(readTrace(traceOf(model)).events.at(-1)).toMatchObject({
      type: 'end',
      reason: 'failed',
      findings: [{ kind: 'exception' }],
    });
  });
});

describe('reading', () => {
  test.each([
    ['Windows line ends', text.replaceAll('\n', '\r\n')],
    ['a byte order mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16, as PowerShell saves', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['blank lines', `\n${text.replaceAll('\n', '\n\n')}`],
    ['no last line end', text.trimEnd()],
  ])('%s change nothing', (_, source) => {
    expect(readTrace(source)).toEqual(trace);
  });

  const withLine = (index, line) => lines.with(index, line).join('\n');

  test.each([
    ['is empty', '', /not a procsync trace: it is empty/],
    ['is other JSON', '{"name":"package"}', /not a procsync trace.*--trace/],
    ['is no text', new Uint8Array([0x89, 0x50, 0x4e, 0x47, 0, 1]), /not a procsync trace/],
    ['is newer', text.replace('"version":1', '"version":2'), /version 2.*Update procsync/],
    ['has a text for a seed', text.replace('"seed":1', '"seed":"n/a"'), /damaged: its header/],
    ['stops between lines', lines.slice(0, 200).join('\n'), /cut short.*line 200/],
    ['stops inside a line', text.slice(0, -4), /cut short/],
    ['has a broken line', withLine(99, '[1,'), /damaged: line 100 is not JSON/],
    ['has an unknown shape', withLine(99, '[999,0]'), /damaged: line 100/],
    [
      'has a text for a number',
      `${lines[0]}\n{"shape":"work","numbers":["duration"],"values":[]}\n[0,0,"5"]\n[0,0,5]`,
      /damaged: line 3 has no number for duration/,
    ],
    ['has a second trace after it', text + text, /damaged/],
  ])('a file that %s is refused', (_, source, message) => {
    expect(() => readTrace(source)).toThrow(TraceError);
    expect(() => readTrace(source)).toThrow(message);
  });

  test('partial reads as far as a cut trace goes', () => {
    const { events, cutShort } = readTrace(text.slice(0, -4), { partial: true });
    expect(events).toEqual(trace.events.slice(0, -1));
    expect(cutShort).toMatch(/cut short/);
  });
});
