import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { readTrace } from 'procsync';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { folderWith, node, procsync } from '../support/command.js';
import { expectSameTrace } from '../support/undo.js';
import { Builds, SIDES, type Side } from './builds.js';
import { comparable } from './comparable.js';
import { partingOf } from './corrected.js';

const require = createRequire(import.meta.url);

const PROGRAM = fileURLToPath(new URL('runs.ts', import.meta.url));
/** It waits for an application's promises, so it runs only in real time. */
const LIVE_EXAMPLE = 'uploads/system.ts';
const FAILING_EXAMPLES = [
  'check/abandoned-gate.ts',
  'check/boot-order.ts',
  'check/buffer-standoff.ts',
  'check/lock-order.ts',
  'check/lost-update.ts',
  'hung-boot.ts',
  'pathfinder.ts',
];

const builds = new Builds();
afterAll(() => builds.remove());

const folder = join(builds.source, 'examples');
const EXAMPLES = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.ts'))
  .filter((path) => readFileSync(join(folder, path), 'utf8').includes('export default'));

beforeAll(() => {
  const models = EXAMPLES.filter((path) => path !== LIVE_EXAMPLE);
  const imports = models.map((path, i) => `import model${i} from './${path}';`);
  const entries = models.map((path, i) => `'${path}': model${i}`);
  writeFileSync(
    join(folder, 'index.ts'),
    `${imports.join('')} export const examples = { ${entries} };`,
  );
  builds.install(PROGRAM);
});

function printedBy(side: Side, ...args: string[]): any[] {
  const lines = builds.run(side, PROGRAM, ...args).split('\n');
  return lines.filter((line) => line.startsWith('{"name"')).map((line) => JSON.parse(line));
}

/**
 * Gives the release's runs, each with the correction that ends the comparison, if one does.
 * A failure shows the first difference, with the events around it.
 */
function expectSameRuns(...args: string[]): any[] {
  const [released, current] = SIDES.map((side) => printedBy(side, ...args));
  expect(current.map(({ name }) => name)).toEqual(released.map(({ name }) => name));
  released.forEach((run, i) => {
    const [expected, actual] = [comparable(run), comparable(current[i])];
    let same = 0;
    while (same < expected.length && actual[same] === expected[same]) same++;
    if (same < expected.length && same < actual.length)
      run.parting = partingOf(JSON.parse(expected[same]), JSON.parse(actual[same]));
    if (run.parting) return;
    const around = (lines: string[]) => lines.slice(Math.max(0, same - 3), same + 3);
    expect(around(actual), `${run.name}, event ${same}`).toEqual(around(expected));
  });
  return released;
}

const typesIn = (runs): string[] => [
  ...new Set<string>(runs.flatMap(({ events }) => events.map(({ type }) => type))),
];

const PARTINGS = {
  ipc: {
    'an open heap keeps the default gate': ['design 9', 'design 28'],
    'a query and a message have a Swi each': ['design 16', 'design 37', 'design 53', 'design 54'],
  },
};

function partingsIn(runs): Record<string, string[]> {
  const partings = {};
  for (const { name, parting } of runs) if (parting) (partings[parting] ??= []).push(name);
  return partings;
}

test.each([
  ['its examples', 'examples', ['messageGet', 'overhead', 'spanEnd']],
  ['random programs that use and misuse the kernel', 'kernel', ['delete', 'priority', 'finding']],
  ['random systems of several cores', 'cores', ['access', 'spin']],
  ['random programs that use IPC', 'ipc', ['messageGet', 'halt', 'spin']],
])('the release gives the same traces of %s', (_, group, someEvents) => {
  const runs = expectSameRuns('simulate', group);
  expect(typesIn(runs)).toEqual(expect.arrayContaining(someEvents));
  expect(partingsIn(runs)).toEqual(PARTINGS[group] ?? {});
});

test.each(EXAMPLES)(
  '%s ends as it did, and the trace that the release wrote opens whole',
  (path) => {
    const scratch = folderWith();
    const [trace, page] = ['run.jsonl', 'run.html'].map((name) => join(scratch, name));
    const run = ['run', join(folder, path), '--until', '100ms', '--json'];
    const [released, current] = [
      node([join(builds.source, 'dist/cli/main.js'), ...run, '--trace', trace]),
      procsync(run),
    ].map(({ status, stdout }) => {
      const { end, time, findings } = JSON.parse(stdout);
      const kinds = findings.filter(({ severity }) => severity !== 'note').map(({ kind }) => kind);
      // A run that is cut now warns of a task that has waited for most of it.
      return {
        status,
        end,
        time,
        kinds: new Set(kinds.filter((kind) => kind !== 'possibly-stuck')),
      };
    });
    expect(current).toEqual(released);

    const text = readFileSync(trace, 'utf8');
    const { readTrace: readAsReleased } = require(join(builds.source, 'dist/index.js'));
    const [expected, actual] = [readAsReleased, readTrace].map((read) =>
      read(text).events.map((event) => JSON.stringify(event)),
    );
    expectSameTrace(actual, expected);
    // To export, it loads the trace as the page does, and tells of anything that it leaves out.
    const exit = procsync(['inspect', trace, '--html', page, '--perfetto', 'run.json'], scratch);
    expect([exit.status, exit.stderr]).toEqual([0, '']);
    const [, embedded] = /id="trace">([^<]*)</.exec(readFileSync(page, 'utf8'));
    expect(gunzipSync(Buffer.from(embedded, 'base64')).toString() === text).toBe(true);
  },
);

test("the release's tokens replay, with the traces that they gave there", () => {
  const tokens = printedBy('release', 'search', JSON.stringify(FAILING_EXAMPLES));
  const replays = expectSameRuns('replay', JSON.stringify(tokens));
  const failed = replays.filter(({ result }) =>
    result.findings.some(({ severity }) => severity === 'error'),
  );
  expect(failed.map(({ name }) => name)).toEqual(FAILING_EXAMPLES);
  expect(partingsIn(replays)).toEqual({});
});

test('a token whose schedule a correction has removed says so', () => {
  const tokens = printedBy('release', 'search', JSON.stringify(['earlyAnswer']));
  expect(() => printedBy('current', 'replay', JSON.stringify(tokens))).toThrow(
    'a correction to procsync has removed this schedule',
  );
});
