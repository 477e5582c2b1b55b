// Reads the manual's pages, for the scripts that write some and the tests that follow them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const FENCE = /^```(\w*)(?: (\w+)=(\S+))?\n([^]*?)^```$/gm;

/** The READMEs, the changelog and every page of `docs/`, as paths from the root. */
export const PAGES = [
  'README.md',
  'CHANGELOG.md',
  'examples/README.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name.replaceAll('\\', '/')}`),
];

export interface Block {
  readonly language: string;
  /** That of its fence. */
  readonly line: number;
  readonly code: string;
  /** The file that it is: its first line names it, as in `// model.ts`. */
  readonly name: string | undefined;
  /** The file that it quotes: `from=model.ts` on its fence. */
  readonly from?: string;
  /** The file that a diff changes: `file=model.ts` on its fence. */
  readonly file?: string;
}

export function textOf(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8').replaceAll('\r\n', '\n');
}

/** A page's fenced blocks, in these languages or in any. */
export function blocksOf(page: string, ...languages: string[]): Block[] {
  const text = textOf(page);
  return [...text.matchAll(FENCE)]
    .map(({ 1: language = '', 2: key, 3: path, 4: code = '', index }) => ({
      language,
      line: text.slice(0, index).split('\n').length,
      code,
      name: /^\/\/ ([\w/.-]+\.\w+)\n/.exec(code)?.[1],
      ...(key && { [key]: path }),
    }))
    .filter(({ language }) => languages.length === 0 || languages.includes(language));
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
  return new Map(sections.toReversed().map((text) => [anchorOf(text.split('\n')[0]!), text]));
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
    const [headings = [], , ...rows] = table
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
