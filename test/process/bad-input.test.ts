import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createGateProcess, createSemProcess, redis, systemV } from 'procsync/process';
import { expect, test } from 'vitest';
import { folderWith, ROOT } from '../support/command.js';

test.each([
  [{ delegate: systemV() }, 'A_invalidKey'],
  [{ key: -1, delegate: systemV() }, 'A_invalidKey'],
  [{ key: 0, delegate: systemV() }, 'IPC_PRIVATE'],
  [{ key: 'jobs', delegate: systemV() }, 'not a System V key'],
  [{ key: 1 }, '{ delegate: systemV() }'],
  [{ key: 1, delegate: systemV }, '{ delegate: systemV() }'],
])('a gate with the options %j is refused', async (options, message) => {
  await expect(createGateProcess(options as never)).rejects.toThrow(message);
});

test('a count past what System V can hold is refused', async () => {
  const options = { key: 1, count: 40_000, delegate: systemV() };
  await expect(createSemProcess(options)).rejects.toThrow('from 0 to 32767');
});

test.each([undefined, 'somewhere:1', 'http://somewhere', 'redis://somewhere/jobs'])(
  'redis() refuses the url %s',
  (url) => expect(() => redis({ url })).toThrow("{ url: 'redis://host:port' }"),
);

test('without its optional package, each delegate says what to install', () => {
  const folder = folderWith({
    'main.mjs': `
      import { createGateProcess, redis, systemV } from 'procsync/process';
      for (const delegate of [systemV(), redis({ url: 'redis://127.0.0.1:0' })])
        await createGateProcess({ key: 1, delegate }).catch((error) => console.log(error.cure));`,
  });
  const modules = join(folder, 'node_modules');
  mkdirSync(join(modules, 'procsync'), { recursive: true });
  for (const name of ['dist', 'package.json']) {
    cpSync(join(ROOT, name), join(modules, 'procsync', name), { recursive: true });
  }
  for (const name of ['rxjs', 'xstate']) {
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction');
  }
  const { stdout } = spawnSync(process.execPath, ['main.mjs'], { cwd: folder, encoding: 'utf8' });
  expect(stdout).toContain('Run: npm install @redis/client');
  expect(stdout).toContain(process.platform === 'linux' ? 'Run: npm install koffi' : 'Use redis');
});
