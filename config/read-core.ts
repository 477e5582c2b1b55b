import { listOf, show } from '../streams/errors.js';
import type { Finding } from '../streams/finding.js';
import { BUILD_FAILS, finding } from './checks/finding.js';
import { checkIpc } from './checks/ipc.js';
import { checkKernel } from './checks/kernel.js';
import { devicesWith, type Device } from './devices.js';
import { byExpression, deviceOf, explainUnknown, type Facts } from './facts.js';
import type { Inventory } from './inventory.js';
import { readTconf } from './read-tconf.js';
import { readXdc } from './read-xdc.js';
import type { Recording, Remark } from './recording.js';
import type { Sandbox, ScriptHost } from './sandbox.js';
import { ScriptError } from './script-error.js';
import { unknownFindings, unknownsOf, type Unknown } from './unknowns.js';
import { explore, merge, type Way } from './ways.js';

/** One script, and what the user said of it. */
export interface CoreRequest {
  readonly file: string;
  /** The processor that runs it, if the user said. */
  readonly name?: string | undefined;
  readonly facts: Facts;
}

export interface Core extends Inventory {
  readonly file: string;
  /** What messages call it: its processor's name, or else its file's. */
  readonly label: string;
  /** The device that the user gave, or else every device that has its processors. */
  readonly devices: readonly Device[];
  readonly unknowns: readonly Unknown[];
  /** What is wrong within it. */
  readonly findings: readonly Finding[];
}

const SCRIPT_WORDS = /\b(xdc|utils|bios|prog|Program)\s*[.[]|\bload\s*\(/;
const MOST_STRAY_ZEROS = 10;
const GIVE_A_SCRIPT = "Give the project's own .cfg (XDCtools) or .tcf (Tconf) script.";

export function readCore(request: CoreRequest, sandbox: Sandbox, host: ScriptHost): Core {
  const { file, facts } = request;
  refuseLookAlike(file, host.read(file));
  const device = deviceOf(facts);
  const { recordings, untried } = explore(sandbox, { file, facts: byExpression(facts) });
  const ways = survivors(request, recordings).map((recording): Way => {
    const findings: Finding[] = [];
    const inventory = (recording.dialect === 'Tconf' ? readTconf : readXdc)(recording, findings);
    findings.push(
      ...complaints(recording),
      ...checkKernel(inventory),
      ...checkIpc(inventory, device),
    );
    return { recording, inventory, findings };
  });
  const remarks = ways.flatMap(({ recording }) => recording.remarks);
  const merged = merge(ways);
  const isCut = untried.length > 0 || remarks.some(({ kind }) => kind === 'loop');
  const { inventory, findings } = placed(
    { ...merged, isPartial: merged.isPartial || isCut },
    request,
  );
  const { self, processors } = inventory.settings;
  const unknowns = unknownsOf(merged, recordings, untried, facts);
  const missing = missingIncludes(remarks, host);
  return {
    ...inventory,
    file,
    label: self.value || file.replace(/^.*[/\\]/, ''),
    devices: device ? [device] : devicesWith(processors.value ?? (self.value ? [self.value] : [])),
    unknowns: [...missing.map(({ unknown }) => unknown), ...unknowns],
    findings: [
      ...findings,
      ...weigh(ways),
      ...missing.map(({ warning }) => warning),
      ...unknownFindings(unknowns),
    ],
  };
}

function refuseLookAlike(file: string, text: string): void {
  if (/^\s*pkg\.(\$vers\.push|build\.libraries\s*=)/m.test(text)) {
    throw new ScriptError(
      `${file} is a package description that XDCtools generated.`,
      GIVE_A_SCRIPT,
    );
  }
  if (/^function _applyChanges\(|This generated configuration script runs/m.test(text)) {
    const [, script] = /cfgScript = "(?:[^"\n]*\/)?([^"\n/]+)"/.exec(text) ?? [];
    const [, platform] = /platformName = "([^"\n]+)"/.exec(text) ?? [];
    const [, target] = /build\.target = xdc\.module\("([^"\n]+)"/.exec(text) ?? [];
    const isStated = script && platform && target;
    throw new ScriptError(
      `${file} is a wrapper that XDCtools generated.`,
      isStated
        ? `Give the script that it runs: ${script} --platform ${platform} --target ${target}`
        : GIVE_A_SCRIPT,
    );
  }
  // Zeros may pad the end of a script, but only a binary file is full of them.
  const isBinary = text.split('\0').filter(Boolean).length > MOST_STRAY_ZEROS;
  if (isBinary || !SCRIPT_WORDS.test(text)) throw noScript(file);
}

function noScript(file: string): ScriptError {
  return new ScriptError(
    `${file} is not a configuration script: it uses neither XDCtools nor Tconf.`,
    GIVE_A_SCRIPT,
  );
}

