import { readTrace, simulate, type SystemDefinition } from 'procsync';
import { serveInspector, type ServedInspector } from 'procsync/inspect';
import { toPerfetto } from 'procsync/viewers';
import { NEVER } from 'rxjs';
import { expect, onTestFinished, test } from 'vitest';
import { pathfinder } from '../../examples/pathfinder.js';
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
  await expect.poll(() => feed.messages.at(-1)?.type, { timeout: 30_000 }).toBe('end');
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

test('a busy port and a misspelt option are refused in words', async () => {
  const first = await serveInspector(NEVER, { port: 0 });
  onTestFinished(() => first.close());
  await expect(serveInspector(NEVER, { port: Number(new URL(first.url).port) })).rejects.toThrow(
    /Port \d+ is in use/,
  );
  await expect(serveInspector(NEVER, { prot: 1 } as never)).rejects.toThrow(/prot/);
});
