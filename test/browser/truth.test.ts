import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { readTrace } from 'procsync';
import { describe, expect, test } from 'vitest';
import { folderWith, modelText, procsync } from '../support/command.js';
import { BROWSERS, pageOf, pageOfModel, pointAt, showView, textAt, useBrowser } from './pages.js';

/** An example's page, and the events that are in it. */
function exampleOf(name: string, ...args: string[]) {
  const trace = join(folderWith(), 'run.jsonl');
  const url = pageOf('run', `examples/${name}.ts`, ...args, '--trace', trace);
  return { url, events: readTrace(readFileSync(trace)).events as any[] };
}

const attributesOf = (page: Page, selector: string, name: string) =>
  expect.poll(() =>
    page
      .locator(selector)
      .evaluateAll((all, key) => all.map((each) => each.getAttribute(key)), name),
  );

async function hover(page: Page, lane: string, share: number, nth = 0) {
  await page.mouse.move(...(await pointAt(page, lane, share, nth)));
  return page;
}

/** Whether the canvas of marks has anything in a lane at each of these shares of its width. */
async function marksIn(page: Page, lane: string, shares: number[]): Promise<boolean[]> {
  const plot = await page.locator('.plot').boundingBox();
  const points = await Promise.all(shares.map((share) => pointAt(page, lane, share)));
  return page
    .locator('.plot canvas')
    .last()
    .evaluate(
      (canvas: HTMLCanvasElement, all) =>
        all.map(([x, y]) => canvas.getContext('2d').getImageData(x, y, 1, 1).data[3] > 0),
      points.map(([x, y]) => [x - plot.x, y - plot.y]),
    );
}

