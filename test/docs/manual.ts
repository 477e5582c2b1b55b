import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/command.js';

const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

/** The READMEs, the changelog and every page of `docs/`, as paths from the root. */
export const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'examples/README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];

function textOf(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8').replaceAll('\r\n', '\n');
}

/** A page's fenced blocks in one language, each with the line of its fence. */
export function blocksOf(page: string, language: string): { line: number; code: string }[] {
  const text = textOf(page);
  return [...text.matchAll(FENCE)]
    .filter((match) => match[1] === language)
    .map((match) => ({ line: text.slice(0, match.index).split('\n').length, code: match[2] }));
}

/** The file that a block belongs in, if its first line says so: `// actors/kernel/latch.ts`. */
export function fileOf(code: string): string | undefined {
  return /^\/\/ ([\w/.-]+\.ts)\n/.exec(code)?.[1];
}

export function proseOf(page: string): string {
  return textOf(page).replace(FENCE, '');
}

/** The text under each heading, by the anchor that GitHub gives it. */
export function sectionsOf(page: string): Map<string, string> {
  const sections = proseOf(page).split(/^#+ /m).slice(1);
  const anchorOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-');
  return new Map(sections.toReversed().map((text) => [anchorOf(text.split('\n')[0]), text]));
}

/** Where a page's links lead within the project. */
export function linksOf(page: string): { path: string; anchor?: string }[] {
  return [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(
    ([, path, anchor]) => ({
      path: path ? join(page, '..', path).replaceAll('\\', '/') : page,
      anchor,
    }),
  );
}

/** The rows of the tables in a text, each from its column's heading to its cell. */
export function rowsOf(text: string): Record<string, string>[] {
  return (text.match(/(^\|.*\n)+/gm) ?? []).flatMap((table) => {
    const [headings, , ...rows] = table
      .trim()
      .split('\n')
      .map((row) =>
        row
          .split(/(?<!\\)\|/)
          .slice(1, -1)
          .map((cell) => cell.trim()),
      );
    return rows.map((row) => Object.fromEntries(row.map((cell, i) => [headings[i], cell])));
  });
}
