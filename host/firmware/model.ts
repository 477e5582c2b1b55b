import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { urlOf } from '../our-copies.js';
import { buildFirmware } from './build.js';
import type { FirmwareOptions } from './options.js';

const BOARD = 'procsync.board.ts';

interface FirmwareModule {
  /** Its default export is the system. It imports the board file, if there is one. */
  readonly code: string;
  readonly board: string | undefined;
  readonly files: readonly string[];
}

/** A project in C as the source of a module, like any model's. */
export async function firmwareModule(
  path: string,
  options: FirmwareOptions,
): Promise<FirmwareModule> {
  const { firmware, files } = await buildFirmware(path, options);
  const usual = join(statSync(path).isDirectory() ? path : dirname(path), BOARD);
  const board = options.board ?? (existsSync(usual) ? usual : undefined);
  const quote = JSON.stringify;
  const code = [
    `import { defineFirmware } from ${quote(urlOf('procsync/firmware'))};`,
    board ? `import board from ${quote(resolve(board))};` : 'const board = undefined;',
    `export default defineFirmware(JSON.parse(${quote(quote(firmware))}), board);\n`,
  ].join('\n');
  return { code, board, files: [...files, resolve(usual)] };
}
