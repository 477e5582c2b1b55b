import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createInspector } from 'procsync/inspect';
import { createGate, semaphoreLogic } from 'procsync/live';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createActor, createMachine, sendTo } from 'xstate';
import { folderWith } from '../support/command.js';
import { bundleOf, pageOf, useChromium } from './pages.js';

const PATIENT = { timeout: 30_000 };
const open = useChromium();

const arrowsIn = (page) => page.locator('.drawing .arrow').count();
const rowsIn = (page) =>
  page.locator('.sequence .row').evaluateAll((rows) => rows.map((row) => row.ariaLabel));

test('a plain XState application is inspected in its own page, offline', async () => {
  const folder = folderWith({
    'index.html': '<!doctype html><h1>Player</h1><script src="app.js"></script>',
    'app.js': await bundleOf('application-page.ts'),
  });
  const page = await open(pathToFileURL(join(folder, 'index.html')).href, {
    offline: true,
    viewport: { width: 1280, height: 1000 },
  });
  const send = (event) => page.evaluate(`player.send(${JSON.stringify(event)})`);
  for (const title of ['intro', 'outro']) await send({ type: 'ADD', title });
  for (const type of ['PLAY', 'MUTE', 'DROP']) await send({ type });

  const inspector = page.frameLocator('iframe');
  const chart = 'The statechart of player, in (power.on.playing, sound.muted)';
  await inspector.getByRole('img', { name: chart }).waitFor();
  await expect.poll(() => arrowsIn(inspector), PATIENT).toBe(6);
  const context = inspector.getByRole('complementary', { name: 'Context' });
  expect(await context.textContent()).toMatch(
    /volume: 0.*<img src=x.*\[circular\].*\[cut: 4900 more\]/,
  );

  await inspector.getByRole('button', { name: /^outro/ }).click();
  await inspector.getByRole('img', { name: 'The statechart of outro, in ready' }).waitFor();
  await inspector.getByText('fetch done').waitFor();
  await inspector.getByRole('button', { name: 'intro done' }).waitFor();

  await page.getByRole('button', { name: 'Hide inspector' }).click();
  expect(await page.locator('iframe').isVisible()).toBe(false);
  const [tab] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('button', { name: 'Open in a tab' }).click(),
  ]);
  await tab.getByRole('tab', { name: 'Sequence' }).click();
  await expect
    .poll(() => rowsIn(tab), PATIENT)
    .toEqual(
      expect.arrayContaining([
        '(outside) to player: ADD {"title":"intro"}',
        'intro to player: LOADED',
        'player to intro: DROP',
      ]),
    );
});

test("under Node it is served, with procsync's primitives beside the machines, and a failure", async () => {
  const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
  const inspector = createInspector({ port: 0 });
  onTestFinished(() => (printed.mockRestore(), inspector.close()));
  const machine = createMachine({
    invoke: { id: 'permits', src: semaphoreLogic, input: { count: 1 } },
    entry: sendTo('permits', ({ self }) => ({ type: 'pend', sender: self })),
    on: { CRASH: { actions: () => JSON.parse('not JSON') } },
  });
  const actor = createActor(machine, { inspect: inspector });
  actor.start().subscribe({ error() {} });
  await createGate({ name: 'file' }).enter({ name: 'editor' });
  actor.send({ type: 'CRASH' });

  const url = await inspector.url;
  expect(printed).toHaveBeenCalledWith(`The inspector is at ${url}`);
  const page = await open(url);
  await page.getByRole('button', { name: 'machine error' }).waitFor();
  await page.getByRole('button', { name: 'permits empty' }).click();
  await page.getByRole('button', { name: 'file uncontended' }).click();
  await page.getByRole('tab', { name: 'Sequence' }).click();
  await expect
    .poll(() => rowsIn(page), PATIENT)
    .toEqual(
      expect.arrayContaining(['permits to machine: semaphore.taken', 'file to editor: grants']),
    );
  await page.getByRole('tab', { name: 'Findings' }).click();
  await page.getByText('machine threw SyntaxError').first().waitFor();
  await page.getByRole('tab', { name: 'Objects' }).click();
  await page.getByText('editor').first().waitFor();
});

test("the chart of a user's machine in a system is drawn in its page", async () => {
  const page = await open(pageOf('run', 'examples/door.ts'));
  await page.getByRole('tab', { name: 'Statecharts' }).click();
  await page.getByRole('img', { name: /The statechart of door.machine/ }).waitFor();
  await expect.poll(() => arrowsIn(page), PATIENT).toBe(4);
  await page.keyboard.press('End');
  await page.getByText('after 3000').first().waitFor();
});
