// Which files make up each program of a project, and which script goes with it.
import { basename, dirname, parse } from 'node:path';
import { listOf } from '../../base/errors.js';
import { InputError } from '../../base/input-error.js';
import { isInside } from '../files.js';
import { nearPath } from '../sources.js';
import type { Project } from './project.js';
import type { Reader } from './reader.js';
import { readSource, type Source } from './source-text.js';

export interface ProgramFiles {
  /** The file that defines `main`. */
  readonly main: string;
  readonly sources: readonly Source[];
  readonly script: string | undefined;
  /** Scripts that lie with it, none of which is plainly its own. */
  readonly passedOver: readonly string[];
}

const MAIN = /(?<![\w.>])main\s*\([^;{}()]*\)(\s*\w[^;{}()]*;)*\s*(#.*\s*)*\{/;
/** Other tools have files that end in .cfg too. */
const SCRIPT_TEXT = /\b(xdc|utils|prog|bios|Program)\s*\./;

/** `preprocess` gives a file's text once its conditions are settled. */
export async function findPrograms(
  project: Project,
  reader: Reader,
  preprocess: (source: Source) => Promise<string>,
): Promise<ProgramFiles[]> {
  const all = project.sources.map((file) => readSource(file, reader));
  const included = new Set(all.flatMap(({ text, code }) => includedSources(text, code)));
  const sources = all.filter(
    ({ file }) => project.named.has(file) || !included.has(basename(file).toLowerCase()),
  );
  const mains = await mainsOf(sources, all, preprocess);
  const scripts = scriptsOf(project, reader);
  const territories = mains.map((main) => territoryOf(main, mains));
  return mains.map((main, index) => {
    const isAnothers = (file: string): boolean =>
      file !== main &&
      (mains.includes(file) ||
        territories.some((each, at) => at !== index && each && isInside(each, file)));
    const candidates = scripts.filter((file) => !isAnothers(file));
    const script = scriptOf(main, candidates, project);
    const own = sources.filter(({ file }) => !isAnothers(file));
    return { main, sources: own, script, passedOver: script ? [] : candidates };
  });
}

export function severalPrograms(programs: readonly ProgramFiles[], why: string): InputError {
  const names = programs.map(({ main }) => nearPath(main));
  const shown = names.length > 6 ? [...names.slice(0, 5), `${names.length - 5} more`] : names;
  return new InputError(
    `There is a main in each of ${listOf(shown)}, ${why}.`,
    'Give the folder or the files of one system, leave files out with --exclude, or say which processor runs which, as in --core CORE0=master.c.',
  );
}

async function mainsOf(
  sources: readonly Source[],
  all: readonly Source[],
  preprocess: (source: Source) => Promise<string>,
): Promise<string[]> {
  if (all.length === 0)
    throw new InputError('There is no .c file to run.', 'Give a folder that has one, or a model.');
  let mains = sources.filter(({ code }) => MAIN.test(code));
  const isUnsure = (source: Source): boolean =>
    /^\s*#\s*if/m.test(source.code.slice(0, source.code.search(MAIN)));
  if (mains.length !== 1) {
    // An #if may leave one out, and a macro or an #include may bring one in.
    const tried = mains.length > 0 ? mains : sources.slice(0, 20);
    const texts = await Promise.all(
      tried.map(async (source) =>
        mains.length > 0 && !isUnsure(source) ? source.code : preprocess(source),
      ),
    );
    mains = tried.filter((_, index) =>
      MAIN.test(texts[index]!.replaceAll('procsync_main', 'main')),
    );
  }
  if (mains.length > 0) return mains.map(({ file }) => file);
  throw new InputError(
    all.length === 1 ? `${nearPath(all[0]!.file)} has no main.` : 'No .c file has a main.',
    "Give the program's whole folder, or all its files. C++ is not compiled.",
  );
}

function includedSources(text: string, code: string): string[] {
  return [...text.matchAll(/#[ \t]*include[ \t]*["<](?:.*[\\/])?(.*\.c)[">]/gi)]
    .filter(({ index }) => code[index] === '#')
    .map(([, name]) => name!.toLowerCase());
}

/** Without those that another script includes. */
function scriptsOf({ scripts, named }: Project, reader: Reader): string[] {
  const texts = scripts.map((file) => readSource(file, reader).text);
  const includes = texts.flatMap((text) =>
    [
      ...text.matchAll(/^[^/*\n]*(?:loadCapsule|includeFile|importFile)\s*\(\s*["'](.*?)["']/gm),
    ].map(([, path]) => basename(path!)),
  );
  return scripts.filter(
    (file, index) =>
      named.has(file) || (SCRIPT_TEXT.test(texts[index]!) && !includes.includes(basename(file))),
  );
}

function scriptOf(
  main: string,
  scripts: readonly string[],
  { named }: Project,
): string | undefined {
  const isNamesake = (file: string): boolean =>
    parse(file).name.toLowerCase() === parse(main).name.toLowerCase();
  const beside = scripts.filter((file) => dirname(file) === dirname(main));
  const namesakes = scripts.filter(isNamesake);
  // TI's examples have a folder with a script for each family of devices, and one for all the rest.
  const usual = namesakes.filter(
    (file) => !named.has(file) && basename(dirname(file)) === 'default',
  );
  const choices = [beside.filter(isNamesake), namesakes, usual, beside, scripts];
  return choices.find((files) => files.length === 1)?.[0];
}

/** The largest folder that holds this `main` and no other. What is in no such folder, all share. */
function territoryOf(main: string, mains: readonly string[]): string | undefined {
  let territory: string | undefined;
  for (let folder = dirname(main); folder !== territory; folder = dirname(folder)) {
    if (mains.some((other) => other !== main && isInside(folder, other))) break;
    territory = folder;
  }
  return territory;
}
