import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { subpaths } from '../../scripts/subpaths.js';
import { freshKey, startRedis } from '../processes/fixtures.js';
import { modelText, ROOT } from '../support/command.js';
import { commitCopy, succeed } from './npm.js';

const INSTALL_MS = 900_000;

const scratch = fs.realpathSync.native(fs.mkdtempSync(join(tmpdir(), 'procsync (package) ')));
const repository = join(scratch, 'repository');
const tarball = join(scratch, 'procsync.tgz');

const { peerDependencies } = JSON.parse(fs.readFileSync(join(ROOT, 'package.json'), 'utf8'));
/** The lowest version that each peer's range accepts, as `name@version`. */
const FLOORS = Object.entries<string>(peerDependencies).map(([name, range]) => {
  const versions = range.split('||').map((part) => /^\s*\^(\d+\.\d+\.\d+)\s*$/.exec(part)![1]);
  return `${name}@${versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))[0]}`;
});

beforeAll(() => {
  commitCopy(repository);
  const name = succeed(ROOT, 'npm', 'pack', '--silent', '--pack-destination', scratch).trim();
  fs.renameSync(join(scratch, name), tarball);
}, INSTALL_MS);

afterAll(() => fs.rmSync(scratch, { recursive: true, force: true }));

test('publint has nothing to say, not even a suggestion', () => {
  expect(succeed(scratch, 'publint', 'run', tarball, '--strict')).toContain('All good');
});

test('attw finds the types of every subpath, for Node and for bundlers', () => {
  const report = succeed(scratch, 'attw', tarball, '--profile', 'esm-only');
  for (const { name } of subpaths) expect(report).toContain(`"${name}"`);
});

