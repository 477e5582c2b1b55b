import { resolve } from 'node:path';
import { isFromEnvironment, overlay, type Facts, type MemoryMapEntry } from '../config/facts.js';
import { parseAddress, parseProject, type Project } from '../config/project.js';
import type { SystemRequest } from '../config/read-system.js';
import type { Json } from '../config/recording.js';
import { projectPath, readSmall } from './config-files.js';
import { InputError } from '../base/input-error.js';
import { show } from '../base/errors.js';

type Repeated = readonly string[];

export interface ConfigFlags {
  readonly include?: Repeated;
  readonly platform?: Repeated;
  readonly device?: Repeated;
  readonly target?: Repeated;
  readonly memory?: Repeated;
  readonly cfgArg?: Repeated;
  readonly arg?: Repeated;
  readonly set?: Repeated;
  readonly core?: Repeated;
  readonly external?: Repeated;
  readonly project?: string;
  readonly budget?: string;
  readonly emit?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

const PER_CORE = ['platform', 'device', 'target'] as const;

/** What the arguments, the flags and the project file ask for. A flag wins over the file. */
export function requestOf(
  files: Repeated,
  flags: ConfigFlags,
): SystemRequest & { include: Repeated } {
  const project = projectOf(flags.project);
  const mapped = (flags.core ?? []).map((text) => {
    const [names, file] = split(text, '--core', 'CORE1,CORE2=slave.cfg');
    return { file, cores: namesIn(names), facts: {} };
  });
  const isMapped = (file: string): boolean =>
    [...project.scripts, ...mapped].some((each) => resolve(each.file) === resolve(file));
  const plain = [...new Map(files.map((file) => [resolve(file), file])).values()].filter(
    (file) => !isMapped(file),
  );
  const scripts = [
    ...project.scripts,
    ...plain.map((file) => ({ file, cores: [], facts: {} })),
    ...mapped,
  ];
  if (scripts.length === 0) {
    throw new InputError(
      'No script was given.',
      "Give each core's .cfg or .tcf file: procsync config arm.cfg dsp.cfg",
    );
  }
  const cores = scripts.flatMap(({ file, cores: names, facts }) =>
    (names.length > 0 ? names : [undefined]).map((name) => ({
      file,
      name,
      facts: overlay(overlay(project.facts, facts), factsOf(flags, name)),
    })),
  );
  for (const key of PER_CORE) {
    const unknownName = flags[key]?.find(
      (text) => text.includes('=') && !cores.some(({ name }) => text.startsWith(`${name}=`)),
    );
    if (unknownName === undefined) continue;
    const [name] = unknownName.split('=');
    throw new InputError(
      `--${key} names the core ${show(name)}, which has no script.`,
      `Add --core ${name}=<script>.`,
    );
  }
  return {
    cores,
    external: [...project.external, ...(flags.external ?? []).flatMap(namesIn)],
    // An XDC path is a list, separated by semicolons.
    include: [
      ...(flags.include ?? []).flatMap((path) => path.split(';').filter(Boolean)),
      ...project.include,
    ],
  };
}

export function projectOf(path: string | undefined): Project {
  if (path === undefined) return { facts: {}, include: [], external: [], scripts: [] };
  const project = parseProject(path, readSmall(path, 'the project file'));
  return {
    ...project,
    include: project.include.map((folder) => projectPath(path, folder)),
    scripts: project.scripts.map((script) => ({ ...script, file: projectPath(path, script.file) })),
  };
}

export function factsOf(flags: ConfigFlags, core: string | undefined): Facts {
  const [platform, device, target] = PER_CORE.map((key) => {
    const own = flags[key]?.findLast((text) => text.startsWith(`${core}=`));
    return own?.slice(own.indexOf('=') + 1) ?? flags[key]?.findLast((text) => !text.includes('='));
  });
  const table = <Type>(
    texts: Repeated | undefined,
    flag: string,
    example: string,
    read: (text: string, key: string) => Type,
  ): Record<string, Type> | undefined =>
    texts &&
    Object.fromEntries(
      texts
        .map((text) => split(text, flag, example))
        .map(([key, value]) => [key, read(value, key)]),
    );
  return {
    platform,
    device,
    target,
    args: flags.arg,
    memory: table(flags.memory, '--memory', 'SR_0=0x8E000000:0x100000', segmentOf),
    cfgArgs: table(flags.cfgArg, '--cfg-arg', 'profile=debug', valueOf),
    set: table(flags.set, '--set', 'Program.cpu.attrs.cpuCore=CM4', (text, expression) =>
      isFromEnvironment(expression) ? variableOf(text) : valueOf(text),
    ),
  };
}

function split(text: string, flag: string, example: string): [string, string] {
  const at = text.indexOf('=');
  if (at > 0) return [text.slice(0, at).trim(), text.slice(at + 1)];
  throw new InputError(
    `${show(text)} is not valid for ${flag}.`,
    `Write it as in ${flag} ${example}`,
  );
}

function namesIn(text: string): string[] {
  return text
    .split(',')
    .map((name) => name.trim())
    .filter(Boolean);
}

function segmentOf(text: string): MemoryMapEntry {
  const [base, len, ...rest] = text.split(/[:,]/).map(parseAddress);
  if (base !== undefined && len !== undefined && rest.length === 0) return { base, len };
  throw new InputError(
    `${show(text)} is not a base and a length.`,
    'Write it as in --memory SR_0=0x8E000000:0x100000',
  );
}

/** The text itself, unless it is quoted, or is `null` for a variable that is not set. */
function variableOf(text: string): Json {
  const value = valueOf(text);
  return value === null || typeof value === 'string' ? value : text;
}

/** A number or other JSON, or else the text itself. */
function valueOf(text: string): Json {
  try {
    return parseAddress(text) ?? (JSON.parse(text) as Json);
  } catch {
    return text;
  }
}
