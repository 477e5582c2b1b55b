// The files of a project, from the paths that the user gave.
import { basename, dirname, join, relative, resolve } from 'node:path';
import { InputError } from '../../base/input-error.js';
import { grouped } from '../../streams/report/text.js';
import { isInside } from '../files.js';
import { buildSettingsOf, type BuildSettings } from './code-composer.js';
import type { Reader } from './reader.js';

export interface Project {
  /** Each `.c` file. */
  readonly sources: readonly string[];
  /** The scripts that the user named, or else those that lie with the sources. */
  readonly scripts: readonly string[];
  /** The files that the user named. */
  readonly named: ReadonlySet<string>;
  /** C++, assembly and SysConfig's scripts. */
  readonly unread: readonly string[];
  /** Those of the Code Composer project that a file belongs to. */
  settingsOf(file: string): BuildSettings | undefined;
  /** Every header in its folders. */
  headers(): readonly string[];
}

export const SOURCE = /\.c$/i;
export const SCRIPT = /\.(cfg|tcf)$/i;
const UNREAD = /\.(cc|cpp|cxx|asm|s|sa|syscfg)$/i;
const HEADER = /\.(h|inc)$/i;

const MOST_SOURCES = 500;
const MOST_FOLDERS = 5000;
/** How far from a file that was named its headers are looked for. */
const NEAR = { depth: 3, folders: 200 };
const NOT_SOURCE = /^(\..*|Debug|Release|configPkg|node_modules|targetConfigs)$|^(Debug|Release)_/i;
/** What Tconf, XDCtools and SysConfig write. */
const GENERATED =
  /cfg_c\.c$|cfg\.s\d\d$|_[px](e?\d\d\w*|e[a-z]\d\w*|m[34]f?g|a\d+\w*)\.(c|cfg)$|^package_.*\.c$/;

/** `placed` are the programs and scripts that flags give to cores. */
export function findProject(
  paths: readonly string[],
  placed: readonly string[],
  exclude: readonly string[],
  reader: Reader,
): Project {
  const given = [...paths, ...placed].map((path) => locate(path, reader));
  const named = new Set(given.flatMap(({ path, kind }) => (kind === 'file' ? path : [])));
  const namedSources = [...named].filter((file) => SOURCE.test(file));
  const namedScripts = [...named].filter((file) => SCRIPT.test(file));
  const stray = [...named].find(
    (file) => ![SOURCE, SCRIPT, UNREAD, HEADER].some((kind) => kind.test(file)),
  );
  if (stray) {
    throw new InputError(
      `${paths.find((path) => resolve(path) === stray) ?? stray} is not C.`,
      'Give folders, .c files, and their .cfg or .tcf scripts. A board file goes after --board.',
    );
  }
  let folders = given.flatMap(({ path, kind }) => (kind === 'folder' ? path : []));
  if (folders.length + namedSources.length === 0) folders = namedScripts.map(dirname);

  const walk = new Walk(
    reader,
    exclude.map((path) => locate(path, reader).path),
  );
  const files = [...new Set(folders)].flatMap((folder) => walk.filesIn(folder));
  const homes = [...new Set(namedSources.map(dirname))];
  const beside = homes.flatMap((home) => {
    walk.enter(home);
    return reader
      .list(home)
      .files.map((name) => join(home, name))
      .filter((file) => walk.isWanted(file));
  });
  const sources = [...new Set([...namedSources, ...files.filter((file) => SOURCE.test(file))])];
  if (sources.length > MOST_SOURCES) throw tooMany(MOST_SOURCES, 'files of C');
  const found = [...new Set([...files, ...beside])].filter((file) => SCRIPT.test(file));
  let headers: string[] | undefined;
  return {
    sources,
    scripts: namedScripts.length > 0 ? namedScripts : found,
    named,
    unread: [...named, ...files].filter((file) => UNREAD.test(file)),
    settingsOf: (file) => walk.settingsOf(file),
    headers: () =>
      (headers ??= [
        ...named,
        ...walk.headers,
        ...[...homes, ...[...homes, ...folders].flatMap(besideSources)].flatMap((home) =>
          headersNear(home, reader),
        ),
      ].filter((file) => HEADER.test(file))),
  };
}

class Walk {
  /** A header that a project excludes from its build is included all the same. */
  readonly headers: string[] = [];
  private readonly projects = new Map<string, BuildSettings | undefined>();
  private readonly owners = new Map<string, BuildSettings>();
  private folders = 0;

