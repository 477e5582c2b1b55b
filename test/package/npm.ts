import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT } from '../support/command.js';

/** What `npm run` adds would point a nested npm back at this repository. */
const USERS_ENV = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_(local_prefix|loglevel))|INIT_CWD)/.test(name),
  ),
);

const PACKAGE_OF = { attw: '@arethetypeswrong/cli', publint: 'publint', tsc: 'typescript' };

/** On Windows a package's command is a batch file, which only a shell starts. So Node runs its script. */
function commandOf(program: string): string[] {
  if (program === 'npm') {
    if (!process.env.npm_execpath) throw new Error('Start these tests with npm run test:package.');
    return [process.execPath, process.env.npm_execpath];
  }
  if (!(program in PACKAGE_OF)) return [program];
  const folder = join(ROOT, 'node_modules', PACKAGE_OF[program]);
  const { bin } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  return [process.execPath, join(folder, bin[program] ?? bin)];
}

/** Gives a program's standard output, and throws all that it printed unless it exits with 0. */
export function succeed(cwd: string, program: string, ...args: string[]): string {
  const [file, ...script] = commandOf(program);
  const { status, stdout, stderr, error } = spawnSync(file, [...script, ...args], {
    cwd,
    env: { ...USERS_ENV, NO_COLOR: '1', npm_config_audit: 'false', npm_config_fund: 'false' },
    encoding: 'utf8',
    maxBuffer: 1 << 26,
    timeout: 600_000,
  });
  if (error) throw error;
  if (status === 0) return stdout;
  throw new Error(`${program} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
}

/** Makes a repository of the working tree, so that uncommitted changes are tested too. */
export function commitCopy(folder: string): void {
  const filter = (path: string) => !['.git', 'dist', 'node_modules'].includes(relative(ROOT, path));
  cpSync(ROOT, folder, { recursive: true, filter });
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  succeed(folder, 'git', 'init', '-q');
  succeed(folder, 'git', 'add', '-A');
  succeed(folder, 'git', ...author, 'commit', '-q', '--no-gpg-sign', '-m', 'The working tree');
}
