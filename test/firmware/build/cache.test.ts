import { readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { buildFirmware } from '../../../host/firmware/build.js';
import { cached } from '../../../host/firmware/cache.js';
import { folderWith } from '../../support/command.js';
import { mainOf } from './project.js';

/** A project and a cache of its own. `isHit` builds it, and tells whether the cache had it. */
function setUp(files: Record<string, string> = {}) {
  const cache = folderWith();
  const folder = folderWith({ 'app.c': mainOf(), ...files });
  vi.stubEnv('PROCSYNC_CACHE', cache);
  onTestFinished(() => void vi.unstubAllEnvs());
  const isHit = async (options = {}): Promise<boolean> => {
    let isBuilt = false;
    const { firmware } = await cached([folder, options], (reader) => {
      isBuilt = true;
      return buildFirmware(folder, options, reader);
    });
    expect(firmware.images[0].wasm).toMatch(/^AGFzbQ/);
    return !isBuilt;
  };
  const write = (name: string, text: string): void => writeFileSync(join(folder, name), text);
  return { cache, isHit, write };
}

test('a build is kept until something that it read, or looked for, changes', async () => {
  const { isHit, write } = setUp({
    'app.c': `#include "pins.h"\n#include "Board.h"\n${mainOf()}`,
    'pins.h': '#define PIN 1',
    'app.cfg': "xdc.includeFile('more.xs');",
    'more.xs': "xdc.useModule('ti.sysbios.knl.Task');",
  });
  expect([await isHit(), await isHit()]).toEqual([false, true]);
  write('pins.h', '#define PIN 1');
  write('notes.txt', 'The same content, and a file that no build reads.');
  expect(await isHit()).toBe(true);
  const changes = {
    'pins.h': '#define PIN 2',
    'Board.h': '',
    'added.c': 'int added;',
    'more.xs': "xdc.useModule('ti.sysbios.knl.Swi');",
  };
  for (const [name, text] of Object.entries(changes)) {
    write(name, text);
    expect([await isHit(), await isHit()], name).toEqual([false, true]);
  }
  expect(await isHit({ define: ['FAST'] })).toBe(false);
});

test('two builds at once leave one whole entry, and a damaged one is made again', async () => {
  const { cache, isHit } = setUp();
  await Promise.all([isHit(), isHit()]);
  const [entry, ...others] = readdirSync(cache);
  expect([others, await isHit()]).toEqual([[], true]);
  writeFileSync(join(cache, entry), 'damaged\n{}');
  expect([await isHit(), await isHit()]).toEqual([false, true]);
});

test('a cache that cannot be written only costs time', async () => {
  const { cache, isHit } = setUp();
  writeFileSync(join(cache, 'file'), '');
  vi.stubEnv('PROCSYNC_CACHE', join(cache, 'file', 'below'));
  expect([await isHit(), await isHit()]).toEqual([false, false]);
});

test('the entries that were used longest ago make room, and other files are left alone', async () => {
  const { cache, isHit } = setUp();
  const old = Array.from({ length: 205 }, (_, i) => `${String(i).padStart(32, '0')}.build`);
  [...old, 'notes.txt'].forEach((name, i) => {
    writeFileSync(join(cache, name), '');
    utimesSync(join(cache, name), i + 1, i + 1);
  });
  await isHit();
  const left = readdirSync(cache);
  expect(old.filter((name) => !left.includes(name))).toEqual(old.slice(0, 6));
  expect([left.includes('notes.txt'), await isHit()]).toEqual([true, true]);
});
