/** @jsxImportSource preact */
import type { JSX } from 'preact';
import { printable } from '../../streams/report/text.js';
import type { Site } from '../../base/site.js';
import type { Sources } from '../feed.js';

const LONGEST_LINE = 240;
/** A comment, a string, a keyword or a number: in that order, as `KINDS` names them. */
const TOKEN =
  /(\/\/.*|\/\*.*?\*\/)|('[^']*'|"[^"]*"|`[^`]*`)|\b(yield\*|function\*|(?:const|let|function|while|for|if|else|return|of|new|try|finally|catch|throw|export|import|true|false|break|continue|do|switch|case|default|goto|sizeof|static|volatile|struct|unsigned|int|char|void)\b)|\b(\d[\w.]*)/g;
const KINDS = ['comment', 'string', 'keyword', 'number'];

interface SourceProps {
  readonly site: Site;
  readonly sources: Sources;
  /** How many lines to show on each side. */
  readonly context: number;
}

/** A site's line among its neighbours, if the page has that file. */
export function Source({ site, sources, context }: SourceProps): JSX.Element | null {
  if (!Object.hasOwn(sources, site.file)) return null;
  const first = Math.max(1, site.line - context);
  const lines = sources[site.file]!.split(/\r\n?|\n/, site.line + context)
    .slice(first - 1)
    .map((line) => line.replaceAll('\t', '  '));
  const indent = Math.min(...lines.map((line) => (line.trim() ? line.search(/\S/) : Infinity)));
  return (
    <div class="source">
      {lines.map((line, i) => (
        <div key={i} aria-current={context > 0 && first + i === site.line}>
          {context > 0 && <span class="number-of-line">{first + i}</span>}
          <code>{highlight(printable(line.slice(indent, LONGEST_LINE)))}</code>
        </div>
      ))}
    </div>
  );
}

function highlight(line: string): (string | JSX.Element)[] {
  return line.split(TOKEN).flatMap<string | JSX.Element>((text, i) => {
    const kind = KINDS[(i % (KINDS.length + 1)) - 1];
    if (!text) return [];
    return kind ? (
      <span key={i} class={kind}>
        {text}
      </span>
    ) : (
      text
    );
  });
}
