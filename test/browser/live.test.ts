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

test("the upload example's buttons do what they say, with the inspector beside them", async () => {
  const server = start(process.execPath, [
    '--import',
    'tsx',
    join(ROOT, 'examples/uploads/serve.ts'),
  ]);
  // Its server fails some uploads on purpose.
  const page = await open('about:blank', { viewport: { width: 1600, height: 900 } }, /503/);
  const begun: string[] = [];
  page.on('request', (request) => {
    if (request.method() === 'POST') begun.push(new URL(request.url()).searchParams.get('name')!);
  });
  // The browser may report an abort after the request that took its place, so the page counts.
  await page.addInitScript(`{
    const [send, underWay] = [fetch, new Set()];
    window.fetch = (url, init) => {
      window.most = Math.max(window.most ?? 0, underWay.add(init).size);
      init.signal.addEventListener('abort', () => underWay.delete(init));
      return send(url, init).finally(() => underWay.delete(init));
    };
  }`);
  await page.goto((await server.nextLine()).replace('Open ', ''));
  const row = (name: string) => page.getByRole('listitem', { name });
  const press = (name: string, button: string) =>
    row(name).getByRole('button', { name: button }).click();
  const inspector = page.frameLocator('iframe');
  await inspector.getByRole('tab', { name: 'Sequence' }).waitFor();

  // No upload ends until the order has been changed.
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  await page.route('**/upload?*', (route) => released.then(() => route.continue()));
  await page.getByRole('button', { name: 'Add six samples' }).click();
  await press('river.jpg', 'Send next');
  await row('river.jpg').getByText('number 1').waitFor();
  await press('city.jpg', 'Cancel');
  await press('beach.jpg', 'Cancel');
  await expect.poll(() => begun).toEqual(['beach.jpg', 'flaky.jpg', 'river.jpg']);
  await inspector.getByRole('button', { name: /river.jpg/ }).click();
  await inspector.getByRole('img', { name: /river.jpg, in active.sending/ }).waitFor();
  release();

  await row('stubborn.jpg').getByText('failed').waitFor();
  expect(begun).not.toContain('city.jpg');
  for (const name of ['stubborn.jpg', 'city.jpg']) await press(name, 'Retry');
  await expect.poll(() => page.locator('li.done').count(), PATIENT).toBe(5);
  await page.getByRole('button', { name: 'Clear those done' }).click();
  await page.getByLabel('Files to upload').setInputFiles(join(ROOT, 'LICENSE'));
  await row('LICENSE').getByText('done').waitFor();
  expect([await page.locator('li b').allTextContents(), await page.evaluate('most')]).toEqual([
    ['cancelled', 'done'],
    2,
  ]);
  await inspector.getByRole('button', { name: 'slots available' }).waitFor();
  // Or choosing the same file again, as after a failure, would be no change.
  expect(await page.getByLabel('Files to upload').inputValue()).toBe('');
});
