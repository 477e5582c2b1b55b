import { listOf, show } from '../base/errors.js';
import type { Finding } from '../streams/finding.js';
import { fileName } from '../streams/report/text.js';
import { BUILD_FAILS, finding } from './checks/finding.js';
import { checkIpc } from './checks/ipc.js';
import { checkKernel } from './checks/kernel.js';
import type { Core } from './core.js';
import { devicesWith } from './devices.js';
import { byExpression, deviceOf, type Facts } from './facts.js';
import type { Inventory } from './inventory.js';
import { noScript, refuseLookAlike } from './look-alikes.js';
import { readTconf } from './read-tconf.js';
import { readXdc } from './read-xdc.js';
import { lacksInclude, type Recording } from './recording.js';
import type { Sandbox, ScriptHost } from './sandbox.js';
import { InputError } from '../base/input-error.js';
import { stopped } from './stopped.js';
import { missingIncludes, unknownFindings, unknownsOf } from './unknowns.js';
import { explore, merge, weigh, type Way } from './ways.js';

/** One script, and what the user said of it. */
export interface CoreRequest {
  readonly file: string;
  /** The processor that runs it, if the user said. */
  readonly name?: string | undefined;
  readonly facts: Facts;
}

export function readCore(request: CoreRequest, sandbox: Sandbox, host: ScriptHost): Core {
  const { file, facts } = request;
  refuseLookAlike(file, host.read(file));
  const device = deviceOf(facts);
  const exploration = explore(sandbox, { file, facts: byExpression(facts) });
  const { recordings, untried } = exploration;
  const completed = completedRuns(file, recordings);
  if (completed.length === 0) throw stopped(file, facts, exploration, sandbox);
  const ways = completed.map((recording): Way => {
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
  const missing = missingIncludes(remarks, file, host);
  return {
    ...inventory,
    file,
    label: self.value || fileName(file),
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

/** The runs that a real build could be. One that a missing include broke off is a partial result. */
function completedRuns(file: string, recordings: readonly Recording[]): Recording[] {
  const complete = recordings.filter(({ failure }) => !failure);
  if (complete.some(({ dialect }) => dialect)) return complete;
  if (complete.length > 0) throw noScript(file);
  return recordings.filter(lacksInclude);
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

/** Gives the core the processor's name that the user gave it. */
function placed(
  inventory: Inventory,
  { name, file }: CoreRequest,
): { inventory: Inventory; findings: Finding[] } {
  const { self, processors } = inventory.settings;
  if (name === undefined || self.value === name) return { inventory, findings: [] };
  if (processors.value?.length && !processors.value.includes(name)) {
    throw new InputError(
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
