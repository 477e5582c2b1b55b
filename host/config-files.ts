import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, parse, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { ScriptHost } from '../config/sandbox.js';
import { isInside, readText } from './files.js';
import { fileError } from './file-error.js';
import { InputError } from '../base/input-error.js';
import { quoted } from './quoted.js';
import { cpuMs, guarded, Stalled } from './watchdog.js';

const MOST_MEGABYTES = 2;
/** TI's tools run in a folder such as Debug/configPkg, and some `../` paths count on that. */
const BUILD_FOLDERS = ['Debug', 'Debug/configPkg'];

let guest: string | undefined;

/** Lets scripts read files in their own folders and in `includePaths`, and nowhere else. */
export function scriptHost(
  scripts: readonly string[],
  includePaths: readonly string[],
): ScriptHost {
  for (const script of scripts) checkSize(script, 'the script');
  for (const folder of includePaths) {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) {
      throw new InputError(`The include path ${folder} is not a folder.`, 'Check the path.');
    }
  }
  const homes = [...new Set(scripts.map(homeOf))];
  const roots = [...homes, ...includePaths.map((folder) => realpathSync(folder))];
  const isAllowed = (file: string): boolean => roots.some((root) => isInside(root, file));
  const candidates = (name: string, from: string, main: string): string[] => {
    const builds = name.startsWith('..')
      ? BUILD_FOLDERS.map((folder) => join(homeOf(main), folder))
      : [];
    const folders = [homeOf(from), homeOf(main), ...includePaths, ...builds];
    return folders.flatMap((folder) => locate(folder, name) ?? []);
  };
  return {
    guest: (guest ??= bundleGuest()),
    find: (name, from, main) => candidates(name, from, main).find(isAllowed),
    findOutside: (name, from, main) => {
      const [file] = candidates(name, from, main);
      return file === undefined
        ? undefined
        : { file: nearby(file), folder: quoted(nearby(dirname(file))) };
    },
    suggestFolder: (name, from) => {
      for (let folder = homeOf(from); folder !== dirname(folder); folder = dirname(folder)) {
        const file = isAbsolute(name) ? undefined : locate(folder, name);
        if (file) return quoted(nearby(isInside(folder, file) ? folder : dirname(file)));
      }
      return undefined;
    },
    read: (file) => readSmall(file, 'the script'),
    cpuMs,
    guard: (job, late) => {
      try {
        return guarded(job);
      } catch (error) {
        throw error instanceof Stalled ? late() : error;
      }
    },
  };
}

export function readSmall(path: string, what: string): string {
  checkSize(path, what);
  return readText(path, what);
}

/** A path from a project file, which may have been written on Windows. */
export function projectPath(project: string, path: string): string {
  const wanted = resolve(dirname(project), path.replaceAll('\\', '/'));
  return nearby(inAnyCase(wanted) ?? wanted);
}

function homeOf(file: string): string {
  return dirname(realpathSync(file));
}

function nearby(path: string): string {
  const near = relative(process.cwd(), path) || '.';
  return near.length < path.length ? near : path;
}

function checkSize(path: string, what: string): void {
  let stats;
  try {
    stats = statSync(path);
  } catch (error) {
    throw fileError(`read ${what}`, path, error);
  }
  if (!stats.isFile()) {
    throw new InputError(
      `Cannot read ${what} ${path}: it is ${stats.isDirectory() ? 'a folder' : 'not a plain file'}.`,
      'Give a file.',
    );
  }
  if (stats.size > MOST_MEGABYTES * 2 ** 20) {
    throw new InputError(
      `${path} is larger than ${MOST_MEGABYTES} MB, the limit for ${what}.`,
      'Check that it is the right file.',
    );
  }
}

/** The real path of the file that `name` means in `folder`, as Windows would find it. */
function locate(folder: string, name: string): string | undefined {
  const path = resolve(folder, name.replaceAll('\\', '/'));
  for (const wanted of extname(path) ? [path] : [`${path}.tci`, `${path}.js`, path]) {
    const found = inAnyCase(wanted);
    if (found && statSync(found).isFile()) return realpathSync(found);
  }
  return undefined;
}

function inAnyCase(path: string): string | undefined {
  try {
    if (path.length > 4096) return undefined;
    if (path === parse(path).root || statSync(path, { throwIfNoEntry: false })) return path;
    const folder = inAnyCase(dirname(path));
    const wanted = basename(path).toLowerCase();
    const entry = folder && readdirSync(folder).find((each) => each.toLowerCase() === wanted);
    return entry && statSync(join(folder, entry)) ? join(folder, entry) : undefined;
  } catch {
    // What cannot be listed, or is no valid path, is not found.
    return undefined;
  }
}

function bundleGuest(): string {
  const resolveDir = fileURLToPath(new URL('../config/guest', import.meta.url));
  const { outputFiles } = buildSync({
    stdin: { contents: "export { start } from './main.js';", resolveDir },
    bundle: true,
    write: false,
    format: 'iife',
    globalName: 'guest',
    target: 'es2022',
    minifyWhitespace: true,
    logLevel: 'silent',
  });
  return outputFiles[0]!.text;
}
