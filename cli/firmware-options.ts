import type { Command } from 'commander';
import { InputError } from '../base/input-error.js';
import { isFirmware, type FirmwareOptions } from '../host/firmware/options.js';
import { quoted } from '../host/quoted.js';

type Key = Exclude<keyof FirmwareOptions, 'files'>;

const FLAGS: Record<Key, [flags: string, description: string]> = {
  include: ['-I, --include <folder>', "look for headers and scripts' includes here too"],
  define: ['-D, --define <name[=value]>', 'define a macro'],
  exclude: ['--exclude <path>', 'leave out a file or a folder'],
  interrupt: ['--interrupt <[core:]hwi=when>', 'raise a Hwi: 21=1ms, rx=1ms..5ms or 21=@1ms,5ms'],
  board: ['--board <file>', 'say what the stubs do (default: procsync.board.ts)'],
  finding: ['--finding <kind=severity>', 'make a kind an error, warning or note, or allow it'],
  core: ['--core <names=file>', 'which processors run a script, or a program'],
  external: ['--external <names>', 'processors that run a program with no script'],
  platform: ['--platform <[core=]name>', 'the platform, as in ti.platforms.evm6678'],
  device: ['--device <[core=]name>', 'the device, as in TMS320C6678'],
  target: ['--target <[core=]name>', 'the build target, as in ti.targets.elf.C66'],
  memory: ['--memory <name=base:len>', 'a segment of the memory map'],
  cfgArg: ['--cfg-arg <name=value>', 'a value of Program.build.cfgArgs'],
  arg: ['--arg <value>', "the next of a Tconf script's arguments"],
  cfgSet: ['--cfg-set <expression=value>', 'any other value that a script reads'],
  project: ['--project <file>', 'read these facts and the scripts from a JSON file'],
};
const KEYS = Object.keys(FLAGS) as Key[];

export interface FirmwareFlags {
  readonly firmware?: FirmwareOptions;
}

export function addFirmwareOptions(command: Command): void {
  const many = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  command.optionsGroup('Options for C:');
  for (const key of KEYS) {
    if (key === 'board' || key === 'project') command.option(...FLAGS[key]);
    else command.option(...FLAGS[key], many);
  }
}

/** Gathers the flags for C, and each path after the first, under `firmware`. */
export function withFirmware<Flags extends object>(
  [path, ...files]: readonly string[],
  flags: Flags,
): Flags & FirmwareFlags {
  const entries = Object.entries(flags);
  const own = entries.filter(([key]) => key in FLAGS);
  if (path !== undefined && isFirmware(path)) {
    if ('parameters' in flags) {
      const cure = 'Define a macro with -D, or give a script a value with --cfg-set.';
      throw new InputError("--set is for a model's parameters, and C has none.", cure);
    }
    const rest = Object.fromEntries(entries.filter((entry) => !own.includes(entry))) as Flags;
    return { ...rest, firmware: { ...Object.fromEntries(own), files } };
  }
  const what = path === undefined ? 'none was given' : `${path} is no .c file or folder`;
  if (files.length > 0)
    throw new InputError(`Only C may come in several files, and ${what}.`, 'Give one model.');
  if (own.length === 0) return flags;
  throw new InputError(`${flagOf(own[0]![0] as Key)} is for C, and ${what}.`, 'Leave it out.');
}

/** The words that name the same model in another command. */
export function spellModel(path: string, firmware: FirmwareOptions = {}): string {
  const flags = KEYS.flatMap((key) =>
    [firmware[key] ?? []].flat().map((value) => `${flagOf(key)} ${quoted(value)}`),
  );
  return [...[path, ...(firmware.files ?? [])].map((each) => quoted(each)), ...flags].join(' ');
}

function flagOf(key: Key): string {
  return FLAGS[key][0].split(/[ ,]/)[0]!;
}
