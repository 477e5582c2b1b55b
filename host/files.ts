import {
  accessSync,
  closeSync,
  constants,
  existsSync,
  openSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../streams/decode-text.js';
import { fileError } from './input-error.js';

/** Wider than what a model may be, since a running application may be written with JSX. */
export const ANY_SCRIPT = /\.[cm]?[jt]sx?$/i;
const FLUSH_AT = 1 << 16;

/** A file's text, however it was saved. `what` is "the model". */
export function readText(path: string, what: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (error) {
    throw fileError(`read ${what}`, path, error);
  }
}

/** Refuses a file that could not be written, and leaves it as it is. */
export function checkWritable(path: string, what: string): void {
  try {
    if (existsSync(path)) closeSync(openSync(path, 'a'));
    else accessSync(dirname(path), constants.W_OK);
  } catch (error) {
    throw fileError(`write ${what}`, path, error);
  }
}

/** Writes lines to a file as they come, a block at a time. */
export class LineFile {
  private readonly descriptor: number;
  private buffer = '';

  constructor(
    private readonly path: string,
    private readonly what: string,
  ) {
    this.descriptor = this.attempt(() => openSync(path, 'w'));
  }

  write(line: string): void {
    this.buffer += `${line}\n`;
    if (this.buffer.length >= FLUSH_AT) this.flush();
  }

  flush(): void {
    this.attempt(() => writeFileSync(this.descriptor, this.buffer));
    this.buffer = '';
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
  }

  private attempt<Result>(job: () => Result): Result {
    try {
      return job();
    } catch (error) {
      throw fileError(`write ${this.what}`, this.path, error);
    }
  }
}
