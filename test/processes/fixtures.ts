import { spawn, spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { redis, systemV } from 'procsync/process';
import { onTestFinished } from 'vitest';
import { folderWith } from '../support/command.js';

/** A program that lasts no longer than the calling test. */
export function start(command: string, args: string[]) {
  const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(kill);
  const nextLine = async (): Promise<string | undefined> => (await lines.next()).value;
  return { child, exited, kill, nextLine };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A Redis server of the calling test's own, on loopback, which saves nothing. */
export async function startRedis(...extra: string[]) {
  const port = String(await freePort());
  const args = [
    '--bind',
    '127.0.0.1',
    '--port',
    port,
    '--save',
    '',
    '--dir',
    folderWith(),
    ...extra,
  ];
  let server: ReturnType<typeof start>;
  const up = async () => {
    server = start('redis-server', args);
    for (let line = ''; !line.includes('Ready to accept'); line = await server.nextLine()) {}
  };
  await up();
  return {
    url: `redis://127.0.0.1:${port}`,
    up,
    down: () => server.kill(),
    signal: (name: NodeJS.Signals) => server.child.kill(name),
    ask: (...words: string[]) =>
      spawnSync('redis-cli', ['-h', '127.0.0.1', '-p', port, ...words], {
        encoding: 'utf8',
      }).stdout.trim(),
  };
}

export const hasSet = (key: number) =>
  spawnSync('ipcs', ['-s'], { encoding: 'utf8' }).stdout.includes(key.toString(16));

/** A System V key that nothing uses. Its set is removed after the calling test. */
export function freshKey(): number {
  const key = randomInt(0x1000_0000, 0x7fff_ffff);
  if (hasSet(key)) return freshKey();
  onTestFinished(() => void spawnSync('ipcrm', ['-S', String(key)]));
  return key;
}

export const DELEGATES = ['System V', 'Redis'] as const;

/** A delegate and a key, and a way to start `member.js` with the same. */
export async function setUp(name: (typeof DELEGATES)[number], lease = '600ms') {
  const server = name === 'Redis' ? await startRedis() : undefined;
  const key = freshKey();
  const settings = server && { url: server.url, lease };
  const script = fileURLToPath(new URL('member.js', import.meta.url));
  return {
    server,
    options: { key, delegate: settings ? redis(settings) : systemV() },
    exists: () => (server ? server.ask('DBSIZE') !== '0' : hasSet(key)),
    member: (role: string, file = '') =>
      start(process.execPath, [script, JSON.stringify({ key, settings, role, file })]),
  };
}
