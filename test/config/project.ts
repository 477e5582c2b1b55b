import { basename, join } from 'node:path';
import { requestOf } from '../../host/config-request.js';
import { coreJson } from '../../config/json.js';
import { readSystem } from '../../config/read-system.js';
import { scriptHost } from '../../host/config-files.js';
import { folderWith } from '../support/command.js';

type Files = Record<string, string | Uint8Array>;

export const PAIR = ['CORE0', 'CORE1'];
export const THREE = [...PAIR, 'CORE2'];

/** Reads each `.cfg` and `.tcf` as the command does, without the cost of a process. */
export async function read(files: Files | string, flags: any = {}) {
  const all = typeof files === 'string' ? { 'app.cfg': files } : files;
  const folder = folderWith(all);
  const scripts = Object.keys(all).filter((name) => /\.(cfg|tcf)$/.test(name));
  const request = requestOf(
    scripts.map((name) => join(folder, name)),
    {
      ...flags,
      include: flags.include?.map((path) => join(folder, path)),
      core: flags.core?.map((text) => text.replace('=', `=${folder}/`)),
    },
  );
  const host = scriptHost(
    request.cores.map(({ file }) => file),
    request.include,
  );
  const configuration = await readSystem(request, host);
  const { findings, assumptions } = configuration;
  const cores: any[] = configuration.cores.map(coreJson);
  const summary = findings.map(({ severity, kind }) => `${severity} ${kind}`);
  return { configuration, cores, core: cores[0], findings, summary, assumptions };
}

/** Why the files are refused. */
export async function refusal(files: Files | string, flags: any = {}) {
  const error = await read(files, flags).then(
    () => new Error('The files were read.'),
    (thrown) => thrown,
  );
  if (!('cure' in error)) throw error;
  return { text: error.message as string, at: error.site && place(error.site) };
}

export function place({ file, line }) {
  return `${basename(file)}:${line}`;
}

const MODULES = {
  'ti.sysbios': ['BIOS'],
  'ti.sysbios.knl': ['Task', 'Swi', 'Clock', 'Semaphore', 'Mailbox', 'Event', 'Queue', 'Idle'],
  'ti.sysbios.hal': ['Hwi', 'Timer'],
  'ti.sysbios.heaps': ['HeapMem', 'HeapBuf'],
  'ti.sysbios.gates': ['GateMutexPri'],
  'ti.sysbios.family.arm.ducati': ['GateDualCore', 'Core'],
  'ti.sdo.utils': ['MultiProc'],
  'ti.sdo.ipc': ['Ipc', 'SharedRegion', 'Notify', 'MessageQ'],
  'ti.sdo.ipc.family.f28m35x': ['IpcMgr'],
};

/** A script whose first line begins by using each module that it mentions. */
export function cfg(...lines: string[]) {
  const text = lines.join('\n');
  const uses = Object.entries(MODULES).flatMap(([home, names]) =>
    names
      .filter((name) => name === 'BIOS' || new RegExp(`\\b${name}\\.`).test(text))
      .map((name) => `var ${name} = xdc.useModule('${home}.${name}'); `),
  );
  return uses.join('') + text;
}

export function region(id: number, fields = '') {
  const base = 0x8000_0000 + id * 0x10_0000;
  return `SharedRegion.setEntryMeta(${id}, { base: ${base}, len: 0x10000, isValid: true, ${fields} });`;
}

/** A core that starts IPC under ALL. `lines` begin at line 4. */
export function ipcCore(name: string | null, names: string[], ...lines: string[]) {
  return cfg(
    `MultiProc.setConfig(${JSON.stringify(name)}, ${JSON.stringify(names)});`,
    'Ipc.procSync = Ipc.ProcSync_ALL;',
    lines.some((line) => line.includes('SharedRegion.setEntryMeta(0')) ? '' : region(0),
    ...lines,
  );
}

/** The scripts of CORE0 and CORE1, each with its own further lines. */
export function pair(first: string[], second = first) {
  return { 'a.cfg': ipcCore('CORE0', PAIR, ...first), 'b.cfg': ipcCore('CORE1', PAIR, ...second) };
}

export function tcf(...lines: string[]) {
  return `utils.loadPlatform('ti.platforms.sim64xx'); ${lines.join('\n')}\nif (config.hasReportedError == false) prog.gen();`;
}
