import { defineSystem, readTrace, simulate, sleep, work, type SystemDefinition } from 'procsync';
import { serveInspector, type ServedInspector } from 'procsync/inspect';
import { toPerfetto } from 'procsync/viewers';
import { NEVER } from 'rxjs';
import { describe, expect, onTestFinished, test } from 'vitest';
import framePipeline from '../../examples/frame-pipeline.js';
import { pathfinder } from '../../examples/pathfinder.js';
import { MessageLogReader } from '../../inspector/message-log.js';
import { gaugesOf } from '../../inspector/recording/gauges.js';
import { Recording } from '../../inspector/recording/recording.js';
import { follow } from './serving.js';

async function feedOf(system: SystemDefinition, until: string, history?: number) {
  let serving: Promise<ServedInspector>;
  simulate(system, {
    until,
    observe: (events$) => void (serving = serveInspector(events$, { port: 0, history })),
  });
  const inspector = await serving;
  onTestFinished(() => inspector.close());
  const feed = await follow(inspector.url);
  await expect.poll(() => feed.messages.at(-1)?.type).toBe('end');
  return readTrace(feed.trace());
}

test('a page that opens late gets the run from its start', async () => {
  const { events } = await feedOf(pathfinder('gateMutex'), '1s');
  expect(events[0].time).toBe(0);
  expect(events.at(-1)).toMatchObject({
    type: 'end',
    findings: [{ kind: 'missed-deadline' }, { kind: 'priority-inversion' }],
  });
});

test('with messages$, each message follows the event that it did, after a fresh start too', async () => {
  let serving: Promise<ServedInspector>;
  simulate(pathfinder('gateMutex'), {
    until: '1s',
    observe: (events$, messages$) =>
      void (serving = serveInspector(events$, { messages$, port: 0, history: 250 })),
  });
  const inspector = await serving;
  onTestFinished(() => inspector.close());
  const feed = await follow(inspector.url);
  await expect.poll(() => feed.messages.at(-1)?.type).toBe('end');
  const { events } = readTrace(feed.trace());
  const pends = new MessageLogReader()
    .read(feed.messages.map(({ messages = '' }) => messages).join(''))
    .filter(({ message }) => message.event.type === 'pend');
  expect(events[0].time).toBeGreaterThan(0);
  expect(pends).not.toEqual([]);
  for (const { index, message } of pends)
    expect(events[index]).toMatchObject({ type: 'call', thread: message.from, name: 'pend' });
});

test.each([100, 137, 250])(
  'past a history of %i events, the feed starts afresh and still stands alone',
  async (history) => {
    const trace = await feedOf(pathfinder('gateMutex'), '470ms', history);
    expect(trace.events[0].time).toBeGreaterThan(0);
    const open = JSON.parse(toPerfetto(trace)).traceEvents.filter(
      ({ ph, ts, dur }) => ph === 'X' && ts + dur === 470_000,
    );
    expect(open.map(({ name }) => name).sort()).toEqual([
      'blocked on bus',
      'ready',
      'running',
      'weather',
    ]);
  },
);

/** What the page knows once the feed has started afresh. */
async function afreshOf(system: SystemDefinition, until: string) {
  const { header, events } = await feedOf(system, until, 100);
  expect(events[0].time).toBeGreaterThan(0);
  const recording = new Recording(header);
  for (const event of events) recording.add(event);
  return recording;
}

describe('a feed that starts afresh', () => {
  test('keeps its spans, and pairs each end with a beginning from before', async () => {
    const system = defineSystem({ name: 'pipelined' }, (system) => {
      const job = system.span('job', { deadline: '25ms' });
      system.processor('cpu').task('task', function* () {
        for (let i = 0; ; i++) {
          yield* job.begin();
          if (i >= 20) yield* job.end();
          yield* work('1ms');
        }
      });
    });
    expect((await afreshOf(system, '100ms')).figures.spans).toMatchObject([
      { span: 'job', deadline: 25e6, open: 20, length: { least: 20e6, worst: 20e6 } },
    ]);
  });

  test('knows that a heap is one, however many processors have it open', async () => {
    const gauges = gaugesOf(await afreshOf(framePipeline, '50ms'));
    expect(gauges.map(({ object }) => object.id)).toEqual([
      'host.HeapMemMP:SR0',
      'host.HeapBufMP:frames',
    ]);
  });

  test('does not bring back the threads of a processor that has crashed', async () => {
    const system = defineSystem({ name: 'crashed' }, (system) => {
      const dsp = system.processor('dsp');
      dsp.fault({ kind: 'crash', at: '1ms' });
      dsp.task('busy', () => work('1s'));
      system.processor('arm').task('main', function* () {
        for (;;) yield* sleep(1);
      });
    });
    const { threads } = await afreshOf(system, '50ms');
    expect(threads.get('dsp.busy').activity.last).toBeUndefined();
  });
});

test.each([
  [{ port: '0' }, "'0' is not valid as a port"],
  [{ port: 0, messages$: [] }, 'Give the second argument of observe'],
  [{ port: 0, name: 7 }, '7 is not a name for a page'],
  [{ port: 0, framedBy: 'localhost:3000' }, "with its scheme, as in 'http://localhost:3000'"],
  [{ port: 0, framedBy: 'my page' }, "'my page' is not valid as framedBy"],
])('the options %o are refused in words', async (options, message) => {
  await expect(serveInspector(NEVER, options as never)).rejects.toThrow(message);
});

test('a busy port and a misspelt option are refused in words', async () => {
  const first = await serveInspector(NEVER, { port: 0 });
  onTestFinished(() => first.close());
  await expect(serveInspector(NEVER, { port: Number(new URL(first.url).port) })).rejects.toThrow(
    /Port \d+ is in use/,
  );
  await expect(serveInspector(NEVER, { prot: 1 } as never)).rejects.toThrow(/prot/);
});
