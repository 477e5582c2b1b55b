import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  realpathSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import { resolve } from 'node:path';
import { ANY_SOURCE } from './files.js';
import { fileError } from './file-error.js';
import { InputError } from '../base/input-error.js';
import { notedInputs, watchReads } from './inputs.js';
import { nearPath } from './sources.js';

const OUTPUTS = {
  trace: { what: 'the trace', example: 'run.jsonl' },
  html: { what: 'the page', example: 'run.html' },
  pcap: { what: 'the capture', example: 'run.pcap' },
  perfetto: { what: "Perfetto's JSON", example: 'run.json' },
  csv: { what: 'the table', example: 'sweep.csv' },
  emit: { what: 'the model', example: 'model.ts' },
};

type Flag = keyof typeof OUTPUTS;

/** A path that has been tried, and can be written. */
export interface OutputPath {
  readonly flag: Flag;
  readonly path: string;
  /** As in "the trace". */
  readonly what: string;
  /** The identity of the plain file that was there when the command began, if one was. */
  readonly existing: string | undefined;
}

export type OutputPaths = Partial<Record<Flag, OutputPath>>;

/**
 * Tries each path, and leaves it as it was. It refuses one that cannot be written, or would take the
 * place of a source file or of another output. Call it before any input is read.
 */
export function checkOutputs(paths: Partial<Record<Flag, string | undefined>>): OutputPaths {
  const outputs: OutputPaths = {};
  const taken = new Set<string>();
  const created: string[] = [];
  try {
    for (const flag of Object.keys(OUTPUTS) as Flag[]) {
      const path = paths[flag];
      if (path === undefined) continue;
      const output = { flag, path, what: OUTPUTS[flag].what, existing: identityOf(path) };
      const isSource = (name: string): boolean => flag !== 'emit' && ANY_SOURCE.test(name);
      if (isSource(path)) throw displaces(output, 'source', path);
      const real = tryWriting(output, created);
      if (isSource(real)) throw displaces(output, 'source', nearPath(real));
      const identity = identityOf(path) ?? real;
      if (taken.has(identity)) throw displaces(output, 'output', path);
      taken.add(identity);
      outputs[flag] = output;
    }
  } finally {
    for (const path of created) unlinkSync(path);
  }
  if (Object.values(outputs).some(({ existing }) => existing)) watchReads();
  return outputs;
}

/** Refuses an output that is, under whatever name, a file that has been read. */
export function refuseInputs(outputs: readonly OutputPath[]): void {
  for (const output of outputs) {
    const input =
      output.existing && notedInputs().find((path) => identityOf(path) === output.existing);
    if (input) throw displaces(output, 'input', nearPath(input));
  }
}

/** Gives the path without its symbolic links. A file that it has to make goes into `created`. */
function tryWriting({ path, what }: OutputPath, created: string[]): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    // Windows lets a folder be opened as if it were a file.
    if (stats?.isDirectory()) throw Object.assign(new Error(path), { code: 'EISDIR' });
    if (stats && !stats.isFile()) {
      // To open and close a pipe would end its reader.
      accessSync(path, constants.W_OK);
      return resolve(path);
    }
    closeSync(openSync(path, 'a'));
    const real = realpathSync.native(path);
    if (!stats) created.push(real);
    return real;
  } catch (error) {
    throw fileError(`write ${what}`, path, error);
  }
}

/** The same for every name of one plain file, hard links included. */
function identityOf(path: string): string | undefined {
  const stats = existsSync(path) ? statSync(path, { bigint: true }) : undefined;
  if (!stats?.isFile()) return undefined;
  // Some network drives number no files.
  return stats.ino === 0n ? realpathSync.native(path) : `${stats.dev}:${stats.ino}`;
}

function displaces({ flag }: OutputPath, role: string, file: string): InputError {
  return new InputError(
    `--${flag} would take the place of the ${role} file ${file}.`,
    `Give --${flag} a file of its own, such as ${OUTPUTS[flag].example}.`,
  );
}
