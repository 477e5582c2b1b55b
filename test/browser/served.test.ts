import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formatTime } from '../../base/time.js';
import { pathfinder } from '../../examples/pathfinder.js';
import { serve } from '../inspector/serving.js';
import { traceOf } from '../streams/traced.js';
import { folderWith, modelText, procsync, ROOT } from '../support/command.js';
import { BROWSERS, drop, pageOfModel, pointAt, showView, textAt, useBrowser } from './pages.js';

const TRACE = traceOf(pathfinder('gateMutex'), { until: '1s' });

const ticking = (...lines: string[]) =>
  modelText(
    "cpu.task('task', function* () { for (let i = 0; i < 5; i++) yield* sleep(10); });",
    ...lines,
  );

describe.each(BROWSERS)('in %s', (browser) => {
  const open = useBrowser(browser);

  async function served(files: Record<string, string>, hash = '') {
    const folder = folderWith(files);
    const { url, output } = await serve(['model.ts'], folder);
    const page = await open(url + hash);
    await textAt(page, '.origin').toBe('The model model.ts');
    const save = (text: string, file = 'model.ts') => writeFileSync(join(folder, file), text);
    return { page, save, folder, output };
  }

  test('the page says what it shows, and calls only a good run the last good one', async () => {
    const { page, save, output } = await served({ 'model.ts': ticking() });
    save(ticking("cpu.task('bad', function* () { yield* sleep(7); throw new Error('Oops.'); });"));
    await textAt(page, '[role=alert]').toContain(
      'This run fails with exception at 7ms: cpu.bad threw',
    );
    await expect.poll(output).toContain('error exception: cpu.bad threw Error: Oops.');
    await page.getByRole('button', { name: 'Show it' }).click();
    await textAt(page, '.finding .message').toContain('Oops.');

    save(ticking('('));
    await textAt(page, '[role=alert]').toMatch(
      /does not compile.*run from before this save is shown/,
    );
    await textAt(page, '.status, .origin').toBe('Out of date The model model.ts, as it was before');

    await drop(page, TRACE);
    await textAt(page, '.origin').toBe('The dropped file run.jsonl');
    save(ticking(')'));
    await textAt(page, '[role=alert]').toMatch(/does not compile.*dropped file run.jsonl is shown/);
    save(ticking());
    await textAt(page, '.status, .origin, [role=alert]').toBe('Watching The model model.ts');
  });

  test("a save keeps the cursor's time", async () => {
    const { page, save } = await served({ 'model.ts': ticking() });
    await page.mouse.click(...(await pointAt(page, 'cpu', 0.5)));
    const time = await page.locator('.readout b').innerText();
    expect(time).toMatch(/^2[45]\.?\d*ms$/);
    save(
      ticking("cpu.task('busy', function* () { for (let i = 0; i < 60; i++) yield* sleep(1); });"),
    );
    await textAt(page, '.labels').toContain('busy');
    await textAt(page, '.readout b').toBe(time);
  });
});

describe('in Chromium alone', () => {
  const open = useBrowser('Chromium');

  test('creating a missing import is noticed, in a new folder too', async () => {
    const folder = folderWith({ 'model.ts': ticking() });
    const page = await open((await serve(['model.ts'], folder)).url);
    await textAt(page, '.labels').toContain('task');
    const model = `import { name } from './lib/name.js';\n${ticking('cpu.task(name, () => sleep(1));')}`;
    writeFileSync(join(folder, 'model.ts'), model);
    await textAt(page, '[role=alert]').toMatch(/Could not resolve.*The last good run is shown/);
    mkdirSync(join(folder, 'lib'));
    writeFileSync(join(folder, 'lib/name.ts'), 'export const other = 1;');
    await textAt(page, '[role=alert]').toContain('No matching export');
    writeFileSync(join(folder, 'lib/name.ts'), "export const name = 'imported';");
    await textAt(page, '.labels').toContain('imported');
  });

  test('a trace with no events, dropped or saved, leaves the run on show', async () => {
    const header = `${TRACE.split('\n', 1)[0]}\n`;
    const folder = folderWith({ 'run.jsonl': TRACE });
    const page = await open((await serve(['run.jsonl'], folder)).url);
    await textAt(page, '.origin').toBe('The trace run.jsonl');
    await drop(page, header);
    await textAt(page, '[role=alert]').toBe('Cannot open run.jsonl. The trace has no events.');
    writeFileSync(join(folder, 'run.jsonl'), header);
    await textAt(page, '[role=alert]').toMatch(/^The trace has no events\./);
    await textAt(page, '.labels').toContain('busManager');
  });

  test('an exception past the limit of events is found, and has the events before it', async () => {
    const late =
      "mcu.task('late', { priority: 9 }, function* () { yield* sleep('1150ms'); throw new Error('Too late.'); });";
    const motor = readFileSync(join(ROOT, 'examples/motor.ts'), 'utf8');
    const page = await open(
      pageOfModel(motor.replace(/\}\);\s*$/, `${late}\n});`), '--until', '1200ms'),
    );
    await textAt(page, '.callout').toContain('mcu.late threw Error: Too late.');
    await textAt(page, '.source [aria-current=true]').toContain('Too late.');
    await textAt(page, '.labels').toContain('logger Task 2');
    await page.keyboard.press('Shift+ArrowLeft');
    await textAt(page, '.readout b').toMatch(/^1\.1(49|5)\d*s$/);

    const { x, y, width } = await page.getByRole('slider').boundingBox();
    await page.mouse.click(x + 0.7 * width, y + 10);
    await showView(page, 'Objects');
    await textAt(page, '.empty').toMatch(/^Not recorded No events are kept from/);
  });

  test("a long run has its address at once, shows progress, and then has run's worst cases", async () => {
    const { url, output } = await serve(['examples/motor.ts'], ROOT);
    expect(output()).not.toContain('Ran motor');
    const page = await open(`${url}#view=statistics`);
    await textAt(page, '.empty').toMatch(/^Running.*: [\d.]+m?s/);
    const { threads, interrupts, spans, usage } = JSON.parse(
      procsync(['run', 'examples/motor.ts', '--json'], ROOT).stdout,
    );
    await page.locator('.coverage').waitFor({ timeout: 500_000 });
    await textAt(page, '.coverage').toContain('The whole run: cut at 10s');
    const worst = [
      ...threads.map(({ response }) => response),
      ...interrupts.map(({ latency }) => latency),
      spans[0].length,
    ];
    expect(await page.locator('td .worst').allInnerTexts()).toEqual(
      expect.arrayContaining([...worst.map((each) => each.worst), usage[0].peakAt].map(formatTime)),
    );

    const { worst: length, worstAt } = spans[0].length;
    expect(worstAt).toBeGreaterThan(2e9);
    await page.getByRole('table', { name: 'Spans' }).getByRole('button').click();
    await textAt(page, '.measure').toBe(formatTime(length));
    await page.mouse.move(...(await pointAt(page, 'control', 0.45)));
    await textAt(page, '[role=tooltip]').toMatch(/^control is (running|ready) [\d.]+us, from/);
  });
});
