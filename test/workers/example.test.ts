/** @module-tag slow */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { blocksOf } from '../../scripts/manual.js';
import { folderWith, node, procsync, ROOT } from '../support/command.js';

/** Runs a model's file on workers, with the built package, and gives what that prints. */
function runFile(path: string, folder: string) {
  const [workers, loader] = ['entries/workers.node.js', 'host/load-model.js'].map((file) =>
    JSON.stringify(pathToFileURL(join(ROOT, 'dist', file))),
  );
  const script = `
    import { writeFileSync } from 'node:fs';
    import { runWorkers } from ${workers};
    import { loadModel } from ${loader};
    const lines = [];
    const options = { worker: ${JSON.stringify(path)}, trace: (line) => lines.push(line) };
    await runWorkers(await loadModel('model.ts'), options).result.then(
      ({ end, findings }) => console.log(end, findings),
      ({ message }) => console.log(message),
    );
    writeFileSync('run.jsonl', lines.join('\\n'));`;
  return node([join(folderWith({ 'run.mjs': script }), 'run.mjs')], folder).stdout;
}

const guideModel = () =>
  blocksOf('docs/guides/real-time.md').find(({ name }) => name === 'squares.mts').code;

test('the image pipeline is checked, and then draws a ring on workers', () => {
  const { status, stdout, stderr } = node(
    ['--import', 'tsx', 'main.ts'],
    join(ROOT, 'examples/image-pipeline'),
  );
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(
    /E_noBlocksLeft[^]*schedules[^]*\.#+\.{10,}#+\.[^]*100 frames finished in/,
  );
  expect(stdout).not.toMatch(/error|warning/);
});

test("the guide's model runs on workers, and the inspector takes their merged trace", () => {
  const folder = folderWith({ 'model.ts': guideModel() });
  expect(runFile('model.ts', folder)).toBe('144\nfinished []\n');
  expect(procsync(['inspect', 'run.jsonl', '--html', 'run.html'], folder).status).toBe(0);
});

test.each([
  ['missing.ts', /there is no such file/],
  ['empty.ts', /The worker of \w+ failed\. .*has no default export/],
])('a worker option of %s says what is wrong', (path, message) => {
  const folder = folderWith({ 'model.ts': guideModel(), 'empty.ts': 'export {};' });
  expect(runFile(path, folder)).toMatch(message);
});
