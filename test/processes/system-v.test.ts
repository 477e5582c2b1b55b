import { execFileSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createGateProcess, createSemProcess, systemV } from 'procsync/process';
import { expect, test } from 'vitest';
import { folderWith } from '../support/command.js';
import { freshKey, hasSet, setUp, start } from './fixtures.js';

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));
const SOURCE = beside('holder.c');
const delegate = systemV();

function startC(source: string, ...args: string[]) {
  const program = join(folderWith(), 'program');
  execFileSync('gcc', ['-o', program, source]);
  return start(program, args);
}

const startHolder = (key: number, ...rest: string[]) => startC(SOURCE, String(key), ...rest);

test('a C program shares a gate that procsync made', async () => {
  const key = freshKey();
  await using gate = await createGateProcess({ key, delegate });
  const owner = await gate.enter();
  const program = startHolder(key);
  await program.nextLine();
  const holding = program.nextLine();
  expect(await Promise.race([holding, delay(200)])).toBeUndefined();
  await owner.leave();
  expect([await holding, await gate.enter({ timeout: 20 })]).toEqual(['holding', undefined]);
  program.child.stdin.end('\n');
  expect(await gate.hold(() => 'ours again')).toBe('ours again');
});

test('procsync shares a gate that a C program made, and does not remove it', async () => {
  const key = freshKey();
  const program = startHolder(key, 'create');
  await program.nextLine();
  await program.nextLine();
  const gate = await createGateProcess({ key, delegate });
  expect([await gate.enter({ timeout: 0 }), await gate.getReferenceCount()]).toEqual([
    undefined,
    -1,
  ]);
  await program.kill();
  await gate.hold(() => {});
  await gate.delete();
  expect(hasSet(key)).toBe(true);
});

test('a process that just ends takes its gate with it', async () => {
  const { member, exists } = await setUp('System V');
  const visitor = member('visitor');
  expect(await visitor.nextLine()).toBe('visited');
  await visitor.exited;
  expect(exists()).toBe(false);
});

test("many waits leave Node's thread pool free", async () => {
  const open = () => createSemProcess({ key: freshKey(), delegate });
  const semaphores = await Promise.all(Array.from({ length: 5 }, open));
  const waits = semaphores.map((semaphore) => semaphore.pend());
  await delay(200);
  expect(await readFile(SOURCE, 'utf8')).toContain('semget');
  for (const semaphore of semaphores) await semaphore.post();
  expect(await Promise.all(waits)).not.toContain(false);
  for (const semaphore of semaphores) await semaphore.remove();
});

test('one key cannot be both a gate and a semaphore', async () => {
  const key = freshKey();
  await using _gate = await createGateProcess({ key, delegate });
  await expect(createSemProcess({ key, delegate })).rejects.toThrow('that of a gate');
});

test.each(['at once', 'after a wait'])(
  'a gate that a worker thread entered %s is released, once, when the thread is terminated',
  async (when) => {
    const { options, member } = await setUp('System V');
    await using gate = await createGateProcess(options);
    const first = when === 'at once' ? undefined : await gate.enter();
    const parent = member('threaded', 'holder');
    expect(await parent.nextLine()).toBe('asking');
    await delay(200);
    await first?.leave();
    expect(await parent.nextLine()).toMatch(/^holding/);
    expect(await gate.enter({ timeout: 0 })).toBeUndefined();
    parent.child.stdin.write('\n');
    expect(await parent.nextLine()).toBe('terminated');
    await using owner = await gate.enter({ timeout: '5s' });
    expect([owner?.wasAbandoned, await gate.getReferenceCount()]).toEqual([true, 1]);
    await parent.kill();
    await using other = await createGateProcess(options);
    expect(await other.enter({ timeout: 0 })).toBeUndefined();
  },
);

test('a terminated worker thread gives back the permit that it borrowed', async () => {
  const { options, member } = await setUp('System V');
  await using semaphore = await createSemProcess({ ...options, count: 1 });
  const parent = member('threaded', 'borrower');
  await parent.nextLine();
  expect(await semaphore.getCount()).toBe(0);
  parent.child.stdin.write('\n');
  await expect.poll(() => semaphore.getCount(), { timeout: 5000 }).toBe(1);
  expect(await parent.nextLine()).toBe('terminated');
});

test('where a worker thread cannot be released by itself, it is warned and still works', async () => {
  const role = JSON.stringify({ key: freshKey(), role: 'threaded', file: 'holder' });
  const { nextLine } = startC(beside('no-unshare.c'), process.execPath, beside('member.js'), role);
  let output = '';
  while (!(output.includes('holding') && output.includes('Warning'))) {
    output += (await nextLine()) ?? expect.unreachable(output);
  }
  expect(output).toMatch(/\(EPERM\), so if this worker thread is terminated, .* stays held/);
});

// Only root can start a process as another user.
const asRoot = test.runIf(process.getuid?.() === 0);
const shared = systemV({ permissions: 0o666 });

asRoot('a gate that another user than its maker closes last stays, and is free', async () => {
  const { options, member, exists } = await setUp('System V');
  const made = await createGateProcess({ ...options, delegate: shared });
  const other = member('otherUser', 'gate');
  await other.nextLine();
  await made.delete();
  other.child.stdin.write('\n');
  expect([await other.nextLine(), exists()]).toEqual(['closed', true]);
  const [gate, twin] = [await createGateProcess(options), await createGateProcess(options)];
  await gate.hold(
    async () => {
      await other.kill();
      expect(await twin.enter({ timeout: 0 })).toBeUndefined();
    },
    { timeout: 0 },
  );
  await Promise.all([gate.delete(), twin.delete()]);
  expect(exists()).toBe(false);
});

asRoot('another user than its maker is told that it cannot remove a semaphore', async () => {
  const { options, member } = await setUp('System V');
  await using semaphore = await createSemProcess({ ...options, count: 3, delegate: shared });
  const other = member('otherUser', 'semaphore');
  await other.nextLine();
  other.child.stdin.write('\n');
  expect(await other.nextLine()).toMatch(/^refused: .* only the user who made it.* ipcrm -S 0x/);
  expect(await semaphore.getCount()).toBe(3);
});
