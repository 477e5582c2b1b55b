import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const LOCAL = /^(file:|data:|blob:|about:|(http|ws):\/\/(127\.0\.0\.1|localhost)[:/])/;

/** A page, and everything that it should not have done. */
interface WatchedPage {
  readonly page: Page;
  /** Console errors, uncaught exceptions, and requests for anything but files and loopback. */
  readonly faults: string[];
}

/** Starts the Chromium that `CHROMIUM` names, or the one on `PATH`. It resolves no outside host. */
export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? findProgram('Chromium', NAMES),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--no-proxy-server',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    ],
  });
}

/** Opens a page of 1280 by 720 with the network blocked. Closing it closes its context. */
export async function openPage(
  browser: Browser,
  options: BrowserContextOptions = {},
): Promise<WatchedPage> {
  const page = await browser.newPage({ viewport: { width: 1280, height: 720 }, ...options });
  const faults: string[] = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
  await page.context().route(
    (url) => !LOCAL.test(url.href),
    (route) => {
      faults.push(`The page asked for ${route.request().url()}`);
      return route.abort();
    },
  );
  return { page, faults };
}

/** `names` begins with that of Debian's package. */
export function findProgram(title: string, names: readonly string[]): string {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find(existsSync);
  if (found) return found;
  throw new Error(
    `${title} is not on PATH. Install Debian's ${names[0]}, or set ${title.toUpperCase()} to its path.`,
  );
}
