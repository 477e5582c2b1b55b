import { execFileSync } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createGateProcess, createSemProcess, systemV } from 'procsync/process';
import { expect, test } from 'vitest';
import { folderWith } from '../support/command.js';
import { freshKey, hasSet, setUp, start } from './fixtures.js';

const SOURCE = fileURLToPath(new URL('holder.c', import.meta.url));
const delegate = systemV();

function startHolder(key: number, ...rest: string[]) {
  const program = join(folderWith(), 'holder');
  execFileSync('gcc', ['-o', program, SOURCE]);
  return start(program, [String(key), ...rest]);
}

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
