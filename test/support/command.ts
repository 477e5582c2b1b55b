import { spawnSync } from 'node:child_process';
import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { HANG_MS, WarmCommand, type Exit } from './warm-command.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const COMMAND = join(ROOT, 'dist/cli/main.js');

/** Runs Node with its output in pipes, by default from the project's root. */
export function node(args: string[], cwd = ROOT, env: NodeJS.ProcessEnv = {}): Exit {
  const { status, stdout, stderr, error } = spawnSync(process.execPath, args, {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    timeout: HANG_MS,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** The same for the built command. It is for what only a process has: a start, an environment, an end. */
export function procsyncProcess(args: string[], cwd?: string, env?: NodeJS.ProcessEnv): Exit {
  return node([COMMAND, ...args], cwd, env);
}

let warm: WarmCommand | undefined;

/** Runs the built command inside this process, which takes a tenth of the time. */
export function procsync(args: string[], cwd = ROOT, env?: NodeJS.ProcessEnv): Exit {
  if (env) return procsyncProcess(args, cwd, env);
  if (!warm || warm.hasEnded) warm = new WarmCommand(COMMAND);
  return warm.run(args, cwd);
}

/**
 * A folder with these files and no package.json, which lasts as long as the calling test. Its name has
 * a space and brackets, as many on Windows have.
 */
export function folderWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'procsync (test) ')));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The same, with the built package linked into its `node_modules`. */
export function projectWith(files: Record<string, string | Uint8Array> = {}): string {
  const folder = folderWith(files);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules/procsync'), 'junction');
  return folder;
}

/** On Windows, only an administrator or a machine in developer mode may make a symbolic link. */
export const CAN_LINK = ((): boolean => {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-link-'));
  try {
    symlinkSync('target', join(folder, 'link'));
    return lstatSync(join(folder, 'link')).isSymbolicLink();
  } catch (error) {
    if (process.platform === 'win32') return false;
    throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
})();

/** With `/` between folders on every system, as a `site` has its file. */
export const slashed = (text: string): string => text.replaceAll(sep, '/');

/** A model file's text. `lines` start at line 4, and see `system` and its processor `cpu`. */
export function modelText(...lines: string[]): string {
  return [
    "import { choose, defineSystem, sleep, work } from 'procsync';",
    "export default defineSystem({ name: 'test' }, (system) => {",
    "  const cpu = system.processor('cpu');",
    ...lines.map((line) => `  ${line}`),
    '});',
    '',
  ].join('\n');
}
