import type { Site } from '../../base/site.js';

type Style = (text: string) => string;

/** How a report looks where it is shown. */
export interface Medium {
  readonly bold: Style;
  readonly dim: Style;
  readonly red: Style;
  readonly yellow: Style;
  readonly green: Style;
  readonly cyan: Style;
  /** A file as the reader would name it. */
  readonly path: Style;
  /** The text of a source line, if it can be read. */
  readonly source: (site: Site) => string | undefined;
}

const unchanged: Style = (text) => text;

export const PLAIN: Medium = {
  bold: unchanged,
  dim: unchanged,
  red: unchanged,
  yellow: unchanged,
  green: unchanged,
  cyan: unchanged,
  path: unchanged,
  source: () => undefined,
};

export const WIDTH = 100;

/** Spells out control characters and direction overrides, so that a user's text stays text. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

export function hex(value: number): string {
  return `0x${value.toString(16)}`;
}

/** Plain data, as a model would write it. */
export function literal(plain: unknown): string {
  if (typeof plain === 'string') return `'${plain}'`;
  if (typeof plain !== 'object' || plain === null) return String(plain);
  if (Array.isArray(plain)) return `[${plain.map(literal).join(', ')}]`;
  const fields = Object.entries(plain).map(([key, value]) => `${key}: ${literal(value)}`);
  return fields.length === 0 ? '{}' : `{ ${fields.join(', ')} }`;
}

/** Without its folders, whichever way they are separated. */
export function fileName(path: string): string {
  return path.split(/[\\/]/).at(-1)!;
}

/** A user's text, made printable and folded to the report's width. Its own line breaks stay. */
export function paragraph(text: string, indent: string): string[] {
  return text.split(/\r?\n/).flatMap((source) => {
    const lines: string[] = [];
    let line: string | undefined;
    for (const word of printable(source).split(' ')) {
      if (line !== undefined && line.length + 1 + word.length <= WIDTH) line += ` ${word}`;
      else {
        if (line !== undefined) lines.push(line);
        line = indent + word;
      }
    }
    return [...lines, line!.trimEnd()];
  });
}

/** Lines up cells in columns. `align` has an `l` or an `r` for each column. */
export function table(rows: readonly (readonly string[])[], align: string): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = [...align].map((_, column) =>
    cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
  );
  return cells.map((row) =>
    row
      .map((cell, i) => (align[i] === 'r' ? cell.padStart(widths[i]!) : cell.padEnd(widths[i]!)))
      .join('  ')
      .trimEnd(),
  );
}

/** `1,234,567`. `toLocaleString` would load locale data, which takes longer than a small run. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function plural(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatSite(site: Site, medium: Medium): string {
  return `${printable(medium.path(site.file))}:${site.line}`;
}

/** The text of a source line for a report, with a mark where it is cut. */
export function excerpt(site: Site, medium: Medium, width: number): string {
  const text =
    medium
      .source(site)
      ?.trim()
      .replaceAll(/\s*\t\s*/g, ' ') ?? '';
  return text.length > width ? `${text.slice(0, width - 1)}…` : text;
}

export function bullet(text: string): string[] {
  return paragraph(text, '    ').map((line, i) => (i === 0 ? `  - ${line.slice(4)}` : line));
}
