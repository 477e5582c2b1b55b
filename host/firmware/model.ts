import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { show } from '../../base/errors.js';
import { FINDING_KINDS } from '../../base/finding-kinds.js';
import { InputError } from '../../base/input-error.js';
import { nearest } from '../../base/nearest.js';
import { SEVERITIES } from '../../streams/finding.js';
import { urlOf } from '../our-copies.js';
import { cached } from './cache.js';
import { parseInterrupt } from './interrupts.js';
import type { FirmwareOptions } from './options.js';

const BOARD = 'procsync.board.ts';

interface FirmwareModule {
  /** Its default export is the system. It imports the board file, if there is one. */
  readonly code: string;
  readonly board: string | undefined;
  /** The files that it was made from, and the place of the usual board file. */
  readonly files: readonly string[];
}

/** A project in C as the source of a module, like any model's. */
export async function firmwareModule(
  path: string,
  { interrupt = [], finding = [], board: given, ...options }: FirmwareOptions,
): Promise<FirmwareModule> {
  const interrupts = interrupt.map(parseInterrupt);
  const findings = Object.fromEntries(finding.map(parseRule));
  const raised = interrupts.flatMap(({ hwi }) => (typeof hwi === 'string' ? hwi : []));
  const { firmware, observations } = await cached([path, options, raised], async (reader) =>
    (await import('./build.js')).buildFirmware(path, options, reader, raised),
  );
  const usual = join(statSync(path).isDirectory() ? path : dirname(path), BOARD);
  const board = given ?? (existsSync(usual) ? usual : undefined);
  const quote = JSON.stringify;
  const code = [
    `import { defineFirmware } from ${quote(urlOf('procsync/firmware'))};`,
    board ? `import board from ${quote(resolve(board))};` : 'const board = undefined;',
    `export default defineFirmware(JSON.parse(${quote(quote({ ...firmware, interrupts, findings }))}), board);\n`,
  ].join('\n');
  const files = observations.flatMap(([kind, file]) => (kind === 'read' ? file : []));
  return { code, board, files: [...files, resolve(usual)] };
}

/** One `--finding`. */
function parseRule(text: string): [kind: string, severity: string] {
  const [, kind = '', severity = ''] = /^(.*)=(.*)$/.exec(text) ?? [];
  const isKind = Object.hasOwn(FINDING_KINDS, kind);
  if (isKind && [...SEVERITIES, 'allow'].includes(severity)) return [kind, severity];
  const guess = !isKind && nearest(kind, Object.keys(FINDING_KINDS));
  throw new InputError(
    `${show(text)} is not valid for --finding.`,
    guess
      ? `Did you mean ${show(guess)}?`
      : 'Give a kind of finding, and error, warning, note or allow, as in data-race=error.',
  );
}
