import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { readTrace } from 'procsync';
import { describe, expect, test } from 'vitest';
import { callPathOf } from '../../actors/runtime/sites.js';
import { quoted } from '../../host/quoted.js';
import { COMMAND, folderWith, modelText, procsync } from '../support/command.js';

test.each([
  [String.raw`    at job (C:\My Work (x86)\a.ts:3:7)`, 'C:/My Work (x86)/a.ts', 'job'],
  [String.raw`    at C:\Work (x86)\a.ts:3:7`, 'C:/Work (x86)/a.ts', undefined],
  [String.raw`    at async C:\work\a.ts:3:7`, 'C:/work/a.ts', undefined],
  [String.raw`    at job (\\server\my share\a.ts:3:7)`, '//server/my share/a.ts', 'job'],
  ['    at job (file:///C:/My%20Work/50%25%23/a.ts:3:7)', 'C:/My Work/50%#/a.ts', 'job'],
  ['    at file://server/my%20share/a.ts:3:7', '//server/my share/a.ts', undefined],
  ['    at /Users/ann/work (old)/a.ts:3:7', '/Users/ann/work (old)/a.ts', undefined],
  ['job@file:///D:/my%20work/a.ts:3:7', 'D:/my work/a.ts', undefined],
])('the frame %j is in %s', (frame, file, name) => {
  expect(callPathOf({ stack: `Error\n${frame}` })).toEqual([
    { file, line: 3, column: 7, function: name },
  ]);
});

test.each([
  [String.raw`C:\work\model.ts`, String.raw`C:\work\model.ts`],
  [String.raw`C:\My Work\model.ts`, String.raw`"C:\My Work\model.ts"`],
  ["ann's & bob's.ts", `"ann's & bob's.ts"`],
  ['my design\\', String.raw`"my design\\"`],
  ['a "b"', '"a ""b"""'],
  ['', '""'],
])('on Windows, the word %j is printed as %s', (word, printed) => {
  expect(quoted(word, 'win32')).toBe(printed);
});

describe.each(['My Work (x86)', "ann's #1 & 50% größer"])('in the folder %j', (name) => {
  const JOB = `${name}/${name}.ts`;
  const FILES = {
    [JOB]: 'export function* job(never) {\n  yield* never.pend();\n}\n',
    [`${name}/model.ts`]: `import { job } from ${JSON.stringify(`./${name}.js`)};\n${modelText(
      "const never = cpu.semaphore('never');",
      "cpu.task('t', () => job(never));",
    )}`,
  };
  const MODEL = join(name, 'model.ts');
  const LINE = `${join(JOB)}:2  yield* never.pend();`;

  test("a check tells the model's lines, and the system's shell takes its command", () => {
    const cwd = folderWith(FILES);
    const { stdout } = procsync(['check', MODEL], cwd);
    expect(stdout).toContain(LINE);
    const [args] = /(?<=^ {2}procsync ).*/m.exec(stdout);
    const line = `${quoted(process.execPath)} ${quoted(COMMAND)} ${args}`;
    const replayed = spawnSync(line, { cwd, shell: true, encoding: 'utf8' });
    expect([replayed.status, replayed.stdout]).toEqual([1, expect.stringContaining(LINE)]);
  });

  test('the page of a trace has the text of each file that its events point to', () => {
    const folder = folderWith(FILES);
    const [trace, page] = ['a run.jsonl', 'a run.html'].map((file) => join(folder, name, file));
    procsync(['run', join(folder, MODEL), '--trace', trace]);
    expect(procsync(['inspect', trace, '--html', page]).status).toBe(0);
    const [, base64] = /id="sources">([^<]*)</.exec(readFileSync(page, 'utf8'));
    const sources = JSON.parse(gunzipSync(Buffer.from(base64, 'base64')).toString());
    const { site } = readTrace(readFileSync(trace)).events.find(({ type }) => type === 'call');
    expect([sources[site.file], site.line]).toEqual([FILES[JOB], 2]);
  });

  test('a script includes another by a path with backslashes', () => {
    const folder = folderWith({
      [`${name}/app.cfg`]: String.raw`xdc.loadCapsule('..\\Shared Parts\\tasks.xs');`,
      'shared parts/tasks.xs':
        "xdc.useModule('ti.sysbios.knl.Task').create('&f', { priority: 3 });",
    });
    const args = [join(folder, name, 'app.cfg'), '-I', join(folder, 'shared parts'), '--json'];
    expect(JSON.parse(procsync(['config', ...args]).stdout).cores[0].tasks).toMatchObject([
      { priority: 3 },
    ]);
  });
});
