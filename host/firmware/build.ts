import { basename, parse, resolve } from 'node:path';
import { briefly, listOf, show } from '../../base/errors.js';
import { InputError } from '../../base/input-error.js';
import type { Core } from '../../config/core.js';
import type { Facts } from '../../config/facts.js';
import type { Firmware } from '../../firmware/firmware.js';
import { planCores } from '../../firmware/plan.js';
import { scriptSources, withRaised } from '../../firmware/script-source.js';
import { nearPath } from '../sources.js';
import { all, compileProgram, preprocess, type Compilation } from './compile.js';
import { describeLeftOut } from './left-out.js';
import type { FirmwareOptions } from './options.js';
import { findPrograms, type ProgramFiles } from './programs.js';
import { findProject, type Project } from './project.js';
import type { Reader } from './reader.js';
import { factsFor, namedFiles, readScripts, withOurFlags } from './scripts.js';
import { memoryOf, targetFlags } from './target.js';
import { describeUnstarted } from './unstarted.js';

/** Everything of a firmware but its interrupts, of which a build needs only the names that are `raised`. */
export async function buildFirmware(
  path: string,
  options: FirmwareOptions,
  reader: Reader,
  raised: readonly string[] = [],
): Promise<Firmware> {
  const paths = [path, ...(options.files ?? [])];
  const project = findProject(paths, namedFiles(options), options.exclude ?? [], reader);
  const compilationOf = compilations(project, options, reader);
  const programs = await findPrograms(project, reader, (source) =>
    preprocess(source, compilationOf(source.file, factsFor(source.file, project, options))),
  );
  const { configuration, placeOf, facts } = await readScripts(programs, project, options, reader);

  const jobs = new Map<string, () => ReturnType<typeof compileProgram>>();
  const used = new Set<ProgramFiles>();
  const { cores, assumptions } = planCores(configuration, (script: Core | undefined) => {
    const { program, facts: own } = placeOf(script);
    const made = withRaised(scriptSources(script, script?.file), raised);
    const compilation = compilationOf(program.main, own);
    const key = JSON.stringify([program.main, made, compilation.flags]);
    jobs.set(key, async () => {
      try {
        const { image, assumptions: left } = await compileProgram(
          program.sources,
          made,
          compilation,
        );
        const unstarted = describeUnstarted(program.sources, image, !!script);
        return { image, assumptions: [...left, ...unstarted] };
      } catch (error) {
        throw script ? error : withScriptHint(error, program);
      }
    });
    used.add(program);
    return [...jobs.keys()].indexOf(key);
  });
  const built = await all([...jobs.values()].map((job) => job()));
  const remarks = [
    ...built.flatMap((each) => each.assumptions),
    ...describeUnread(project),
    ...(configuration ? [] : [...used].flatMap(describeScript)),
    ...(cores.length > 1 ? describePlaced([...used]) : []),
    ...assumptions.map(withOurFlags),
  ];
  return {
    name: project.named.has(resolve(path)) ? parse(path).name : basename(resolve(path)),
    images: built.map(({ image }) => image),
    cores,
    interrupts: [],
    memory: memoryOf(facts),
    assumptions: [...new Set(remarks)],
  };
}

/** Only the linker's command file would tell whether a section lies in memory that cores share. */
function describePlaced(programs: readonly ProgramFiles[]): string[] {
  const pattern = /#\s*pragma\s+(?:DATA_SECTION|LOCATION)\s*\(\s*(\w+)/g;
  const sources = programs.flatMap((program) => program.sources);
  const names = new Set(
    sources.flatMap(({ code }) => [...code.matchAll(pattern)].map(([, name]) => name!)),
  );
  if (names.size === 0) return [];
  return [
    `Each core has its own ${briefly([...names])}, wherever a pragma places ${names.size > 1 ? 'them' : 'it'}. Cores share only what they reach by its address.`,
  ];
}

/** How to compile the program that a file belongs to. A flag wins over a project's setting. */
function compilations(
  project: Project,
  { include = [], define = [] }: FirmwareOptions,
  reader: Reader,
): (file: string, facts: Facts) => Compilation {
  const folders = include
    .flatMap((list) => list.split(';').filter(Boolean))
    .map((folder) => {
      const found = reader.find(resolve(folder));
      if (found?.kind === 'folder') return found.path;
      throw new InputError(`The include path ${folder} is not a folder.`, 'Check the path.');
    });
  const wrong = define.find((text) => !/^[a-z_]\w*(\([\w\s,.]*\))?(=.*)?$/i.test(text));
  if (wrong !== undefined)
    throw new InputError(`${show(wrong)} is not valid for -D.`, 'Write NAME or NAME=value.');
  return (file, facts) => {
    const settings = project.settingsOf(file);
    const macros = [...(settings?.define ?? []), ...define];
    return {
      project,
      reader,
      folders: [...folders, ...(settings?.include ?? [])],
      flags: [...targetFlags(facts), ...macros.map((macro) => `-D${macro}`)],
    };
  };
}

function describeUnread({ unread }: Project): string[] {
  const ending = (pattern: RegExp): string[] => unread.filter((file) => pattern.test(file));
  return [
    ...describeLeftOut(ending(/\.(cc|cpp|cxx)$/i), 'C++'),
    ...describeLeftOut(ending(/\.(asm|s|sa)$/i), 'assembly'),
    ...describeLeftOut(ending(/\.syscfg$/i), "SysConfig's scripts are not read"),
  ];
}

function describeScript({ main, script, passedOver }: ProgramFiles): string[] {
  if (script || passedOver.length === 0) return [];
  const names = listOf(
    passedOver.slice(0, 5).map((file) => nearPath(file)),
    'or',
  );
  return [
    `No one script goes with ${basename(main)}, so it has TI's defaults. To use ${names}, give it too.`,
  ];
}

/** What does not compile or run may only lack its script. */
function withScriptHint(error: unknown, program: ProgramFiles): unknown {
  if (!(error instanceof InputError)) return error;
  const cure = [error.cure, ...describeScript(program)].join('\n');
  return new InputError(error.problem, cure, error.site);
}
