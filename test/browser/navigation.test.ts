import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { modelText } from '../support/command.js';
import { BROWSERS, pageOf, pageOfModel, showView, textAt, useBrowser } from './pages.js';

const hashOf = async (page: Page) =>
  Object.fromEntries(new URLSearchParams(await page.evaluate<string>('location.hash.slice(1)')));

describe.each(BROWSERS)('in %s', (browser) => {
  const open = useBrowser(browser);
  const pathfinder = async (hash = '') => {
    const page = await open(pageOf('run', 'examples/pathfinder.ts', '--until', '1s') + hash);
    await page.locator('footer').waitFor();
    return page;
  };

  test('Back and Forward return to earlier views and jumps, and to where each was left', async () => {
    const page = await pathfinder('#at=0');
    const where = () => textAt(page, '[aria-selected=true], .measure, .readout :is(b, span)');
    await page.keyboard.press('Shift+ArrowRight');
    await showView(page, 'Statistics');
    await page.getByRole('button', { name: '113ms' }).click();
    const places = [
      'Timeline 0 busManager gets the CPU',
      'Statistics 0 busManager gets the CPU',
      'Timeline 113ms 375ms timer wakes busManager',
    ];
    await where().toBe(places[2]);
    for (const [way, place] of [
      ['back', 1],
      ['back', 0],
      ['forward', 1],
      ['forward', 2],
    ] as const) {
      await page.evaluate(`history.${way}()`);
      await where().toBe(places[place]);
    }
  });

  test('the URL follows while it plays', async () => {
    const page = await pathfinder('#at=0');
    await page.getByRole('button', { name: 'Play' }).click();
    await expect.poll(async () => Number((await hashOf(page)).at)).toBeGreaterThan(0);
    expect(await page.getByRole('button', { name: 'Pause' }).count()).toBe(1);
  });

  test('a jump shows its lane, however far down and whatever the filter', async () => {
    const url = pageOfModel(
      modelText(
        "for (let i = 0; i < 40; i++) cpu.task(`other${i}`, { priority: 2 }, () => work('1ms'));",
        "cpu.task('last', { priority: 1, deadline: '1ms' }, () => work('1ms'));",
      ),
    );
    const page = await open(`${url}#at=0&filter=other1`);
    await textAt(page, '.labels').not.toBe('');
    await page.keyboard.press('f');
    const isInSight = async () => {
      const lane = await page.locator('.labels li', { hasText: 'last' }).boundingBox();
      const plot = await page.locator('.plot').boundingBox();
      return lane.y > plot.y && lane.y + lane.height < plot.y + plot.height;
    };
    await expect.poll(isInSight).toBe(true);
  });

  test('changing the axis keeps the window', async () => {
    const page = await pathfinder('#from=380000000&to=470000000');
    const load = await page.locator('.labels .processor em').innerText();
    await page.getByRole('button', { name: 'Event order' }).click();
    await expect.poll(() => hashOf(page)).toMatchObject({ axis: 'events' });
    const again = await open(await page.evaluate<string>('location.href'));
    for (const [each, error] of [
      [page, 0],
      [again, 2e4],
    ] as const) {
      await each.getByRole('button', { name: 'Time', exact: true }).first().click();
      await expect.poll(() => hashOf(each)).toMatchObject({ axis: 'time' });
      const { from, to } = await hashOf(each);
      expect(Math.abs(Number(from) - 380e6) + Math.abs(Number(to) - 470e6)).toBeLessThanOrEqual(
        error,
      );
      await textAt(each, '.labels .processor em').toBe(load);
    }
  });

  test('Esc closes the list of keys, and shortcuts work after a click on a button or a menu', async () => {
    const page = await pathfinder('#at=0');
    await page.keyboard.press('?');
    await textAt(page, 'dialog[open]').toContain('Play or pause');
    await page.keyboard.press('Escape');
    await textAt(page, 'dialog[open]').toBe('');

    await page.getByRole('switch', { name: 'Internals' }).click();
    await page.keyboard.press('Space');
    await page.getByRole('button', { name: 'Pause' }).click();
    expect(await page.getByRole('switch').getAttribute('aria-checked')).toBe('true');

    // A menu that is open belongs to the browser, so this stands for a click that has closed it.
    const menu = page.getByLabel('Events a second');
    await menu.dispatchEvent('pointerdown');
    await menu.focus();
    await page.keyboard.press('End');
    await textAt(page, '.readout span').toBe('The run is cut');
    expect(await menu.inputValue()).toBe('10');
  });
});
