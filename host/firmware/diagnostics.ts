import { InputError } from '../../base/input-error.js';
import type { Site } from '../../base/site.js';
import { plural } from '../../streams/report/text.js';
import { nearPath } from '../sources.js';

export interface Diagnostic {
  readonly isError: boolean;
  readonly message: string;
  readonly site: Site | undefined;
  readonly notes: { readonly message: string; readonly site: Site | undefined }[];
  /** The #include lines that led to it, the outermost first. */
  readonly includedAt: readonly Site[];
}

const LINE = /^(?:(.+?):(\d+):(\d+): |clang[\w.-]*: )?(fatal error|error|warning|note): (.*)$/;
const MOST_SHOWN = 5;

export function parseDiagnostics(stderr: string): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  let includedAt: Site[] = [];
  for (const text of stderr.split(/\r?\n/)) {
    const [, from, at] = /^In file included from (.+):(\d+):$/.exec(text) ?? [];
    if (from) includedAt.push({ file: from, line: Number(at), column: 1 });
    const [, file, line, column, level, message = ''] = LINE.exec(text) ?? [];
    if (!level) continue;
    const site = file ? { file, line: Number(line), column: Number(column) } : undefined;
    if (level === 'note') diagnostics.at(-1)?.notes.push({ message, site });
    else diagnostics.push({ isError: level !== 'warning', message, site, notes: [], includedAt });
    includedAt = [];
  }
  return diagnostics;
}

/** Its own place if that is in a file of the user's, or else the nearest that is. */
export function userSiteOf(
  { site, notes, includedAt }: Diagnostic,
  isOwn: (file: string) => boolean,
): Site | undefined {
  return [site, ...notes.map((note) => note.site), ...includedAt.toReversed()].find(
    (each) => each && !each.file.startsWith('<') && !isOwn(each.file),
  );
}

/** Without the names that we made up. */
export function plainMessage({ message }: Diagnostic): string {
  return message
    .replace(/ \(aka '[^']*procsync_[^']*'\)/g, '')
    .replace(/procsync_(early_|(?=main|asm))/g, '');
}

/** The first error, with the next few below it. */
export function compileError(
  errors: readonly Diagnostic[],
  isOwn: (file: string) => boolean,
  cure: string,
): InputError {
  const [first, ...rest] = errors.map((error) => ({
    message: plainMessage(error),
    site: userSiteOf(error, isOwn),
  }));
  const others = rest
    .slice(0, MOST_SHOWN - 1)
    .map(({ message, site }) => `${site ? `${nearPath(site.file)}:${site.line}: ` : ''}${message}`);
  const more = rest.length - others.length;
  const lines = [...others, ...(more > 0 ? [`and ${plural(more, 'more error')}`] : []), cure];
  return new InputError(
    `The program does not compile: ${first!.message}.`,
    lines.join('\n'),
    first!.site,
  );
}
