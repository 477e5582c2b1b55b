import { catalogName, DEVICE, DEVICE_FACTS, deviceNamed, type Device } from './devices.js';
import type { Json } from './recording.js';

/** What a build knows and its script does not hold. */
export interface Facts {
  readonly platform?: string | undefined;
  readonly device?: string | undefined;
  readonly target?: string | undefined;
  readonly memory?: Readonly<Record<string, MemoryMapEntry>> | undefined;
  readonly cfgArgs?: Readonly<Record<string, Json>> | undefined;
  /** Tconf's `arguments`. */
  readonly args?: readonly string[] | undefined;
  /** Any other value, by the expression that reads it. */
  readonly set?: Readonly<Record<string, Json>> | undefined;
}

export interface MemoryMapEntry {
  readonly base: number;
  readonly len: number;
}

const MEMORY = 'Program.cpu.memoryMap';
const TCONF_PLATFORM = 'environment["config.platform"]';

/** `general`, with whatever `special` says in its place. */
export function overlay(general: Facts, special: Facts): Facts {
  return {
    platform: special.platform ?? general.platform,
    device: special.device ?? general.device,
    target: special.target ?? general.target,
    args: special.args ?? general.args,
    memory: { ...general.memory, ...special.memory },
    cfgArgs: (general.cfgArgs ?? special.cfgArgs) && { ...general.cfgArgs, ...special.cfgArgs },
    set: { ...general.set, ...special.set },
  };
}

export function deviceOf({ device, platform }: Facts): Device | undefined {
  return deviceNamed(device ?? platform ?? '');
}

/** The facts by the expressions that a script reads them with. */
export function byExpression(facts: Facts): Record<string, Json> {
  const { platform, target, memory = {} } = facts;
  const device = deviceOf(facts);
  // A generic platform is followed by its device, as in ti.platforms.simplelink:CC2650F128.
  const [, instance] = /^ti\.platforms\.\w+:([A-Z]+\d{2}\w*)/.exec(platform ?? '') ?? [];
  // A board is named after its device, as in ti.platforms.evmDM6437.
  const [, part = ''] = /^ti\.platforms\.(?:evm|dsk|sim)(\w+)/.exec(platform ?? '') ?? [];
  const named = facts.device && (catalogName(facts.device) ?? facts.device);
  const values: Record<string, Json | undefined> = {
    'Program.platformName': platform,
    [TCONF_PLATFORM]: platform,
    [DEVICE]: named ?? instance ?? catalogName(part) ?? device?.name,
    'Program.build.target.$name': target,
    'Program.build.target.name': target?.split('.').at(-1),
    'Program.build.cfgArgs': facts.cfgArgs,
    arguments: facts.args && [...facts.args],
    [DEVICE_FACTS.names]: device && [...device.processors],
    [DEVICE_FACTS.notify]: device?.notify,
    [DEVICE_FACTS.transport]: device?.transport,
  };
  for (const [name, segment] of Object.entries(memory)) {
    for (const [key, value] of Object.entries({ name, ...segment })) {
      values[`${MEMORY}.${name}.${key}`] = value;
    }
  }
  for (const [expression, value] of Object.entries(facts.set ?? {})) {
    const isText = isFromEnvironment(expression) && typeof value !== 'object';
    values[inReadersSpelling(expression)] = isText ? String(value) : value;
  }
  const given = Object.entries(values);
  return Object.fromEntries(
    given.filter((entry): entry is [string, Json] => entry[1] !== undefined),
  );
}

/** Whether an expression reads the environment, all of whose values are texts. */
export function isFromEnvironment(expression: string): boolean {
  return /^environment\b|\.get(env|Property)\(/.test(expression);
}

/** An expression copied from a script, with the quotes and dots that the reader gives it. */
function inReadersSpelling(expression: string): string {
  return expression
    .replace(/^Packages\.java\./, 'java.')
    .replace(/([[(])\s*(['"])([^'"]*)\2\s*([\])])/g, '$1"$3"$4')
    .replace(/\["([a-z_$][\w$]*)"\]/gi, '.$1');
}

/** An unknown as the user thinks of it, and the flag that would settle it. */
export function explainUnknown(expression: string, facts: Facts): { name: string; flag: string } {
  const [, segment] =
    /^Program\.cpu\.memoryMap\.(\w+)(?:\.(?:base|len|name))?$/.exec(expression) ?? [];
  if (segment) return { name: `${MEMORY}.${segment}`, flag: `--memory ${segment}=<base>:<len>` };
  const [, cfgArg] = /^Program\.build\.cfgArgs\.(\w+)/.exec(expression) ?? [];
  const isOfDevice = expression.startsWith(DEVICE_FACTS.names);
  const name = isOfDevice ? DEVICE_FACTS.names : expression;
  const flags: [boolean, string][] = [
    [name === 'Program.platformName' || name === TCONF_PLATFORM, '--platform <name>'],
    [
      (name === DEVICE || isOfDevice) && !facts.device,
      `--device <name>${facts.platform ? '' : ' or --platform <name>'}`,
    ],
    [isOfDevice, `--set '${name}=["<name>", …]'`],
    [/^Program\.build\.target\.\$?name$/.test(name), '--target <name>'],
    [name === MEMORY || name === `${MEMORY}.length`, '--memory <name>=<base>:<len>'],
    [name.startsWith('Program.build.cfgArgs'), `--cfg-arg ${cfgArg ?? '<name>'}=<value>`],
    [/^arguments\b/.test(name), '--arg <value>'],
  ];
  return { name, flag: flags.find(([applies]) => applies)?.[1] ?? `--set '${name}=<value>'` };
}
