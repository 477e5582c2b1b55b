import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

export const RELEASE = 'edd109f';
export const SIDES = ['release', 'current'] as const;
export type Side = (typeof SIDES)[number];

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Writes the release's files into a new folder, which gets the dependencies that are installed now. */
export function extractRelease(folder: string): void {
  mkdirSync(folder, { recursive: true });
  execFileSync('git', ['archive', '--output', join(folder, 'source.tar'), RELEASE], { cwd: ROOT });
  execFileSync('tar', ['-xf', 'source.tar'], { cwd: folder });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'), 'junction');
}

/** The release, built from git, beside the present dist/. One program can be run against either. */
export class Builds {
  private readonly folder = realpathSync.native(mkdtempSync(join(tmpdir(), 'procsync-release-')));
  /** The release's source. It is built with the dependencies that are installed now. */
  readonly source = join(this.folder, 'source');

  constructor() {
    try {
      extractRelease(this.source);
      execFileSync(process.execPath, ['scripts/build.js'], { cwd: this.source });
    } catch (cause) {
      this.remove();
      throw new Error(`Release ${RELEASE} was not built. Is it in the git history?`, { cause });
    }
    for (const side of SIDES) {
      const modules = join(this.folder, side, 'node_modules');
      mkdirSync(modules, { recursive: true });
      symlinkSync(side === 'release' ? this.source : ROOT, join(modules, 'procsync'), 'junction');
    }
  }

  /** Gives both sides the same bundle of a program, so that its lines have the same numbers. */
  install(program: string): void {
    const [first, second] = SIDES.map((side) => this.pathOf(side, program));
    buildSync({
      entryPoints: [program],
      outfile: first!,
      bundle: true,
      platform: 'node',
      format: 'esm',
      external: ['procsync', 'procsync/*'],
      alias: { 'release-examples': join(this.source, 'examples') },
      tsconfigRaw: {},
    });
    copyFileSync(first!, second!);
  }

  /** Runs an installed program, and gives what it prints, without the side's own folder. */
  run(side: Side, program: string, ...args: string[]): string {
    const command = [this.pathOf(side, program), ...args];
    const output = execFileSync(process.execPath, command, {
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      stdio: 'pipe',
    });
    return output.replaceAll(join(this.folder, side).replaceAll('\\', '/'), '');
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private pathOf(side: Side, program: string): string {
    return join(this.folder, side, `${basename(program, '.ts')}.mjs`);
  }
}
