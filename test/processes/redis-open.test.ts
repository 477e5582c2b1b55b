import { createGateProcess, createSemProcess, redis } from 'procsync/process';
import { expect, test } from 'vitest';
import { startRedis } from './fixtures.js';

const EVERYTHING = ['~*', '&*', '+@all'];

/** Options for a user who has just these rights. */
function userOf(server, ...rights: string[]) {
  expect(
    server.ask('ACL', 'SETUSER', 'app', 'reset', 'resetchannels', 'on', '>secret', ...rights),
  ).toBe('OK');
  return { key: 'jobs', delegate: redis({ url: server.url.replace('//', '//app:secret@') }) };
}

async function expectToWork(options) {
  await using gate = await createGateProcess(options);
  await using other = await createGateProcess(options);
  const owner = await gate.enter();
  expect(await other.enter({ timeout: 10 })).toBeUndefined();
  const waiting = other.hold(() => other.getReferenceCount());
  await owner.leave();
  expect(await waiting).toBe(1);
  const semaphore = await createSemProcess(options);
  await semaphore.post();
  expect(await semaphore.pend()).toBe(true);
  await semaphore.remove();
}

test('a user who lacks a command is told which at open, and the rights that it names suffice', async () => {
  const server = await startRedis();
  const refusal = (...rights) =>
    createGateProcess(userOf(server, ...rights)).then(
      () => expect.unreachable(rights.join(' ')),
      (error) => error,
    );
  const { cure } = await refusal(...EVERYTHING, '-@pubsub');
  const rights = cure.split('<user> ')[1].split(' ');
  await expectToWork(userOf(server, ...rights));

  const ran = server.ask('INFO', 'commandstats').match(/(?<=cmdstat_)[a-z]+/g);
  const needed = new Set<string>(
    ran.filter((name) => !['acl', 'hello', 'info', 'client'].includes(name)),
  );
  expect(needed.size).toBeGreaterThan(15);
  for (const command of needed) {
    const error = await refusal(...EVERYTHING, `-${command}`);
    expect([error.fault, error.cure]).toEqual(['refused', cure]);
    expect(error.message.replace(cure, '').toLowerCase()).toContain(command);
  }
  expect((await refusal('~*', 'resetchannels', '+@all')).message).toMatch(/channel.*&procsync:\*/);
  expect((await refusal('~other:*', '&*', '+@all')).message).toMatch(/key.*~procsync:\*/);
  expect(server.ask('KEYS', '*:check')).toBe('');
});

test.each(['-psubscribe', '-config', '-@dangerous'])(
  'a user with %s needs no more',
  async (rule) => {
    await expectToWork(userOf(await startRedis(), ...EVERYTHING, rule));
  },
);

test.each(['allkeys-lru', 'allkeys-lfu', 'allkeys-random'])(
  'a server with the policy %s is refused, even if it has no CONFIG, unless that is allowed',
  async (policy) => {
    const { url } = await startRedis(
      '--maxmemory-policy',
      policy,
      '--rename-command',
      'CONFIG',
      '',
    );
    await expect(createSemProcess({ key: 1, delegate: redis({ url }) })).rejects.toMatchObject({
      fault: 'refused',
      message: expect.stringMatching(`eviction policy ${policy}.*noeviction`),
    });
    await expectToWork({ key: 1, delegate: redis({ url, allowEviction: true }) });
  },
);

test('a server that evicts only keys that expire is accepted', async () => {
  const { url } = await startRedis('--maxmemory', '50mb', '--maxmemory-policy', 'volatile-lru');
  await expectToWork({ key: 1, delegate: redis({ url }) });
});