describe.each([
  ['a tarball', 'packed', [tarball]],
  [`a tarball, with ${FLOORS.join(', ')}`, 'oldest', [tarball, ...FLOORS]],
  ['a git URL', 'cloned', [`git+${pathToFileURL(repository)}`]],
])('installed in an empty folder from %s', (_, name, packages) => {
  const folder = join(scratch, name);
  const procsync = (...args: string[]) =>
    succeed(folder, 'npm', 'exec', '--no', '--', 'procsync', ...args);
  const write = (file: string, ...lines: string[]) =>
    fs.writeFileSync(join(folder, file), lines.join('\n'));

  beforeAll(() => {
    fs.mkdirSync(folder);
    succeed(folder, 'npm', 'install', '--prefix', '.', '--prefer-offline', ...packages);
    procsync('init');
  }, INSTALL_MS);

  test('it has its licence and manual, and none of its sources or tests', () => {
    const files = fs.readdirSync(join(folder, 'node_modules/procsync'));
    expect(files.filter((file) => !['README.md', 'node_modules'].includes(file)).sort()).toEqual([
      'CHANGELOG.md',
      'LICENSE',
      'api.md',
      'dist',
      'docs',
      'examples',
      'package.json',
    ]);
  });

  test('it runs and checks the first model, whose test passes', () => {
    expect(procsync('run', 'model.ts', '--until', '1s')).toContain('No findings.');
    expect(JSON.parse(procsync('check', 'model.ts', '--json')).verdict).toBe('passed');
    expect(succeed(folder, 'node', '--test', '--test-reporter=tap')).toContain('# pass 2');
  });

  test('it sweeps a parameter on worker threads', () => {
    write('sized.ts', modelText("cpu.mailbox('box', { capacity: system.parameter('n', 1) });"));
    expect(JSON.parse(procsync('run', 'sized.ts', '--sweep', 'n=0..2', '--json')).smallest).toBe(1);
  });

  test('it serves the inspector, and writes it as a page', async () => {
    procsync('inspect', 'model.ts', '--until', '10ms', '--html', 'run.html');
    expect(fs.readFileSync(join(folder, 'run.html'), 'utf8')).toContain('<title>');

    const args = ['inspect', 'model.ts', '--until', '10ms', '--port', '0'];
    const command = join(folder, 'node_modules/procsync/dist/cli/main.js');
    const server = spawn(process.execPath, [command, ...args], { cwd: folder });
    onTestFinished(async () => {
      if (server.kill()) await once(server, 'exit');
    });
    let url: string | undefined;
    for await (const text of server.stdout.iterator({ destroyOnReturn: false })) {
      url = /http:\/\/127\.0\.0\.1:\d+\S*/.exec(String(text))?.[0];
      if (url) break;
    }
    expect(await (await fetch(url)).text()).toContain('<div id="app">');
  });

  test('it reads a configuration script in its sandbox', () => {
    write('app.cfg', "xdc.useModule('ti.sysbios.knl.Task').create('&pump', { priority: 3 });");
    const { cores } = JSON.parse(procsync('config', 'app.cfg', '--json'));
    expect(cores[0].tasks).toMatchObject([{ priority: 3 }]);
  });

  test('it runs and checks a program in C', () => {
    const project = 'node_modules/procsync/examples/sampler';
    expect(procsync('run', project, '--until', '5ms')).toContain('0 mV');
    expect(procsync('check', project, '-D', 'CURED', '--budget', '10min')).toContain(
      'for all time',
    );
  });

  test('explore finds a race from Vitest', () => {
    write(
      'race.vitest.test.js',
      "import { explore } from 'procsync/testing';",
      "test('the second may win', async () => {",
      '  const { verdict } = await explore(async ({ io }) => {',
      "    expect(await Promise.race([io('a', () => 1), io('b', () => 2)])).toBe(1);",
      '  });',
      "  expect(verdict).toBe('failed');",
      '});',
    );
    write('race.config.mjs', 'export default { test: { globals: true } };');
    const vitest = [join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '-c', 'race.config.mjs'];
    const output = succeed(folder, 'node', ...vitest, 'race.vitest', '--reporter', 'tap-flat');
    fs.rmSync(join(folder, 'race.vitest.test.js'));
    expect(output).toMatch(/^ok 1 .*the second may win/m);
  });

  test('it has the headers that C includes', () => {
    const headersIn = (root: string) =>
      fs.readdirSync(join(root, 'firmware/include'), { recursive: true }).sort();
    expect(headersIn(join(folder, 'node_modules/procsync/dist'))).toEqual(headersIn(ROOT));
  });

  describe.runIf(name === 'oldest')('at the floor of each range', () => {
    test('each peer is the version that was asked for', () => {
      const { dependencies } = JSON.parse(succeed(folder, 'npm', 'ls', '--json'));
      const peers = Object.keys(peerDependencies);
      expect(peers.map((peer) => `${peer}@${dependencies[peer].version}`)).toEqual(FLOORS);
    });

    test('the live primitives, the XState actor and the model-based checks work', () => {
      fs.copyFileSync(join(ROOT, 'test/package/uses-peers.js'), join(folder, 'uses-peers.mjs'));
      expect(succeed(folder, 'node', 'uses-peers.mjs')).toBe('done\n');
    });

    test.runIf(process.platform === 'linux').each(['systemV', 'redis'])(
      'a semaphore waits and wakes through %s',
      async (delegate) => {
        const options = delegate === 'redis' ? { url: (await startRedis()).url } : {};
        write(
          'shared.mjs',
          `import { createSemProcess, ${delegate} } from 'procsync/process';`,
          `const open = () => createSemProcess({ key: ${freshKey()}, count: 0, delegate: ${delegate}(${JSON.stringify(options)}) });`,
          'const [one, other] = [await open(), await open()];',
          "const early = await one.pend({ timeout: '100ms' });",
          "const [late] = await Promise.all([one.pend({ timeout: '60s' }), other.post()]);",
          'console.log(early, late, await other.getCount());',
          'await Promise.all([one.delete(), other.delete()]);',
        );
        expect(succeed(folder, 'node', 'shared.mjs')).toBe('false true 0\n');
      },
    );
  });

  test('every subpath imports, and has the values that its types declare', () => {
    const imports = subpaths.map(({ name }, i) => `import * as m${i} from '${name}';`);
    const names = subpaths.map((_, i) => `Object.keys(m${i})`);
    write('names.mjs', ...imports, `console.log(JSON.stringify([${names}]));`);
    const values: string[][] = JSON.parse(succeed(folder, 'node', 'names.mjs'));
    expect(values.filter((keys) => keys.length > 0)).toHaveLength(subpaths.length);

    const records = values.map((keys) =>
      JSON.stringify(Object.fromEntries(keys.map((k) => [k, 1]))),
    );
    write(
      'consumer.mts',
      ...imports,
      ...records.map((record, i) => `(${record}) satisfies Record<keyof typeof m${i}, 1>;`),
    );
    fs.copyFileSync(join(folder, 'model.ts'), join(folder, 'first.mts'));
    for (const module of ['nodenext', 'preserve']) {
      const strict = ['--strict', '--skipLibCheck', 'false', '--noEmit', '--target', 'es2022'];
      succeed(folder, 'tsc', ...strict, '--module', module, 'consumer.mts', 'first.mts');
    }
  });
});
