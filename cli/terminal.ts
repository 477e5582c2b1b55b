import { Console } from 'node:console';
import { isAbsolute, relative } from 'node:path';
import colours from 'picocolors';
import { readText } from '../host/files.js';
import type { Medium } from '../streams/report/text.js';

/** Colours only if `stream` is a terminal that wants them. */
export function mediumOf(stream: NodeJS.WriteStream): Medium {
  const { bold, dim, red, yellow, green, cyan } = colours.createColors(
    stream.isTTY === true && stream.hasColors(),
  );
  const sources = new Map<string, string[]>();
  return {
    bold,
    dim,
    red,
    yellow,
    green,
    cyan,
    path: (file) => {
      const near = relative(process.cwd(), file);
      return near.startsWith('..') || isAbsolute(near) ? file : near;
    },
    source: ({ file, line }) => {
      if (!sources.has(file)) sources.set(file, linesOf(file));
      return sources.get(file)![line - 1];
    },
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

function linesOf(file: string): string[] {
  try {
    return readText(file, 'the source').split(/\r\n?|\n/);
  } catch {
    return [];
  }
}
