// The files of a project that a run does without.
import { basename } from 'node:path';
import { listOf } from '../../base/errors.js';
import { BINDINGS } from '../../firmware/calls/index.js';
import { isKernelName } from '../../firmware/calls/kernel-names.js';
import { outlineOf, type Source } from './source-text.js';

/** These only set up a device, and often wait for it to answer. */
const START_UP =
  /^(startup_.*|.*_startup(_\w+)?|system_(msp|cc|tm4c|lm)\w+|ccfg(_\w+)?|\w*vec(tor)?s(_\w+)?|(DSP|F)28\w+_(SysCtrl|PieCtrl|PieVect|DefaultIsr|GlobalVariableDefs))\.c$/i;
/** TI's own, which a new project gets a copy of. */
const BOARD_FILE =
  /^(EK_|DK_|MSP_EXP|TMD[SX]|CC\d{4}\w*(LAUNCHXL|STK|DK)|LAUNCHXL_|ti_(drivers|devices|radio)_config)\w*\.c$/i;

/** `needed` are the names in the C that is made from the script. */
export function isStartUp(source: Source, needed: ReadonlySet<string>): boolean {
  return START_UP.test(basename(source.file)) && canDoWithout(source, needed);
}

/** For a file that does not compile. The kernel's calls in TI's board files only report errors and set up drivers. */
export function canDoWithout(source: Source, needed: ReadonlySet<string>): boolean {
  const { functions } = outlineOf(source);
  if (functions.some((name) => name === 'main' || needed.has(name))) return false;
  const calls = source.code.match(/\b[A-Z]\w*_\w+(?=\s*\()/g) ?? [];
  const isKernels = (name: string): boolean =>
    !functions.includes(name) && (isKernelName(name) || Object.hasOwn(BINDINGS, name));
  return isBoardFile(source) || !calls.some(isKernels);
}

export function isBoardFile({ file }: Source): boolean {
  return BOARD_FILE.test(basename(file));
}

export function describeLeftOut(files: readonly string[], why: string): string[] {
  if (files.length === 0) return [];
  return [`Left out, as ${why}: ${listOf(files.map((file) => basename(file)))}.`];
}
