import { expect, test } from 'vitest';
import { modelText } from '../support/command.js';
import { pageOfModel, showView, useChromium } from './pages.js';

const open = useChromium();

async function spansOf(...lines: string[]) {
  const page = await open(pageOfModel(modelText(...lines)));
  await showView(page, 'Spans');
  return page;
}

test('a span has its histogram and its worst case, which leads to the timeline', async () => {
  const page = await spansOf(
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
});

test('a run with no span says how to declare one', async () => {
  const page = await spansOf("cpu.task('task', () => work(1));");
  expect(await page.getByRole('tabpanel').textContent()).toContain('system.span(');
});