describe.each(BROWSERS)('in %s', (browser) => {
  const open = useBrowser(browser);

  test("a heap's map follows a message from one core to the other", async () => {
    const { url, events } = exampleOf('frame-pipeline', '--until', '20ms');
    const put = events.findIndex(({ type }) => type === 'messagePut');
    const work = events.findIndex(({ type, thread }) => type === 'work' && thread === 'dsp.filter');
    const page = await open(`${url}#view=objects&at=${put}`);
    const blocks = '.map .block:not(.library)';
    await attributesOf(page, blocks, 'title').toEqual(['4,096 bytes at 0: queued, dsp']);
    await page.evaluate(`location.hash = 'view=objects&at=${work}'`);
    await attributesOf(page, blocks, 'title').toEqual(['4,096 bytes at 0: held, dsp']);
  });

  test('a put is one arrow, with its msgId', async () => {
    const page = await open(
      `${pageOf('run', 'examples/frame-pipeline.ts', '--until', '12ms')}#view=sequence&at=1e9`,
    );
    await expect
      .poll(async () => {
        const rows = await page
          .locator('.row')
          .evaluateAll((all) => all.map((row) => row.ariaLabel));
        return rows.slice(rows.findIndex((row) => /put/.test(row)));
      })
      .toEqual([
        'host to dsp: put msgId 0, 4096 bytes',
        'dsp to host: put msgId 0, 4096 bytes',
        'host to dsp: put msgId 1, 4096 bytes',
      ]);
  });

  test('a filter does not change what the attach matrix says', async () => {
    const page = await open(
      `${pageOf('run', 'examples/hung-boot.ts')}#view=objects&at=1e9&filter=ipu`,
    );
    await textAt(page, '.matrix tbody').toBe(
      'host attached count 1 asked mark start dsp attached count 1 asked mark start ipu not booted not booted',
    );
  });

  test('an endless spin says so, and keeps its core busy', async () => {
    const page = await open(pageOf('run', 'examples/hung-boot.ts'));
    await textAt(await hover(page, 'main', 0.95), '[role=tooltip]').toBe(
      'host.main is spinning on host.Ipc:ipu for ever For ever, from 2ms',
    );
    await textAt(await hover(page, 'host', 0.95), '[role=tooltip]').toBe(
      'CPU load 100% For ever, from 2ms',
    );
  });

  test.each(['route.192.168.1.20/32', 'arp.192.168.1.20'])(
    'the chart of %s has nothing lit before it is made and after it is deleted',
    async (name) => {
      const { url, events } = exampleOf('unplugged-server', '--until', '35s');
      const object = `node.ndk.${name}`;
      const [made, deleted] = ['create', 'delete'].map((type) =>
        events.findIndex((event) => event.type === type && event.object === object),
      );
      const page = await open(`${url}#view=statecharts&object=${object}&at=${made - 1}`);
      const lit = '.drawing :is(.state[aria-current=true], .taken)';
      await textAt(page, '.transition output').toBe('It does not exist yet');
      await attributesOf(page, lit, 'class').toEqual([]);
      await page.keyboard.press(']');
      await attributesOf(page, lit, 'class').not.toEqual([]);
      await page.evaluate(`location.hash = 'view=statecharts&object=${object}&at=${deleted}'`);
      await textAt(page, '.transition output').toBe('It does not exist now');
      await attributesOf(page, lit, 'class').toEqual([]);
    },
  );

  test('the cross is on the frame whose receiver is unplugged when it arrives, and the table counts it', async () => {
    const url = pageOfModel(
      modelText(
        "const lan = system.ethernet('lan', { delay: '10ms' });",
        "lan.peer('far', { ip: '10.0.0.2', unplugged: [{ from: '105ms', until: '205ms' }] });",
        'const ndk = cpu.ndk();',
        "ndk.interface('eth0', { ethernet: lan, ip: '10.0.0.1', mask: '255.0.0.0' });",
        "const socket = ndk.socket('socket');",
        "cpu.task('sender', function* () {",
        "  for (const port of [1, 2, 3]) { yield* socket.sendTo('x', { ip: '10.0.0.2', port }); yield* sleep(100); }",
        '});',
      ),
      ...['--until', '1s'],
    );
    const page = await open(`${url}#view=sequence&filter=UDP&at=1e9`);
    await textAt(page, '.message').toBe(
      [1, 2, 3].map((port) => `UDP to 10.0.0.2:${port}`).join(' '),
    );
    await textAt(page, '.message.lost').toBe('UDP to 10.0.0.2:2');
    await page.getByLabel('Filter by name').fill('');
    await showView(page, 'Objects');
    await textAt(page, '[aria-label="Ethernet segments"]').toBe(
      'Name Frames Lost In flight lan 6 1 0',
    );
  });

  test("the kernel's own time counts in a core's load in every view", async () => {
    const model = join(
      folderWith({
        'model.ts': modelText(
          "const dsp = system.processor('dsp', { costs: { taskSwitch: '25us' } });",
          "dsp.task('blink', function* () { for (;;) { yield* work('200us'); yield* sleep(1); } });",
        ),
      }),
      'model.ts',
    );
    const { processors } = JSON.parse(procsync(['run', model, '--until', '10ms', '--json']).stdout);
    const load = `${(100 * processors[1].load).toFixed(1)}%`;
    expect(processors[1].kernelLoad).toBeGreaterThan(0.04);
    const page = await open(pageOf('run', model, '--until', '10ms'));
    await textAt(page, '.labels').toContain(`dsp ${load} load`);
    await page.evaluate("location.hash = 'from=2000000&to=6000000'");
    await textAt(page, '.labels').toContain('dsp 25.0% in sight');
    await showView(page, 'Statistics');
    await textAt(page, 'main').toContain(`dsp ${load} load`);
  });

  test('an inversion in two pieces has both marked, and nothing between', async () => {
    const url = pageOfModel(
      modelText(
        "const gate = cpu.gateMutex('gate');",
        "cpu.task('urgent', { priority: 3 }, function* () { yield* sleep(1); yield* gate.hold(() => work('1ms')); });",
        "cpu.task('between', { priority: 2 }, function* () {",
        "  for (const ticks of [10, 20]) { yield* sleep(ticks); yield* work('10ms'); }",
        '});',
        "cpu.task('holder', { priority: 1 }, () => gate.hold(() => work('50ms')));",
      ),
    );
    const page = await open(`${url}#view=findings`);
    await page.getByRole('button', { name: 'Show on the timeline' }).click();
    await textAt(page, '.pieces').toBe('10ms to 20ms, 40ms to 50ms');
    // From 0 to 60 ms is in sight.
    const shares = [5, 15, 30, 45, 55].map((time) => time / 60);
    await expect
      .poll(() => marksIn(page, 'urgent', shares))
      .toEqual([false, true, false, true, false]);
  });

  test('each missed deadline has its own text and mark, and a jump replaces an old zoom and measurement', async () => {
    const url = pageOfModel(
      modelText(
        "cpu.task('late', { deadline: '5ms' }, function* () {",
        "  for (const length of ['7ms', '1ms', '30ms']) { yield* sleep(100); yield* work(length); }",
        '});',
      ),
    );
    const page = await open(`${url}#from=0&to=1000&start=1&end=2&filter=nothing`);
    await attributesOf(page, '.overview .mark', 'title').toEqual([
      'missed-deadline at 313ms',
      'missed-deadline at 105ms',
    ]);
    for (const [time, began, length] of [
      [105, 100, 7],
      [313, 308, 30],
    ]) {
      await page.getByLabel(`Go to missed-deadline at ${time}ms`).click();
      await textAt(page, '.readout b').toBe(`${time}ms`);
      await textAt(page, '.callout').toContain(`activation at ${began}ms took ${length}ms`);
      await textAt(page, '.measure').toBe(`${length}ms`);
      await textAt(await hover(page, 'late', 0.5), '[role=tooltip]').toBe(
        `late is running ${length}ms, from ${began}ms`,
      );
    }
    await showView(page, 'Findings');
    await page.getByRole('button', { name: '105ms took 7ms' }).click();
    await textAt(page, '.finding .message').toContain('at 100ms took 7ms');
  });

  test('a span that is barely late has a red bar, and a run that ends has an end', async () => {
    const page = await open(
      pageOfModel(
        modelText(
          "const job = system.span('job', { deadline: '20.2ms' });",
          "cpu.task('task', function* () {",
          "  for (const length of ['2ms', '20ms', '20.4ms']) { yield* job.begin(); yield* work(length); yield* job.end(); }",
          '});',
        ),
      ),
    );
    await textAt(await hover(page, 'task', 0.99), '[role=tooltip]').toBe(
      'task is running 42.4ms, from 0',
    );
    await showView(page, 'Spans');
    await attributesOf(page, '.histogram li:has(.error)', 'title').toEqual([
      '20ms to 20.5ms: 2, 1 of them late',
    ]);
  });

  test('inside a gate, the tooltip gives the time in the gate', async () => {
    const { url, events } = exampleOf('motor', '--until', '3ms');
    const { time } = events.find(
      ({ type, object }) => type === 'acquire' && object === 'mcu.setpoint',
    );
    const page = await open(`${url}#from=${time - 3000}&to=${time + 6000}`);
    await textAt(await hover(page, 'commands', 0.5), '[role=tooltip]').toMatch(
      /^commands is running, in setpoint 3us in the gate, from 2\.01\d+ms /,
    );
  });

  test('a gate whose holder has crashed is still held, and that core runs nothing', async () => {
    const page = await open(pageOf('check', 'examples/check/abandoned-gate.ts'));
    await textAt(page, '.labels .resource').toBe('GateMP:table held by dsp.main, core crashed');
    await textAt(page, '.labels .processor').toMatch(/dsp \S+ load crashed$/);
  });

  test.each([
    [
      'lock-order',
      'dsp.main is spinning on dsp.GateMP:dma for ever',
      'GateMP:bus held by dsp.main GateMP:dma held by arm.main',
      'arm.main GateMP:bus dsp.main GateMP:dma',
    ],
    [
      'buffer-standoff',
      'dsp.main tries arm.HeapBufMP:pool for ever',
      '',
      'arm.main HeapBufMP:pool dsp.main HeapBufMP:pool',
    ],
  ])('the deadlock of %s is on the timeline, and is a ring', async (name, tip, gates, ring) => {
    const page = await open(pageOf('check', `examples/check/${name}.ts`));
    await textAt(await hover(page, 'main', 0.95, 1), '[role=tooltip]').toContain(tip);
    await textAt(page, '.labels .resource').toBe(gates);
    await showView(page, 'Findings');
    await textAt(page, 'figcaption').toBe('The wait cycle at 20ms');
    await textAt(page, '.node.closing .named').toBe(ring);
  });
});
