import { describe, expect, test } from 'vitest';
import { modelText } from '../support/command.js';
import {
  downloadOf,
  pageOf,
  pageOfModel,
  pointAt,
  showView,
  textAt,
  useChromium,
  VIEWS,
} from './pages.js';

const open = useChromium();
const pathfinder = (hash = '') =>
  open(pageOf('run', 'examples/pathfinder.ts', '--until', '1s') + hash);

test.each([
  ['run', 'examples/pathfinder.ts'],
  ['run', 'examples/unplugged-server.ts'],
  ['run', 'examples/hung-boot.ts'],
  ['check', 'examples/hung-boot.ts'],
])(
  'every view of %s %s fits 1280 by 720, light and dark, at its start, middle and end',
  async (...args) => {
    const page = await open(pageOf(...args));
    const backgrounds = new Set();
    for (const colorScheme of ['light', 'dark'] as const) {
      await page.emulateMedia({ colorScheme });
      for (const view of VIEWS) {
        await showView(page, view);
        for (const key of ['Home', 'f', 'End']) {
          await page.keyboard.press(key);
          expect(await page.getByRole('tabpanel', { name: view }).innerText()).not.toMatch(
            /cannot be shown|undefined|NaN|\[object/,
          );
        }
        expect(
          await page.evaluate('[document.body.scrollWidth, document.body.scrollHeight]'),
        ).toEqual([1280, 720]);
      }
      backgrounds.add(await page.evaluate('getComputedStyle(document.body).backgroundColor'));
    }
    expect(backgrounds.size).toBe(2);
  },
);

describe('the cursor', () => {
  test('opens on the worst finding, and the lanes give each state in words', async () => {
    const page = await pathfinder();
    await textAt(page, '.readout b').toBe('425ms');
    await textAt(page, '.labels').toContain(
      'busManager Task 3 blocked on bus radio Task 2 running weather Task 1 ready bus held by weather',
    );
  });

  test('steps by event and by switch, plays, and is shared by the URL', async () => {
    const page = await pathfinder('#at=0');
    await textAt(page, '.readout small').toBe('#0');
    await page.keyboard.press('Shift+ArrowRight');
    await textAt(page, '.readout span').toBe('busManager gets the CPU');
    await page.keyboard.press('ArrowRight');
    await textAt(page, '.readout span').toBe('busManager calls cycle.pend()');
    await page.keyboard.press('ArrowLeft');
    await page.keyboard.press('3');
    await expect.poll(() => page.url()).toMatch(/#at=\d+&view=objects$/);

    const shared = await open(page.url());
    await textAt(shared, '.readout span').toBe('busManager gets the CPU');
    await textAt(shared, '[aria-selected=true]').toBe('Objects');
    await shared.getByLabel('Events a second').selectOption('500');
    await shared.getByRole('button', { name: 'Play' }).click();
    await textAt(shared, '.readout span').toBe('The run is cut');
  });

  test('comes to no harm from a URL that makes no sense', async () => {
    const page = await pathfinder(
      '#view=nothing&at=1e99&from=9e9&to=-4&finding=77&object=__proto__&time=x',
    );
    await textAt(page, '.readout b').toBe('1s');
    for (const view of VIEWS) await showView(page, view);
    await textAt(page, 'main').not.toContain('cannot be shown');
  });
});

describe('the timeline', () => {
  test('says why a switch happened, and shows the source line', async () => {
    const page = await pathfinder();
    await page.mouse.click(...(await pointAt(page, 'busManager', 0.484)));
    await textAt(page, '.moment .why').toBe(
      'busManager (priority 3) is ready and outranks weather (priority 1).',
    );
    await textAt(page, '.source [aria-current=true]').toContain(
      "yield* bus.hold(() => work('8ms'));",
    );
  });

  test('paints running solid, blocked in stripes and ready hollow', async () => {
    const page = await pathfinder('#from=380000000&to=470000000');
    const shades = async (lane: string) => {
      const [[x, y], plot] = [
        await pointAt(page, lane, 0.1),
        await page.locator('.plot').boundingBox(),
      ];
      return page
        .locator('.plot canvas')
        .first()
        .evaluate(
          (canvas: HTMLCanvasElement, [left, top]) =>
            [...canvas.getContext('2d').getImageData(left, top, 12, 1).data].filter(
              (_, i) => i % 4 === 1,
            ),
          [x - plot.x + 20, y - plot.y],
        );
    };
    expect(Math.max(...(await shades('radio')))).toBeLessThan(150);
    expect(Math.min(...(await shades('weather')))).toBeGreaterThan(200);
    const stripes = await shades('busManager');
    expect(Math.max(...stripes) - Math.min(...stripes)).toBeGreaterThan(30);
  });

  test('zooms, pans, measures and filters', async () => {
    const page = await pathfinder();
    const [[start, y], [end]] = [
      await pointAt(page, 'radio', 0.125),
      await pointAt(page, 'radio', 0.25),
    ];
    await page.keyboard.down('Shift');
    await page.mouse.move(start - 2, y);
    await page.mouse.down();
    await page.mouse.move(end - 2, y);
    await page.mouse.up();
    await page.keyboard.up('Shift');
    await textAt(page, '.measure').toBe('125ms');

    const sight = () =>
      ['from', 'to'].map(
        (key) => Number(new URLSearchParams(page.url().split('#')[1]).get(key)) / 1e6,
      );
    await page.keyboard.press('w');
    await expect.poll(sight).toEqual([159.375, 784.375]);
    await page.keyboard.press('d');
    await expect.poll(sight).toEqual([284.375, 909.375]);

    await page.keyboard.type('/radio weather');
    await textAt(page, '.labels .named').toBe('lander radio weather');
  });

  test('shows an inherited priority while it lasts', async () => {
    const page = await open(pageOf('run', 'examples/pathfinder-cured.ts', '--until', '1s'));
    await page.mouse.move(...(await pointAt(page, 'weather', 0.3765)));
    await textAt(page, '[role=tooltip]').toContain('in bus, at priority 3');
  });
});

describe('the statecharts', () => {
  test('pick out the active states and the last transition, and export', async () => {
    const page = await pathfinder('#view=statecharts&object=lander.bus&detail=full');
    const active = () =>
      page
        .locator('.state[aria-current=true]')
        .evaluateAll((all) => all.map((each) => each.getAttribute('data-state')));
    await expect.poll(active).toEqual(['', 'held', 'held.contended']);
    await page.keyboard.press(']');
    await expect.poll(active).toEqual(['', 'held', 'held.uncontended']);
    await textAt(page, '.transition output').toMatch(/^At 478ms leave .*handOver$/);
    expect((await page.locator('.line.taken').allTextContents()).join('')).toContain('leave');

    expect(await downloadOf(page.getByRole('button', { name: 'Mermaid' }))).toMatch(
      /^stateDiagram-v2\n[^]*contended/,
    );

    await page.locator('.picker button', { hasText: 'lander' }).click();
    await expect
      .poll(active)
      .toEqual(expect.arrayContaining(['on.running.task', 'on.hwiLock.open', 'on.swiLock.open']));
  });

  test('follow the ARP retries, as the sequence and the route table do', async () => {
    const page = await open(
      `${pageOf('run', 'examples/unplugged-server.ts')}#view=sequence&filter=DOWN`,
    );
    await page.getByRole('button', { name: 'node: DOWN 192.168.1.20' }).nth(1).click();
    await textAt(page, '.readout b').toBe('41s');
    await page.getByLabel('Filter by name').fill('');
    await expect
      .poll(() => page.locator('.message.lost', { hasText: 'who has 192.168.1.20' }).count())
      .toBeGreaterThanOrEqual(5);
    await showView(page, 'Objects');
    await textAt(page, '[aria-label=Routes]').toContain('192.168.1.20/32 down');
    await page.getByLabel('ARP entries').getByRole('button', { name: '192.168.1.20' }).click();
    await textAt(page, '.picker button[aria-current=true] small').toBe('down');
    await page.keyboard.type('[[');
    await textAt(page, '.picker button[aria-current=true] small').toBe('arp5');
  });
});

test("the sequence has the objects' messages, and with Internals the scheduler's", async () => {
  const page = await pathfinder('#view=sequence&at=0');
  await page.getByRole('button', { name: 'lander.timer to lander.cycle: post' }).first().click();
  await textAt(page, '.readout b').toBe('125ms');
  await textAt(page, '.diagram').toContain('wake(true, by: timer)');
  await textAt(page, '.diagram').not.toContain('joinTail');
  await page.getByRole('switch', { name: 'Internals' }).click();
  await textAt(page, '.diagram').toContain('joinTail');
  await page.getByRole('button', { name: 'Threads' }).click();
  await textAt(page, '.diagram').toContain('cycle.post: wake');
});

test('the object tables give waiters and owners at the cursor', async () => {
  const page = await pathfinder('#view=objects');
  await textAt(page, '[aria-label=Gates] tbody').toBe('bus contended weather 1 busManager');
  await page.keyboard.press('End');
  await textAt(page, '[aria-label=Gates] tbody').toBe('bus uncontended busManager 1 –');
  await textAt(page, '[aria-label=Semaphores] tbody').toContain('uplink contended 0 radio');
});

test('a click on a deadlock jumps to it and draws its cycle', async () => {
  const page = await open(
    `${pageOfModel(
      modelText(
        "const [a, b] = [cpu.gateMutex('a'), cpu.gateMutex('b')];",
        "cpu.task('one', () => a.hold(function* () { yield* sleep(2); yield* b.enter(); }));",
        "cpu.task('two', () => b.hold(function* () { yield* sleep(3); yield* a.enter(); }));",
      ),
    )}#view=findings&at=0`,
  );
  await textAt(page, '.waits .link-label').toBe('');
  await page.locator('.finding-list button').click();
  await textAt(page, 'figcaption').toBe('The wait cycle at 3ms');
  await textAt(page, '.node.closing .named').toBe('one b two a');
  await textAt(page, '.link-label.closing').toBe('waits for held by waits for held by');
});

test('a click on a worst response time shows that activation, measured', async () => {
  const page = await pathfinder('#view=statistics');
  await page.getByRole('button', { name: '113ms' }).click();
  await textAt(page, '.readout b').toBe('375ms');
  await textAt(page, '.readout span').toBe('timer wakes busManager');
  await textAt(page, '.measure').toBe('113ms');
});

test('every control has a name, and Tab and Enter reach a view and a finding', async () => {
  const page = await pathfinder();
  for (const view of VIEWS) {
    await showView(page, view);
    expect(await page.locator('body').ariaSnapshot()).not.toMatch(
      /- (button|textbox|combobox|slider|switch)( \[.*\])?$/m,
    );
  }
  const tabTo = async (text: string) => {
    for (let presses = 0; presses < 40; presses++) {
      await page.keyboard.press('Tab');
      if (
        await page.evaluate((start) => document.activeElement.textContent.startsWith(start), text)
      )
        break;
    }
    await page.keyboard.press('Enter');
  };
  await tabTo('Findings');
  await tabTo('priority-inversion');
  await textAt(page, '.waits .link-label').toBe('waits for held by kept off the CPU by');
  await page.keyboard.press('?');
  await textAt(page, 'dialog[open]').toContain('Play or pause');
});

test('a hung boot shows its handshakes in the matrix and the sequence, and who is waited for', async () => {
  const page = await open(`${pageOf('run', 'examples/hung-boot.ts')}#view=findings`);
  await textAt(page, '.waits').toMatch(/awaits the answer of.* ipu processor · off/);
  await showView(page, 'Objects');
  await textAt(page, '.matrix tbody tr:first-child').toBe('host attached count 1 asked mark start');
  await showView(page, 'Sequence');
  expect(await page.getByRole('button', { name: /^host to dsp: mark/ }).allInnerTexts()).toEqual([
    expect.stringContaining('start'),
    expect.stringContaining('finish'),
  ]);
  await showView(page, 'Statecharts');
  await page.locator('.picker button', { hasText: /^host\.Ipc(?!:)/ }).click();
  await expect
    .poll(() => page.locator('.state.leaf[aria-current=true]').getAttribute('data-state'))
    .toBe('connecting.waiting');
});

test("a heap's map has a block for each message in flight, and its use has a lane", async () => {
  const page = await open(
    `${pageOf('run', 'examples/frame-pipeline.ts', '--until', '50ms')}#view=sequence&filter=put`,
  );
  await page.locator('.row').first().click();
  await page.getByLabel('Filter by name').fill('heap');
  await showView(page, 'Objects');
  await expect.poll(() => page.locator('.map .block:not(.library)').count()).toBeGreaterThan(0);
  await showView(page, 'Timeline');
  await textAt(page, '.labels .gauge').toMatch(/[1-9]\d* of \d+ bytes/);
});
