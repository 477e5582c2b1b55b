import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { defineSystem, sleep, work } from 'procsync';
import { serveInspector, type ServedInspector } from 'procsync/inspect';
import { runLive } from 'procsync/live';
import { expect, onTestFinished, test } from 'vitest';
import { pathfinder } from '../../examples/pathfinder.js';
import { serve } from '../inspector/serving.js';
import { traceOf } from '../streams/traced.js';
import { folderWith, modelText } from '../support/command.js';
import { downloadOf, drop, pageOfModel, showView, textAt, useChromium, VIEWS } from './pages.js';

const open = useChromium();

const TRACE = traceOf(pathfinder('gateMutex'), { until: '1s' });
const lines = TRACE.trimEnd().split('\n');

async function emptyInspector(): Promise<Page> {
  const page = await open((await serve([], folderWith())).url);
  await textAt(page, 'main h2').toBe('Drop a trace here');
  await textAt(page, '.status').toBe('Watching');
  return page;
}

test('names, payloads, messages and source stay text, and large or cyclic payloads are cut', async () => {
  const markup = '</script><img src=x onerror=alert(1)><!--';
  const page = await open(
    pageOfModel(`import { defineSystem, work } from 'procsync';
      const text = '${markup}';
      export default defineSystem({ name: text }, (system) => {
        const cpu = system.processor(text);
        const box = cpu.mailbox('box' + text, { capacity: 4 });
        const span = system.span('span' + text);
        const loop = { name: '\\u001b[31m' }; loop.self = loop;
        cpu.task('task' + text, function* () {
          for (const message of [text, loop, 'x'.repeat(1e6)]) yield* box.post(message);
          yield* span.begin();
          yield* work('1ms');
          yield* span.end();
          throw new Error(text + '\\u001b[2J\\u202e'); // ${markup}
        });
      });`),
  );
  await textAt(page, 'h1').toBe(markup);
  for (const view of VIEWS) {
    await showView(page, view);
    const text = await page.getByRole('tabpanel', { name: view }).innerText();
    expect(text).toContain(markup);
    expect(text).not.toMatch(/[^\P{Cc}\n\t]|\u202e/u);
    expect(await page.locator('img').count()).toBe(0);
    expect(await page.evaluate('document.body.scrollWidth')).toBe(1280);
  }
  await showView(page, 'Findings');
  await textAt(page, '.finding .message').toContain('\\u001b[2J\\u202e');
  await showView(page, 'Objects');
  await textAt(page, '[aria-label=Mailboxes]').toMatch(/\\u001b\[31m.*\[circular\].*xxx.*\[cut/);
});

test('a dropped trace opens, however it was saved', async () => {
  const page = await emptyInspector();
  await drop(page, Buffer.from(`\uFEFF${TRACE.replaceAll('\n', '\r\n')}`, 'utf16le'));
  await textAt(page, '.title').toMatch(/^pathfinder 1s/);
  expect(await page.getByRole('alert').count()).toBe(0);
  const perfetto = await downloadOf(page.getByLabel('Export to Perfetto'));
  expect(JSON.parse(perfetto).traceEvents).toContainEqual(
    expect.objectContaining({ name: 'blocked on bus', dur: 103_000 }),
  );

  await drop(page, 'a shopping list');
  await textAt(page, '[role=alert]').toContain(
    'Cannot open run.jsonl. This is not a procsync trace',
  );
  await textAt(page, 'h1').toBe('pathfinder');
});

test('a trace that is cut short or damaged opens as far as it goes, and says so', async () => {
  const page = await emptyInspector();
  await drop(page, TRACE.slice(0, -2500));
  await textAt(page, '[role=alert]').toMatch(/^The trace is cut short: it stops after \d+ events/);
  for (const view of VIEWS) await showView(page, view);
  await showView(page, 'Statistics');
  await textAt(page, 'main').toContain('113ms');

  await drop(page, lines.with(-50, '[999,0]').join('\n'));
  await textAt(page, '[role=alert]').toContain(`The trace is damaged: line ${lines.length - 49}`);
  await textAt(page, '.labels').toContain('busManager');
});

test('a machine that this version does not know is still drawn, with its active state', async () => {
  const page = await emptyInspector();
  await drop(
    page,
    TRACE.replaceAll('"uncontended"', '"quiet"')
      .replaceAll('"contended"', '"crowded"')
      .replaceAll('.contended"', '.crowded"'),
  );
  await showView(page, 'Statecharts');
  await page.locator('.picker button', { hasText: /^bus(?!M)/ }).click();
  await expect
    .poll(() => page.locator('.state.leaf[aria-current=true]').getAttribute('data-state'))
    .toBe('held.crowded');
});

test('the served page follows the model as it is saved, and keeps the last good run', async () => {
  const folder = folderWith({ 'model.ts': modelText("cpu.task('first', () => work('1ms'));") });
  const page = await open(`${(await serve(['model.ts'], folder)).url}#view=statistics`);
  await textAt(page, 'main').toContain('first');
  writeFileSync(join(folder, 'model.ts'), modelText('cpu.task(;'));
  await textAt(page, '[role=alert]').toMatch(/does not compile.*model\.ts:4.*last good run/);
  await textAt(page, 'main').toContain('first');
  writeFileSync(join(folder, 'model.ts'), modelText("cpu.task('second', () => work('2ms'));"));
  await textAt(page, '[aria-label=Statistics]').toContain('second');
  expect(await page.getByRole('alert').count()).toBe(0);
});

test('a running application streams to the page, whose cursor goes along until it is moved', async () => {
  const system = defineSystem({ name: 'blink' }, (system) => {
    system.processor('cpu').task('blinker', function* () {
      for (;;) {
        yield* work('5ms');
        yield* sleep('45ms');
      }
    });
  });
  let serving: Promise<ServedInspector>;
  const run = runLive(system, {
    observe: (events$) => void (serving = serveInspector(events$, { name: 'blink', port: 0 })),
  });
  onTestFinished(async () => void (await run.stop()));
  const inspector = await serving;
  onTestFinished(() => inspector.close());
  const page = await open(inspector.url);
  await textAt(page, '.status').toBe('Live');
  await textAt(page, '.labels').toContain('blinker');
  await textAt(page, '.readout small').not.toBe(await page.locator('.readout small').innerText());

  await page.keyboard.press('Home');
  await textAt(page, '.title p').not.toBe(await page.locator('.title p').innerText());
  await textAt(page, '.readout small').toBe('#0');
  await page.keyboard.press('End');
  await run.stop();
  await textAt(page, '.readout span').toMatch(/^The run/);
});
