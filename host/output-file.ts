import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from './file-error.js';
import { InputError } from '../base/input-error.js';
import { refuseInputs, type OutputPath } from './output-paths.js';

const FLUSH_AT = 1 << 16;
const COPY_BYTES = 1 << 20;

/**
 * A file that a command writes. A new one grows as the run goes. One that is there already stays
 * as it is until `close`, because the run may yet fail, or read it.
 */
export class OutputFile {
  private descriptor: number | undefined = undefined;
  private lines = '';
  /** A full disk is told at the end: thrown inside a step, it would pass for the model's fault. */
  private failure: unknown = undefined;

  constructor(private readonly output: OutputPath) {}

  writeLine(line: string): void {
    this.lines += `${line}\n`;
    if (this.lines.length >= FLUSH_AT) this.flush();
  }

  write(data: string | Uint8Array): void {
    this.attempt(() => {
      this.descriptor ??= this.output.existing ? openDraft() : openSync(this.output.path, 'w');
      writeFileSync(this.descriptor, data);
    });
  }

  /** Completes the file, or gives the reason why it could not. */
  close(): InputError | undefined {
    const { path, what, existing } = this.output;
    this.flush();
    if (existing) {
      this.attempt(() => {
        refuseInputs([this.output]);
        copyDraft(this.descriptor!, path);
      });
    }
    this.release();
    if (this.failure === undefined || this.failure instanceof InputError) return this.failure;
    return fileError(`write ${what}`, path, this.failure);
  }

  /** Ends a file that has begun to grow, and touches no other. */
  abandon(): void {
    if (this.descriptor !== undefined) this.flush();
    this.release();
  }

  protected flush(): void {
    this.write(this.lines);
    this.lines = '';
  }

  private release(): void {
    try {
      if (this.descriptor !== undefined) closeSync(this.descriptor);
    } catch (error) {
      this.failure ??= error;
    }
  }

  private attempt(job: () => void): void {
    try {
      if (this.failure === undefined) job();
    } catch (error) {
      this.failure = error;
    }
  }
}

/** Writes a whole file, or gives the reason why it could not. */
export function writeText(output: OutputPath, text: string): InputError | undefined {
  const file = new OutputFile(output);
  file.write(text);
  return file.close();
}

/** The same, a line at a time. */
export function writeLines(output: OutputPath, lines: Iterable<string>): InputError | undefined {
  const file = new OutputFile(output);
  for (const line of lines) file.writeLine(line);
  return file.close();
}

/** It has no name, so a command that is killed leaves nothing behind. */
function openDraft(): number {
  const path = join(tmpdir(), `procsync-${randomUUID()}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return descriptor;
}

/** A copy, unlike a rename, keeps the file's owner, mode and links. */
function copyDraft(draft: number, path: string): void {
  const target = openSync(path, 'w');
  const block = Buffer.allocUnsafe(COPY_BYTES);
  try {
    for (let at = 0, size; (size = readSync(draft, block, 0, COPY_BYTES, at)) > 0; at += size) {
      writeFileSync(target, block.subarray(0, size));
    }
  } finally {
    closeSync(target);
  }
}
