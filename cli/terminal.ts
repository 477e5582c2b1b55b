import { Console } from 'node:console';
import colours from 'picocolors';
import { nearPath, sourceReader } from '../host/sources.js';
import type { Medium } from '../streams/report/text.js';

/** Colours only if `stream` is a terminal that wants them. */
export function mediumOf(stream: NodeJS.WriteStream): Medium {
  const { bold, dim, red, yellow, green, cyan } = colours.createColors(
    stream.isTTY === true && stream.hasColors(),
  );
  return {
    bold,
    dim,
    red,
    yellow,
    green,
    cyan,
    path: nearPath,
    source: sourceReader(),
  };
}

export function print(lines: readonly string[]): void {
  writeOut(`${lines.join('\n')}\n`);
}

export function printJson(value: object): void {
  writeOut(`${JSON.stringify(value, null, 2)}\n`);
}

const writeOut = process.stdout.write.bind(process.stdout);

/** Sends whatever a model prints to standard error, so that `--json` has standard output alone. */
export function reserveStandardOutput(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
  Object.assign(console, new Console(process.stderr));
}

/** A line on standard error that rewrites itself. It shows on a terminal only, after a second. */
export class Progress {
  private readonly start = performance.now();
  private isShown = false;

  show(text: () => string): void {
    const { stderr } = process;
    if (!stderr.isTTY || performance.now() - this.start < 1000) return;
    stderr.write(`\r\u001b[K${text().slice(0, (stderr.columns || 80) - 1)}`);
    this.isShown = true;
  }

  clear(): void {
    if (this.isShown) process.stderr.write('\r\u001b[K');
    this.isShown = false;
  }
}
