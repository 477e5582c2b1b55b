import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A path from the root of the project. */
export function inProject(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export const PROCSYNC = [process.execPath, inProject('dist/cli/main.js')];

/** The seconds from a command's start to its exit. Its output must match `expected`. */
export function wallSeconds(
  [program, ...args]: readonly string[],
  expected: RegExp,
  cwd?: string,
): number {
  const start = performance.now();
  const { stdout, stderr, error } = spawnSync(program!, args, { cwd, encoding: 'utf8' });
  const seconds = (performance.now() - start) / 1000;
  if (error) throw new Error(`${program} did not run. Is it installed?`, { cause: error });
  if (!expected.test(stdout))
    throw new Error(`${[program, ...args].join(' ')} printed:\n${stdout}${stderr}`);
  return seconds;
}

export function inScratchFolder<Result>(job: (folder: string) => Result): Result {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-bench-'));
  try {
    return job(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
