import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { folderWith, procsync, ROOT } from '../support/command.js';
import { launchChromium, openPage } from './chromium.js';
import { launchFirefox } from './firefox.js';

export const VIEWS = [
  'Timeline',
  'Statecharts',
  'Objects',
  'Sequence',
  'Findings',
  'Statistics',
  'Spans',
];

export const BROWSERS = ['Chromium', 'Firefox'] as const;

export const useChromium = () => useBrowser('Chromium');

/** One browser for the calling tests. Each page that it opens must end with no fault that is not `expected`. */
export function useBrowser(name: (typeof BROWSERS)[number]) {
  let browser: Browser;
  beforeAll(
    async () => void (browser = await (name === 'Firefox' ? launchFirefox() : launchChromium())),
  );
  afterAll(() => browser.close());
  return async (url: string, options?: BrowserContextOptions, expected?: RegExp): Promise<Page> => {
    const { page, faults } = await openPage(browser, options);
    onTestFinished(async () => {
      const seen = faults.filter((fault) => !expected?.test(fault));
      await page.close();
      expect(seen).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

/** By their commands. A search takes seconds, and several tests and browsers want the same one. */
const examplePages = new Map<string, Buffer>();

/** Runs a command with `--html` from the project's root, and gives the page's address. */
export function pageOf(...args: string[]): string {
  const html = join(folderWith(), 'run.html');
  const known = examplePages.get(args.join(' '));
  if (known) writeFileSync(html, known);
  else expect(procsync([...args, '--html', html], ROOT).stderr).toBe('');
  if (args[1].startsWith('examples/')) examplePages.set(args.join(' '), readFileSync(html));
  return pathToFileURL(html).href;
}

export function pageOfModel(text: string, ...args: string[]): string {
  return pageOf('run', join(folderWith({ 'model.ts': text }), 'model.ts'), ...args);
}

/** A script of this folder, bundled with the built package as an application's would be. */
export async function bundleOf(file: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [join(ROOT, 'test/browser', file)],
    tsconfigRaw: {},
    jsx: 'automatic',
    bundle: true,
    format: 'esm',
    write: false,
  });
  return outputFiles[0].text;
}

/** The text of the file that a click on `button` downloads. */
export async function downloadOf(button: Locator): Promise<string> {
  const [download] = await Promise.all([button.page().waitForEvent('download'), button.click()]);
  return readFileSync(await download.path(), 'utf8');
}

/** Waits until the text at `selector`, with its white space made single, can be asserted on. */
export function textAt(page: Page, selector: string) {
  const read = async () =>
    (await page.locator(selector).allInnerTexts()).join(' ').replace(/\s+/g, ' ').trim();
  return expect.poll(read, { timeout: 30_000 });
}

/** Drops a file named `run.jsonl` on the page. */
export function drop(page: Page, content: string | Buffer): Promise<void> {
  return page.evaluate((base64) => {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const dataTransfer = { files: [new File([bytes], 'run.jsonl')] };
    dispatchEvent(Object.assign(new Event('drop'), { dataTransfer }));
  }, Buffer.from(content).toString('base64'));
}

export function showView(page: Page, name: string): Promise<void> {
  return page.getByRole('tab', { name }).click();
}

/** The point of the timeline at `share` of what is in sight, in the lane of that name. */
export async function pointAt(
  page: Page,
  lane: string,
  share: number,
  nth = 0,
): Promise<[number, number]> {
  await page.locator('.labels li').first().waitFor();
  const plot = await page.locator('.plot').boundingBox();
  const label = await page
    .locator('.labels li')
    .filter({ has: page.locator('.named', { hasText: new RegExp(`^${lane}$`) }) })
    .nth(nth)
    .boundingBox();
  return [plot.x + 13 + share * (plot.width - 25), label.y + label.height / 2];
}
