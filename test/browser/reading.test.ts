import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { simulate } from 'procsync';
import { expect, test } from 'vitest';
import { formatTime } from '../../base/time.js';
import { writeInspectorPage } from '../../host/inspector-page.js';
import { checkOutputs } from '../../host/output-paths.js';
import { shortState } from '../../inspector/recording/words.js';
import { generatedModels, opened, recordWithSamples } from '../inspector/recorded.js';
import { folderWith, modelText } from '../support/command.js';
import { pageOf, pageOfModel, pointAt, showView, textAt, useChromium, VIEWS } from './pages.js';

const open = useChromium();

/** Where an ellipsis or a hidden overflow takes some of an element's text. */
const CUT_OFF = `[...document.querySelectorAll('time, .pill, .labels :is(small, em), .picker small, .node small, .neighbours span, .card, .legend, nav')]
  .filter((each) => each.clientWidth > 1 && each.scrollWidth > each.clientWidth + 1)
  .map((each) => each.textContent)`;

test.each(generatedModels(3, 21).slice(0, 6))(
  "the tables of %s are the store's, and its statistics those of its result",
  async (...model) => {
    const { text, samples } = recordWithSamples(model, 40);
    const html = join(folderWith(), 'run.html');
    writeInspectorPage(checkOutputs({ html }).html, text);
    const page = await open(`${pathToFileURL(html).href}#view=statistics`);
    const { processors, threads } = simulate(model[1], model[2]);
    await textAt(page, '.coverage').toContain('The whole run');
    const worst = await page.locator('[aria-label^="Threads of"] .worst').allInnerTexts();
    expect(worst.sort()).toEqual(
      threads.flatMap(({ response }) => (response ? formatTime(response.worst) : [])).sort(),
    );
    for (const { processor, load } of processors)
      await textAt(page, 'main').toContain(`${processor} ${(100 * load).toFixed(1)}% load`);

    const recording = opened(text);
    for (const { index, objects } of samples.slice(0, 5)) {
      if (recording.endOfStep(index) !== index) continue;
      await page.evaluate(`location.hash = 'view=objects&internals=shown&at=${index}'`);
      await textAt(page, '.readout small').toBe(`#${index.toLocaleString('en')}`);
      const rows = await page
        .locator('.card tbody tr:has(th .named):has(td > .pill)')
        .evaluateAll((all) =>
          all.map((row) => [
            row.querySelector<HTMLElement>('.named').title,
            row.querySelector('.pill').textContent,
          ]),
        );
      expect(rows.length).toBeGreaterThan(2);
      expect(rows).toEqual(rows.map(([id]) => [id, shortState(objects[id].state as never)]));
    }
  },
);

test.each([
  ['run', 'examples/unplugged-server.ts'],
  ['run', 'examples/frame-pipeline.ts'],
  ['run', 'examples/motor.ts', '--until', '5ms'],
  ['check', 'examples/check/abandoned-gate.ts'],
  ['check', 'examples/check/buffer-standoff.ts'],
])('no time or state of %s %s is cut off or raw at 1280 px', async (...args) => {
  const page = await open(pageOf(...args));
  for (const view of VIEWS) {
    await showView(page, view);
    for (const share of [0, 0.3, 0.6, 1]) {
      const { x, y, width } = await page.getByRole('slider').boundingBox();
      await page.mouse.click(x + share * (width - 1), y + 10);
      expect(await page.evaluate(CUT_OFF), view).toEqual([]);
      expect(await page.locator('.moment, footer').allInnerTexts()).not.toContainEqual(
        expect.stringMatching(/hwiLock|running\./),
      );
    }
  }
});

test('the panel says what a core is doing, and its times tell events apart', async () => {
  const page = await open(
    pageOfModel(
      modelText(
        "cpu.task('task', function* () {",
        "  yield* sleep(1124); yield* work('1us'); yield* cpu.disable('swi'); yield* work('250ns'); yield* work('1s');",
        '});',
      ),
      ...['--until', '1124.002ms'],
    ) + '#at=1e9',
  );
  await textAt(page, '.neighbours').toContain('cpu: disable → running a task, with Swis disabled');
  await textAt(page, '.neighbours time').toMatch(/1\.124001s 1\.12400125s 1\.124002s$/);
});

test("a stuck task's round is marked, and a link shows it", async () => {
  const model = modelText(
    "const [never, tick] = [cpu.semaphore('never'), cpu.semaphore('tick')];",
    "cpu.hwi('timer', { every: '5ms', offset: '5ms' }, () => tick.post());",
    "cpu.task('server', { daemon: true }, function* () { for (;;) yield* tick.pend(); });",
    "cpu.task('stuck', () => never.pend());",
  );
  const page = await open(pageOf('check', join(folderWith({ 'model.ts': model }), 'model.ts')));
  await page.mouse.move(...(await pointAt(page, 'stuck', 0.95)));
  await textAt(page, '[role=tooltip]').toContain('stuck is waiting for never for ever');
  await page.mouse.move(...(await pointAt(page, 'server', 0.95)));
  await textAt(page, '[role=tooltip]').toBe('');
  await showView(page, 'Findings');
  await page.getByRole('button', { name: 'Show the round' }).click();
  await textAt(page, '[aria-selected=true], .readout span').toBe(
    'Timeline From here on, this round repeats for ever',
  );
  await showView(page, 'Sequence');
  await textAt(page, '.row.across .divider').toBe('From here on, this round repeats for ever');
});

test("a user's machine and a shared variable have lanes", async () => {
  const door = await open(pageOf('run', 'examples/door.ts'));
  await door.mouse.move(...(await pointAt(door, 'door.machine', 0.44)));
  await textAt(door, '[role=tooltip]').toMatch(
    /^door.machine is closing 4\d\d(\.\d+)?ms, from 3\.01/,
  );

  const page = await open(
    pageOfModel(
      modelText(
        "const level = system.shared('level', 0);",
        "cpu.task('task', function* () { for (const n of [7, 8]) { yield* level.write(n); yield* work('1ms'); } });",
      ),
    ),
  );
  await page.mouse.move(...(await pointAt(page, 'level', 0.75)));
  await textAt(page, '[role=tooltip]').toBe('level: 8 task writes level at 1ms');
});
