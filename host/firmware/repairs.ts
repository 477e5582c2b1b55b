// Code that TI's compilers take and clang refuses, put right in the copy of the file.
import type { Site } from '../../base/site.js';
import type { Diagnostic } from './diagnostics.js';
import type { Edit } from './dialect.js';
import { integerTypeOf } from './infer/known-names.js';
import type { Source } from './source-text.js';
import type { Stage } from './stage.js';

/** Some of TI's compilers have these in math.h. */
const MATH: Readonly<Record<string, number>> = {
  M_PI: Math.PI,
  M_PI_2: Math.PI / 2,
  M_PI_4: Math.PI / 4,
  M_E: Math.E,
  M_SQRT2: Math.SQRT2,
  M_LN2: Math.LN2,
};

/** Gives what must then be declared before the file. */
export function repair({ message, site, notes }: Diagnostic, stage: Stage): string | undefined {
  const [, called] = /^(?:conflicting types for|static declaration of) '(\w+)'/.exec(message) ?? [];
  const call = notes.find((note) => note.message.startsWith('previous implicit declaration'))?.site;
  if (called && call && site) {
    // The calls before a function's declaration go by another name for the same symbol.
    const alias = `procsync_early_${called}`;
    stage.edit(call.file, (source) => {
      const end = site.file === call.file ? startOf(source, site) : undefined;
      return editsOf(
        source.code.slice(0, end),
        new RegExp(`(?<![\\w.>])${called}(?=\\s*\\()`, 'g'),
        () => alias,
      );
    });
    return `int ${alias}() __asm__("${called}");`;
  }
  if (message.startsWith('typedef redefinition with different types')) {
    // An int has 16 bits on some targets, and a type of 32 bits may be a long.
    for (const place of [site, notes[0]?.site]) {
      if (place) stage.edit(place.file, (source) => integerTypeEdits(source, place));
    }
  }
  const constant = /^use of undeclared identifier '(M_\w+)'/.exec(message)?.[1];
  return constant && MATH[constant] ? `#define ${constant} ${MATH[constant]}` : undefined;
}

function integerTypeEdits(source: Source, site: Site): Edit[] {
  const start = startOf(source, site);
  const [line = ''] = source.code.slice(start, start + 500).split('\n');
  const pattern = /(?<=\btypedef\s+)(?:(?:un)?signed\s+|(?:char|short|int|long)\s+)+(\w+)(?=\s*;)/g;
  return editsOf(line, pattern, ([old, name]) => {
    const type = integerTypeOf(name!);
    return type ? `${type} ${name}` : old;
  }).map((edit) => ({ ...edit, start: start + edit.start, end: start + edit.end }));
}

function editsOf(code: string, pattern: RegExp, by: (match: RegExpExecArray) => string): Edit[] {
  return [...code.matchAll(pattern)].map((match) => ({
    start: match.index,
    end: match.index + match[0].length,
    text: by(match),
  }));
}

function startOf({ code }: Source, { line }: Site): number {
  return code.split('\n', line - 1).reduce((sum, text) => sum + text.length + 1, 0);
}