  constructor(
    private readonly reader: Reader,
    private readonly excluded: string[],
  ) {}

  /** `as` is the path that a linked folder has within its project. */
  filesIn(folder: string, as = folder): string[] {
    if (++this.folders > MOST_FOLDERS) throw tooMany(MOST_FOLDERS, 'folders');
    const settings = as === folder ? this.enter(folder) : undefined;
    const { files, folders } = this.reader.list(folder);
    this.headers.push(...files.map((name) => join(folder, name)));
    return [
      ...files.filter((name) => this.isWanted(join(as, name))).map((name) => join(folder, name)),
      ...folders
        .filter((name) => !isBuilt(join(folder, name), this.reader))
        .flatMap((name) => this.filesIn(join(folder, name), join(as, name))),
      ...(settings ? this.linkedTo(settings) : []),
    ];
  }

  enter(folder: string): BuildSettings | undefined {
    if (!this.projects.has(folder)) {
      this.projects.set(folder, buildSettingsOf(folder, this.reader));
      this.excluded.push(...(this.projects.get(folder)?.excluded ?? []));
    }
    return this.projects.get(folder);
  }

  isWanted(file: string): boolean {
    return !GENERATED.test(basename(file)) && !this.excluded.some((path) => isInside(path, file));
  }

  settingsOf(file: string): BuildSettings | undefined {
    for (let path = file; path !== dirname(path); path = dirname(path)) {
      const settings = this.owners.get(path) ?? this.projects.get(path);
      if (settings) return settings;
    }
    // The user may have given only a part of a project, such as its src folder.
    const above = [join(file, '../..'), join(file, '../../..')];
    for (const folder of above) {
      if (!this.projects.has(folder))
        this.projects.set(folder, buildSettingsOf(folder, this.reader));
    }
    return above.map((folder) => this.projects.get(folder)).find(Boolean);
  }

  private linkedTo(settings: BuildSettings): string[] {
    return settings.linked.flatMap(({ path, as }) => {
      if (isInside(path, settings.root) || !this.isWanted(path)) return [];
      this.owners.set(path, settings);
      if (this.reader.find(path)?.kind === 'folder') return this.filesIn(path, as);
      return this.isWanted(as) ? path : [];
    });
  }
}

/** Whether a folder holds what tools made, as the kernel's own build in src/sysbios does. */
function isBuilt(folder: string, reader: Reader): boolean {
  const [parent, name] = [basename(dirname(folder)), basename(folder)];
  const has = (file: string): boolean => reader.find(join(folder, file)) !== undefined;
  return (
    NOT_SOURCE.test(name) ||
    (parent === 'src' && (name === 'sysbios' || (name === 'ipc' && has('../makefile.libs')))) ||
    (name === 'package' && has('package.defs.h')) ||
    // A build configuration may have any name.
    has('sources.mk')
  );
}

/** Where the headers of a folder called src may be. */
function besideSources(folder: string): string[] {
  if (!/^(src|sources?)$/i.test(basename(folder))) return [];
  return ['inc', 'include', 'includes'].map((name) => join(dirname(folder), name));
}

/** A folder with a project or a script of its own holds another program's headers. */
function headersNear(home: string, reader: Reader): string[] {
  const headers: string[] = [];
  const queue = [home];
  for (const folder of queue) {
    const { files, folders } = reader.list(folder);
    if (folder !== home && files.some((name) => SCRIPT.test(name) || name === '.cproject'))
      continue;
    headers.push(...files.map((name) => join(folder, name)));
    if (relative(home, folder).split(/[\\/]/).length >= NEAR.depth) continue;
    const inner = folders
      .filter((name) => !NOT_SOURCE.test(name))
      .map((name) => join(folder, name));
    queue.push(...inner.slice(0, NEAR.folders - queue.length));
  }
  return headers;
}

function locate(path: string, reader: Reader): { path: string; kind: 'file' | 'folder' } {
  const found = reader.find(resolve(path));
  if (found?.path === resolve(path)) return found;
  throw new InputError(`Cannot read ${path}: there is no such file or folder.`, 'Check the path.');
}

function tooMany(most: number, what: string): InputError {
  return new InputError(
    `The project has more than ${grouped(most)} ${what}, which is the limit.`,
    "Give one program's folder, or leave parts out with --exclude.",
  );
}
