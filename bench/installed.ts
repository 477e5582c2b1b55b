// The package as a user gets it: packed, and installed by npm in a project of its own.
import { execFileSync, execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { inProject } from './commands.js';

export const WORKLOADS = inProject('bench/workloads/main.ts');

let project: string | undefined;

/** A path in that project, which is made when it is first needed. */
export function inInstallation(path: string): string {
  return join((project ??= install()), path);
}

/** Runs one of the project's programs in a new process, and gives the JSON that it prints. */
export function runInstalled<Printed>(program: string, ...args: (string | number)[]): Printed {
  const command = [inInstallation(program), ...args.map(String)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' })) as Printed;
}

/** The CPU seconds of a workload in a new process, with V8's warm-up. */
export function coldSeconds(workload: string, ...args: number[]): number {
  return runInstalled('workloads.js', workload, ...args);
}

function install(): string {
  const scratch = mkdtempSync(join(tmpdir(), 'procsync-installed-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  const [source, folder] = [join(scratch, 'package'), join(scratch, 'project')];
  const manifest = JSON.parse(readFileSync(inProject('package.json'), 'utf8')) as {
    files: string[];
  };
  for (const part of manifest.files.filter((pattern) => !pattern.startsWith('!')))
    cpSync(inProject(part), join(source, part), { recursive: true });
  // With its scripts, npm would build it again.
  writeFileSync(join(source, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));

  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module' }));
  execSync(
    'npm install --prefix . --install-links --no-audit --no-fund --loglevel error ../package',
    {
      cwd: folder,
      stdio: ['ignore', 'ignore', 'inherit'],
    },
  );
  cpSync(inProject('bench/frames'), join(folder, 'frames'), { recursive: true });
  buildSync({
    entryPoints: [WORKLOADS],
    outfile: join(folder, 'workloads.js'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    tsconfigRaw: {},
  });
  return folder;
}
