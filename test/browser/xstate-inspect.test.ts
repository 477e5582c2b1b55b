import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT } from '../support/command.js';
import { useChromium } from './pages.js';

const FIXTURE = join(ROOT, 'test/browser/xstate4');
const open = useChromium();

/** The application: procsync on XState 5, beside the real package on XState 4. */
const APPLICATION = `
  import { inspect } from './test/browser/xstate4/node_modules/@xstate/inspect/es/index.js';
  import { simulate } from 'procsync';
  import { bridgeToXStateInspect } from 'procsync/viewers';
  import pathfinder from './examples/pathfinder.ts';
  const inspector = inspect({ url: location.origin + '/viewer' });
  let hasRun = false;
  inspector.subscribe((state) => {
    if (hasRun || !state.matches('connected')) return;
    hasRun = true;
    setTimeout(() => simulate(pathfinder, { until: '400ms', observe: bridgeToXStateInspect }));
  });`;

/** In place of the hosted visualizer: the package's own receiver, which that is built on. */
const VIEWER = `
  import { createWindowReceiver } from './test/browser/xstate4/node_modules/@xstate/inspect/es/index.js';
  const services = (window.services = {});
  createWindowReceiver().subscribe(({ type, sessionId, machine, state, event, parent }) => {
    const service = (services[sessionId] ??= { events: [] });
    if (type === 'service.register') Object.assign(service, { machine, parent });
    if (type === 'service.event') service.events.push(event.origin + ': ' + event.name);
    if (state) service.state = service.machine.resolveState(state);
  });`;

async function bundle(contents: string): Promise<string> {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    alias: { procsync: './dist/index.js', 'procsync/viewers': './dist/entries/viewers.js' },
    absWorkingDir: ROOT,
    bundle: true,
    write: false,
    format: 'esm',
    logLevel: 'error',
  });
  return `<link rel="icon" href="data:,"><script type="module">${outputFiles[0].text}</script>`;
}

test('@xstate/inspect 0.8 gets machines that XState 4 accepts, with their events and states', async () => {
  if (!existsSync(join(FIXTURE, 'node_modules/xstate'))) {
    execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: FIXTURE });
  }
  const pages = {
    '/': `<iframe data-xstate></iframe>${await bundle(APPLICATION)}`,
    '/viewer': await bundle(VIEWER),
  };
  const server = createServer(({ url }, response) =>
    response.setHeader('Content-Type', 'text/html; charset=utf-8').end(pages[url]),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const page = await open(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
  const inViewer = (code: string) =>
    expect.poll(
      () =>
        page
          .frames()[1]
          ?.evaluate(code)
          .catch(() => undefined),
      { timeout: 30_000 },
    );
  await inViewer("services['lander.radio'].state.value").toBe('running');
  await inViewer(
    "(({ parent, state, events }) => [parent, state.value, state.context, events.slice(-2)])(services['lander.bus'])",
  ).toEqual([
    'lander',
    { held: 'contended' },
    { owner: 'lander.weather', depth: 1, waiters: ['lander.busManager'] },
    ['lander.weather: enter', 'lander.busManager: enter'],
  ]);
  await inViewer("services.lander.state.matches({ on: { running: 'task' } })").toBe(true);
  await inViewer(
    "services['lander.radio'].machine.states.blocked.on.wake.map(({ cond, target }) => [cond?.name, target[0].key])",
  ).toEqual([
    ['isInactive', 'inactive'],
    [undefined, 'ready'],
  ]);
});
