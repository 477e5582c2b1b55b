import { format } from 'prettier';
import { commandLinePage } from './command-line-page.js';
import { kindsPage } from './kinds-page.js';
import { statechartsPage } from './statecharts-page.js';

const WRITERS: Record<string, () => string> = {
  'docs/reference/command-line.md': commandLinePage,
  'docs/reference/kinds.md': kindsPage,
  'docs/reference/statecharts.md': statechartsPage,
};

export const GENERATED = Object.keys(WRITERS);

/** What a page should say, as the source now is. */
export function generate(page: string): Promise<string> {
  return format(WRITERS[page]!(), { parser: 'markdown' });
}
