// Reads the scripts of a project's programs, and tells which program each core runs.
import { resolve } from 'node:path';
import { InputError } from '../../base/input-error.js';
import type { Core } from '../../config/core.js';
import { overlay, type Facts } from '../../config/facts.js';
import type { CoreRequest } from '../../config/read-core.js';
import type { Configuration, SystemRequest } from '../../config/read-system.js';
import { factsOf, projectOf, requestOf } from '../config-request.js';
import { nearPath } from '../sources.js';
import type { FirmwareOptions } from './options.js';
import { severalPrograms, type ProgramFiles } from './programs.js';
import { SOURCE, type Project } from './project.js';
import type { Reader } from './reader.js';

interface Place {
  readonly program: ProgramFiles;
  readonly facts: Facts;
}

export interface Scripts {
  readonly configuration: Configuration | undefined;
  /** Of each core. */
  readonly facts: readonly Facts[];
  placeOf(script: Core | undefined): Place;
}

/** The files that `--core` and `--project` name. */
export function namedFiles({ core = [], project }: FirmwareOptions): string[] {
  return [
    ...core.flatMap((text) => split(text)[1] || []),
    ...projectOf(project).scripts.map(({ file }) => file),
  ];
}

export function factsFor(file: string, project: Project, options: FirmwareOptions): Facts {
  const given = factsOf({ ...options, set: options.cfgSet }, undefined);
  return withSettings(overlay(projectOf(options.project).facts, given), file, project);
}

export async function readScripts(
  found: readonly ProgramFiles[],
  project: Project,
  options: FirmwareOptions,
  reader: Reader,
): Promise<Scripts> {
  if (options.project) reader.read(resolve(options.project), 'the project file');
  const named = namedFiles(options).map((file) => resolve(file));
  const isPlaced = ({ main, script = '' }: ProgramFiles): boolean =>
    named.includes(main) || named.includes(script);
  // Once cores are given their programs, a folder's other programs are not meant.
  const isMeant = (program: ProgramFiles): boolean =>
    isPlaced(program) || project.named.has(program.main);
  const programs = found.some(isPlaced) ? found.filter(isMeant) : found;
  const [first] = programs as [ProgramFiles];
  // One program that is given with several scripts runs with each.
  const scriptsOf = ({ script, passedOver }: ProgramFiles): readonly string[] =>
    script ? [script] : passedOver.filter((file) => project.named.has(file));
  if (programs.length === 1 && scriptsOf(first).length === 0 && named.length === 0) {
    const facts = factsFor(first.main, project, options);
    return { configuration: undefined, facts: [facts], placeOf: () => ({ program: first, facts }) };
  }
  if (programs.length > 1 && programs.some(({ script }) => !script))
    throw severalPrograms(programs, 'and not each has a script');

  const byCore = new Map<string, ProgramFiles>();
  const core = options.core?.map((text) => {
    const [names, file] = split(text);
    if (!SOURCE.test(file)) return text;
    const program = programs.find(({ main }) => main === resolve(file));
    if (!program?.script) {
      const lack = program ? 'has no script to list its processors' : 'has no main';
      throw new InputError(
        `--core names ${file}, which ${lack}.`,
        'Give the file that has main, and its script.',
      );
    }
    for (const name of names.split(',')) byCore.set(name.trim(), program);
    return `${names}=${nearPath(program.script)}`;
  });
  const scripts = programs.flatMap(scriptsOf).map((file) => nearPath(file));
  const request = requestOf(scripts, { ...options, core, set: options.cfgSet });
  const places = request.cores.map((each): Place => {
    const users = programs.filter(
      ({ script }) => programs.length === 1 || script === resolve(each.file),
    );
    const program = byCore.get(each.name ?? '') ?? (users.length === 1 ? users[0] : undefined);
    if (program) return { program, facts: withSettings(each.facts, program.main, project) };
    if (users.length > 1) throw severalPrograms(users, `and all have the script ${each.file}`);
    throw new InputError(
      `No file with a main goes with ${each.file}.`,
      'Give the program the name of its script.',
    );
  });
  const cores = request.cores.map((each, index): CoreRequest => ({
    ...each,
    facts: places[index]!.facts,
  }));
  const configuration = await read({ ...request, cores }, reader);
  if (!programs.every(isMeant) && programs.length > 1 && !areOneSystem(configuration.cores))
    throw severalPrograms(programs, 'and their scripts do not give each a processor of its own');
  refuseErrors(configuration);
  return {
    configuration,
    facts: places.map(({ facts }) => facts),
    placeOf: (script) => places[Math.max(0, configuration.cores.indexOf(script!))]!,
  };
}

async function read(
  request: SystemRequest & { include: readonly string[] },
  reader: Reader,
): Promise<Configuration> {
  const [{ readSystem }, { scriptHost }] = await Promise.all([
    import('../../config/read-system.js'),
    import('../config-files.js'),
  ]);
  const host = scriptHost(
    request.cores.map(({ file }) => file),
    request.include,
  );
  try {
    return await readSystem(request, {
      ...host,
      read: (file) => {
        const text = host.read(file);
        reader.read(resolve(file), 'the script');
        return text;
      },
      find: (...args) => {
        const file = host.find(...args);
        // Where it might turn up is not known here.
        reader.isIncomplete ||= file === undefined;
        return file;
      },
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(withOurFlags(error.problem), withOurFlags(error.cure), error.site);
  }
}

function refuseErrors({ findings }: Configuration): void {
  const error = findings.find(({ severity }) => severity === 'error');
  if (!error) return;
  const cure = `${withOurFlags(error.cure)}\nprocsync config tells all that is wrong with a script.`;
  throw new InputError(`${withOurFlags(error.message)} (${error.kind})`, cure, error.sites[0]);
}

/** Here `--set` is for a model's parameters. */
export function withOurFlags(text: string): string {
  return text.replaceAll('--set ', '--cfg-set ');
}

function areOneSystem(cores: readonly Core[]): boolean {
  const names = cores.map(({ settings }) => settings.self.value ?? settings.procId.value);
  return !names.includes(null) && new Set(names).size === names.length;
}

/** What the user gave, with what a Code Composer project says where they gave nothing. */
function withSettings(facts: Facts, main: string, project: Project): Facts {
  const { platform, target, device } = project.settingsOf(main) ?? {};
  const isGiven = facts.device !== undefined || facts.platform !== undefined;
  return overlay(isGiven ? { target } : { platform, target, device }, facts);
}

function split(text: string): [names: string, file: string] {
  const at = text.indexOf('=');
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)];
}
