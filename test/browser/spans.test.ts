import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test } from 'vitest';
import { folderWith, modelText, procsync } from '../support/command.js';
import { launchChromium, openPage } from './chromium.js';

const browser = await launchChromium();
afterAll(() => browser.close());

async function spansOf(...lines) {
  const folder = folderWith({ 'model.ts': modelText(...lines) });
  procsync(['run', 'model.ts', '--html', 'run.html'], folder);
  const watched = await openPage(browser);
  await watched.page.goto(pathToFileURL(join(folder, 'run.html')).href);
  await watched.page.getByRole('tab', { name: 'Spans' }).click();
  return watched;
}

test('a span has its histogram and its worst case, which leads to the timeline', async () => {
  const { page, faults } = await spansOf(
    "const job = system.span('<b>job</b>', { deadline: '250us' });",
    "cpu.hwi('noise', { at: ['950us'] }, () => work('200us'));",
    "cpu.task('task', function* () {",
    '  for (let i = 0; i < 20; i++) {',
    '    yield* job.begin();',
    "    yield* work('100us');",
    '    yield* job.end();',
    '  }',
    '});',
  );
  const card = page.getByRole('region', { name: '<b>job</b>' });
  expect(await card.getByRole('heading', { level: 2 }).textContent()).toBe(
    '<b>job</b>20 ended, 1 past its deadline of 250us',
  );
  const bars = await card
    .locator('.histogram li')
    .evaluateAll((items) =>
      items
        .filter((item) => item.firstElementChild.getBoundingClientRect().height > 0)
        .map((item) => [item.ariaLabel, item.firstElementChild.className]),
    );
  expect(bars).toEqual([
    ['100us to 110us: 19', ''],
    ['300us to 310us: 1', 'error'],
  ]);
  expect(await card.getByRole('row').allTextContents()).toEqual([
    'held up by noise, which had the CPU200us66.7%',
    'task ran100us33.3%',
  ]);
  await card.getByRole('button', { name: '300us' }).click();
  await page.waitForURL(/view=timeline.*start=900000&end=1200000/);
  expect(faults).toEqual([]);
});

test('a run with no span says how to declare one', async () => {
  const { page, faults } = await spansOf("cpu.task('task', () => work(1));");
  expect(await page.getByRole('tabpanel').textContent()).toContain('system.span(');
  expect(faults).toEqual([]);
});
