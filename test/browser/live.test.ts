import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { start } from '../processes/fixtures.js';
import { ROOT } from '../support/command.js';
import { bundleOf, useChromium } from './pages.js';

const PATIENT = { timeout: 30_000 };
const open = useChromium();
const script = await bundleOf('live-page.tsx');

async function openFixture() {
  const page = await open('about:blank');
  await page.addScriptTag({ content: script, type: 'module' });
  await page.waitForFunction('window.render');
  return page;
}

describe.each(['machine', 'effect'])(
  'under StrictMode, a component that holds a gate by a %s',
  (kind) => {
    test('gives up its place when it unmounts while waiting, and the gate when it holds it', async () => {
      const page = await openFixture();
      const shows = async (names, queue, states) => {
        await page.evaluate(`render('${kind}', ${JSON.stringify(names)})`);
        await expect
          .poll(() => page.locator('output, p').allTextContents(), PATIENT)
          .toEqual([queue, ...states]);
      };
      await shows(['ann'], 'ann: ', ['holding']);
      await shows(['ann', 'bob', 'cat'], 'ann: bob cat', ['holding', 'waiting', 'waiting']);
      await shows(['ann', 'cat'], 'ann: cat', ['holding', 'waiting']);
      await shows(['cat'], 'cat: ', ['holding']);
      await shows([], 'null: ', []);
    });
  },
);

test('the live platform passes the behaviour suite in a browser', async () => {
  const { played, failures } = await (await openFixture()).evaluate<any>('behaviourFailures()');
  expect([played > 100, failures]).toEqual([true, []]);
});

test('clicks are interrupts', async () => {
  const page = await openFixture();
  await page.evaluate('void (window.counted = countClicks(3))');
  for (const x of [10, 20, 30]) await page.mouse.click(x, 5);
  expect(await page.evaluate('counted')).toEqual({ end: 'finished', seen: [10, 20, 30] });
});

test('a scope that enters its own gate before its first await is caught', async () => {
  expect(await (await openFixture()).evaluate('waitForOwnGate()')).toContain(
    'would wait for itself',
  );
});

test('the upload example keeps its limit, pauses, and shows its tasks in the inspector', async () => {
  const server = start(process.execPath, [
    '--import',
    'tsx',
    join(ROOT, 'examples/uploads/serve.ts'),
  ]);
  const page = await open('about:blank', { viewport: { width: 1600, height: 900 } });
  let [inFlight, most] = [0, 0];
  page.on(
    'request',
    (request) => request.method() === 'POST' && (most = Math.max(most, ++inFlight)),
  );
  page.on('response', (response) => response.request().method() === 'POST' && inFlight--);
  await page.goto((await server.nextLine()).replace('Open ', ''));

  await page.getByRole('button', { name: 'Pause' }).click();
  await page.getByRole('button', { name: 'Add six samples' }).click();
  await page.getByText('Held back: sample-1.jpg, sample-2.jpg.').waitFor();
  expect(most).toBe(0);
  await page.getByRole('button', { name: 'Resume' }).click();
  await expect.poll(() => page.locator('li.done').count(), PATIENT).toBe(6);
  expect(most).toBe(2);
  await page.frameLocator('iframe').getByText('right').first().waitFor();
});