/** The runs that a real build could be. One that a missing include broke off is a partial result. */
function survivors({ file, facts }: CoreRequest, recordings: readonly Recording[]): Recording[] {
  const complete = recordings.filter(({ failure }) => !failure);
  if (complete.some(({ dialect }) => dialect)) return complete;
  if (complete.length > 0) throw noScript(file);
  const partial = recordings.filter(({ remarks }) =>
    remarks.some(({ kind }) => kind === 'missing'),
  );
  if (partial.length > 0) return partial;
  const { failure, decisions } = recordings[0]!;
  const flags = new Set(
    decisions.flatMap(({ causes }) => causes).map((cause) => explainUnknown(cause, facts).flag),
  );
  const given = [
    facts.platform && `--platform ${facts.platform}`,
    facts.device && `--device ${facts.device}`,
  ].filter((flag) => typeof flag === 'string');
  const cures = [
    ...(flags.size > 0 ? [`It may need ${listOf([...flags])}.`] : []),
    ...(given.length > 0 ? [`Check that it supports ${listOf(given)}.`] : []),
  ];
  throw new ScriptError(
    `The script stopped: ${failure!.text}`,
    cures.join(' ') || 'Fix that line.',
    failure!.site,
  );
}

function complaints({ remarks, failure }: Recording): Finding[] {
  const logged = remarks.flatMap(({ kind, text, site }) => {
    if (kind !== 'error' && kind !== 'warning') return [];
    const symptom = kind === 'error' ? BUILD_FAILS : "TI's tools print it and go on.";
    return [
      finding(
        'script-complaint',
        [site],
        `${text.trim().replace(/\.?$/, '.')} ${symptom}`,
        'Change what that line objects to.',
        kind,
      ),
    ];
  });
  if (!failure) return logged;
  const message = `The script stopped here, perhaps for want of its missing include, and the rest was not read: ${failure.text}`;
  return [
    ...logged,
    finding('missing-include', [failure.site], message, 'Supply the include with -I <folder>.'),
  ];
}

/** A finding of every way stands. One of only some ways is a note, since they may be impossible. */
function weigh(ways: readonly Way[]): Finding[] {
  const keyOf = ({ kind, sites, cure }: Finding): string => JSON.stringify([kind, sites[0], cure]);
  const keys = ways.map(({ findings }) => new Set(findings.map(keyOf)));
  const seen = new Set<string>();
  return ways.flatMap(({ findings, recording }) => {
    const fresh = findings.filter((each) => !seen.has(keyOf(each)));
    for (const each of fresh) seen.add(keyOf(each));
    const holding = recording.decisions
      .filter(({ answer }) => answer)
      .map(({ condition }) => condition);
    const when =
      holding.length > 0 ? `Only if ${listOf(holding)}` : 'Only for some values of the unknowns';
    return fresh.map((each): Finding =>
      keys.every((set) => set.has(keyOf(each)))
        ? each
        : { ...each, severity: 'note', message: `${when}: ${each.message}` },
    );
  });
}

function missingIncludes(
  remarks: readonly Remark[],
  host: ScriptHost,
): { unknown: Unknown; warning: Finding }[] {
  const missing = remarks.filter(({ kind, causes }) => kind === 'missing' && causes.length === 0);
  return [...new Map(missing.map((each) => [each.text, each])).values()].map(({ text, site }) => {
    const flag = `-I ${host.suggestFolder(text, site.file) ?? '<folder>'}`;
    return {
      unknown: {
        name: `the include ${text}`,
        flag,
        decidesBranch: false,
        affects: ['whatever it configures'],
        site,
      },
      warning: finding(
        'missing-include',
        [site],
        `The include ${show(text)} was not found within the include paths, so this is a partial result. Objects may be missing, and no module's default is trusted.`,
        `Add its folder, or the root of its package, with ${flag}.`,
      ),
    };
  });
}

/** Gives the core the processor's name that the user gave it. */
function placed(
  inventory: Inventory,
  { name, file }: CoreRequest,
): { inventory: Inventory; findings: Finding[] } {
  const { self, processors } = inventory.settings;
  if (name === undefined || self.value === name) return { inventory, findings: [] };
  if (processors.value?.length && !processors.value.includes(name)) {
    throw new ScriptError(
      `${file} lists no processor ${show(name)}.`,
      `Name one of ${listOf(processors.value, 'or')}.`,
      processors.site,
    );
  }
  if (self.value === null) {
    const settings = { ...inventory.settings, self: { value: name, site: self.site } };
    return { inventory: { ...inventory, settings }, findings: [] };
  }
  const message = `The script that runs on ${name} calls itself ${self.value}. It takes that processor's place in every handshake, and the boot hangs.`;
  const cure = `Pass ${show(name)} or null to MultiProc.setConfig.`;
  return { inventory, findings: [finding('processor-id-taken', [self.site], message, cure)] };
}
