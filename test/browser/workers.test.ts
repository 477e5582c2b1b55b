import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { readTrace } from 'procsync';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { expectPassed } from '../live/behaviour/suite.js';
import { describeWorkers } from '../workers/behaviour.js';
import { TALLY } from '../workers/crowd.js';
import { launchChromium, openPage } from './chromium.js';
import { bundleOf } from './pages.js';

const ISOLATION = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};
const PAGE = '<link rel="icon" href="data:,"><script type="module" src="/page.js"></script>';
let browser;
let server;
let isolated;

beforeAll(async () => {
  const script = await bundleOf('workers-page.ts');
  server = createServer(({ url }, response) => {
    const isScript = url.endsWith('.js');
    response.writeHead(200, {
      'Content-Type': isScript ? 'text/javascript' : 'text/html',
      ...(!url.startsWith('/plain') && ISOLATION),
    });
    response.end(isScript ? script : PAGE);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  browser = await launchChromium();
  isolated = await open('/');
});
afterAll(async () => {
  await browser?.close();
  server?.close();
});

async function open(path: string) {
  const watched = await openPage(browser);
  await watched.page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`);
  await watched.page.waitForFunction('window.start');
  return watched;
}

function evaluate(expression: string) {
  onTestFinished(() => expect(isolated.faults.splice(0)).toEqual([]));
  return isolated.page.evaluate(expression);
}

const run = (...args) => evaluate(`start(...${JSON.stringify(args)}).result`);

describeWorkers('Web Workers', run);

test.each(['ALL', 'PAIR', 'NONE'])('three Web Workers attach under %s', async (procSync) => {
  expectPassed(await run('handshake', { procSync }));
});

test.each([
  ['increments', { remoteProtect: 'SYSTEM' }],
  ['increments', { remoteProtect: 'CUSTOM1' }],
  ['notifications', {}],
  ['noCopy', { module: 'heapBufMP' }],
  ['noCopy', { module: 'heapMemMP' }],
  ['variables', {}],
])("the page's own thread, which may not block, takes part in %s %o", async (model, params) => {
  expectPassed(await run(model, params, { main: 'a' }));
});

test('a waiter is told when a Web Worker closes itself inside a gate', async () => {
  const result = await run('abandonedGate', {}, { main: 'a' });
  expectPassed(result);
  expect(result.findings).toMatchObject([{ message: 'The worker of b was closed.' }]);
});

test('four Web Workers lose nothing', async () => {
  const { tally, ...result } = await evaluate('runCrowd(2500, [])');
  expectPassed(result);
  const { increments, received, isWhole } = TALLY;
  expect([tally[increments], tally[received], tally[isWhole]]).toEqual([10_000, 10_000, 1]);
});

test('Web Workers that are killed at work leave both heaps whole', async () => {
  const { tally, ...result } = await evaluate("runCrowd(300, ['w2', 'w3'])");
  expectPassed(result);
  expect(tally[TALLY.isWhole]).toBe(1);
});

test('their traces merge into one', async () => {
  const text = await evaluate(`(async (lines) => {
    await start('handshake', { procSync: 'ALL' }, { trace: (line) => lines.push(line) }).result;
    return lines.join('\\n');
  })([])`);
  const gets = readTrace(text).events.flatMap((e) => (e.type === 'messageGet' ? [e.thread] : []));
  expect(gets.sort()).toEqual(['a.main', 'b.main', 'c.main']);
});

test('a page without cross-origin isolation is told which headers to send', async () => {
  const { page } = await open('/plain');
  onTestFinished(() => page.close());
  await expect(page.evaluate("start('variables', {})")).rejects.toThrow(
    /not cross-origin isolated.*Opener-Policy: same-origin.*Embedder-Policy: require-corp/,
  );
});

test('a worker script without the header is named as the cause', async () => {
  const { page } = await open('/');
  onTestFinished(() => page.close());
  const result = page.evaluate("start('variables', {}, { script: '/plain.js' }).result");
  await expect(result).rejects.toThrow(/could not load its script.*Cross-Origin-Embedder-Policy/);
});
