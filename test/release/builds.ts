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

/** The release, built from git, beside the present dist/. One program can be run against either. */
export class Builds {
  private readonly folder = realpathSync(mkdtempSync(join(tmpdir(), 'procsync-release-')));
  /** The release's source. It is built with the dependencies that are installed now. */
  readonly source = join(this.folder, 'source');

  constructor() {
    try {
      this.buildRelease();
    } catch (cause) {
      this.remove();
      throw new Error(`Release ${RELEASE} was not built. Is it in the git history?`, { cause });
    }
    for (const side of SIDES) {
      const modules = join(this.folder, side, 'node_modules');
      mkdirSync(modules, { recursive: true });
      symlinkSync(side === 'release' ? this.source : ROOT, join(modules, 'procsync'));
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
    return output.replaceAll(join(this.folder, side), '');
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  private buildRelease(): void {
    const { source } = this;
    const archive = join(this.folder, 'source.tar');
    mkdirSync(source);
    execFileSync('git', ['archive', '--output', archive, RELEASE], { cwd: ROOT });
    execFileSync('tar', ['-xf', archive], { cwd: source });
    symlinkSync(join(ROOT, 'node_modules'), join(source, 'node_modules'));
    execFileSync(process.execPath, ['scripts/build.js'], { cwd: source });
  }

  private pathOf(side: Side, program: string): string {
    return join(this.folder, side, `${basename(program, '.ts')}.mjs`);
  }
}
