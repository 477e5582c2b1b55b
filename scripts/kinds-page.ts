import { basename } from 'node:path';
import { FINDING_KINDS } from '../base/finding-kinds.js';
import { PAGES, rowsOf, sectionsOf, textOf } from './manual.js';

const INTRODUCTION = `# Kinds of finding

Every kind of [finding](findings.md), with its default severity. Each leads to what it means, and its cure. \`npm run docs:write\` writes this page.

| Kind | Default | About |
| --- | --- | --- |`;

interface DescribedKind {
  readonly kind: string;
  readonly severity: string;
  readonly link: string;
  readonly about: string;
}

/** Each row of the reference that gives a kind's cure. */
export function describedKinds(): DescribedKind[] {
  return PAGES.filter((page) => page.startsWith('docs/reference/')).flatMap((page) => {
    const headingOf = (text: string): string => text.split('\n')[0]!;
    const title = headingOf(textOf(page)).replace('# ', '');
    return [...sectionsOf(page)].flatMap(([anchor, text]) =>
      rowsOf(text)
        .filter((row) => row.Kind && row.Cure)
        .flatMap((row) =>
          row.Kind!.split(', ').map((kind) => ({
            kind: kind.slice(1, -1),
            severity: row.Default!,
            link: `${basename(page)}#${anchor}`,
            about: page.endsWith('/findings.md') ? headingOf(text) : title,
          })),
        ),
    );
  });
}

export function kindsPage(): string {
  const described = new Map(describedKinds().map((each) => [each.kind, each]));
  const rows = Object.entries(FINDING_KINDS)
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([kind, severity]) => {
      if (!described.has(kind))
        throw new Error(`No table in docs/reference/ has the kind ${kind}.`);
      const { link, about } = described.get(kind)!;
      return `| [\`${kind}\`](${link}) | ${severity} | ${about} |`;
    });
  return [INTRODUCTION, ...rows, ''].join('\n');
}
