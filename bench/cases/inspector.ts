import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { launchChromium, openPage } from '../../test/browser/chromium.js';
import { median, printTable, target, whole } from '../measure.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const OPENINGS = 3;
const PRESSES = 21;

/** Two cores, each with an interrupt, a Swi and four tasks that share a gate. */
const MODEL = `
import { defineSystem, sleep, work } from 'procsync';
export default defineSystem({ name: 'busy' }, (system) => {
  for (const name of ['arm', 'dsp']) {
    const cpu = system.processor(name);
    const bus = cpu.gateMutexPri('bus');
    const samples = cpu.mailbox('samples', { capacity: 8 });
    const swi = cpu.swi('frame', function* () { yield* work('40us'); yield* samples.post(1, 0); });
    cpu.hwi('adc', { every: '1ms' }, () => swi.post());
    cpu.task('filter', { priority: 5 }, function* () {
      for (;;) { yield* samples.pend(); yield* bus.hold(() => work('200us')); }
    });
    for (const priority of [1, 2, 3]) {
      cpu.task('job' + priority, { priority }, function* () {
        for (;;) { yield* sleep(7 - priority); yield* bus.hold(() => work('700us')); }
      });
    }
  }
});`;

const MOVES = [
  ['step', 'Timeline', '', ['ArrowRight']],
  ['pan, most of the run in sight', 'Timeline', 'w', ['d', 'a']],
  ['pan, a hundredth in sight', 'Timeline', 'wwwwwwwww', ['d']],
  ['step', 'Statecharts', '', ['ArrowRight']],
  ['step', 'Objects', '', ['ArrowRight']],
  ['step', 'Sequence', '', ['Shift+ArrowRight']],
] as const;

export default async function run(): Promise<boolean> {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-bench-'));
  const [model, html] = [join(folder, 'busy.ts'), join(folder, 'busy.html')];
  const browser = await launchChromium();
  try {
    writeFileSync(model, MODEL);
    execFileSync(process.execPath, [COMMAND, 'run', model, '--until', '4.4s', '--html', html]);
    return await measure(browser, html);
  } finally {
    await browser.close();
    rmSync(folder, { recursive: true });
  }
}

async function measure(browser: Browser, html: string): Promise<boolean> {
  const openings: number[] = [];
  const cpuTimes: number[] = [];
  let cpuTime!: () => Promise<number>;
  let page: Page | undefined;
  for (let round = 0; round < OPENINGS; round++) {
    await page?.close();
    ({ page } = await openPage(browser));
    cpuTime = await cpuMeter(page);
    await page.goto(`${pathToFileURL(html).href}#at=500000`);
    await page.waitForSelector('.labels li');
    openings.push(await page.evaluate<number>(`${PAINTED}.then(() => performance.now())`));
    cpuTimes.push(await cpuTime());
  }
  const summary = await page!.locator('.title p').innerText();
  const events = Number(/([\d,]+) events/.exec(summary)![1]!.replaceAll(',', ''));

  const moves: [string, number, number][] = [];
  for (const [move, view, zoom, keys] of MOVES) {
    await page!.getByRole('tab', { name: view }).click();
    await page!.keyboard.type(zoom);
    await page!.evaluate(PAINTED);
    const before = await cpuTime();
    const times: number[] = [];
    for (let i = 0; i < PRESSES; i++) times.push(await timePress(page!, keys[i % keys.length]!));
    moves.push([`${view}: ${move}`, median(times), ((await cpuTime()) - before) / PRESSES]);
  }
  const opening = median(openings);
  console.log(`${whole(events)} events in a page of ${(statSync(html).size / 1e6).toFixed(1)} MB`);
  printTable([
    ['', 'ms until painted', "CPU ms of the page's thread"],
    ['Opening the page', whole(opening), whole(median(cpuTimes))],
    ...moves.map(([move, time, cpu]) => [move, time.toFixed(1), cpu.toFixed(1)]),
  ]);
  return [
    target(events >= 1e6 && opening < 3000, 'a trace of a million events opens in under 3 s'),
    target(
      moves.every(([, time]) => time < 50),
      'a pan or a step takes under 50 ms',
    ),
  ].every(Boolean);
}

/** Gives the milliseconds of CPU that the page's thread has had, which a busy machine inflates less. */
async function cpuMeter(page: Page): Promise<() => Promise<number>> {
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  return async () => {
    const { metrics } = await session.send('Performance.getMetrics');
    return 1000 * metrics.find(({ name }) => name === 'TaskDuration')!.value;
  };
}

/** In the page: settles once the next frame has been drawn. */
const PAINTED = 'new Promise((done) => requestAnimationFrame(() => setTimeout(done)))';

async function timePress(page: Page, key: string): Promise<number> {
  await page.evaluate(`void (window.latency = new Promise((done) => {
    addEventListener('keydown', ({ key, timeStamp }) => {
      if (key !== 'Shift') ${PAINTED}.then(() => done(performance.now() - timeStamp));
    }, { capture: true });
  }))`);
  await page.keyboard.press(key);
  return page.evaluate<number>('window.latency');
}
