// The Redis tests once more, with the lowest @redis/client that procsync accepts.
import { execFileSync } from 'node:child_process';
import { afterAll, expect, test, vi } from 'vitest';

vi.mock('@redis/client', () => import('redis-client-5'));
vi.mock('./fixtures.js', async (original) => ({ ...(await original()), DELEGATES: ['Redis'] }));
vi.stubEnv('NODE_OPTIONS', `--import ${new URL('client-5-hook.js', import.meta.url)}`);
afterAll(() => void vi.unstubAllEnvs());

test('this process and its children have client 5', async () => {
  const script = "console.log(import.meta.resolve('@redis/client'))";
  const path = execFileSync(process.execPath, ['--input-type=module', '-e', script]);
  expect(String(path)).toContain('redis-client-5');
  expect(await import('@redis/client')).toHaveProperty(
    'createClient',
    (await import('redis-client-5')).createClient,
  );
});

await import('./redis.test.js');
await import('./redis-data-loss.test.js');
await import('./redis-open.test.js');
await import('./delegates.test.js');
