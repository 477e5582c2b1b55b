// Turns the C of TI's compilers into clang's. No line moves.
import { blank, type Source } from './source-text.js';

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** What begins a message that the compiler is made to give, so that we learn what it reached. */
export const MARK = 'procsync:';

/** Before each file. */
export const PRELUDE = `#define main procsync_main
#define PROCSYNC_PRAGMA(text) _Pragma(#text)
#define procsync_asm(...) PROCSYNC_PRAGMA(message "${MARK}assembly asm")
#define __TI_COMPILER_VERSION__ 18012000
#define __TI_EABI__ 1
`;

const FLAGS = [
  '-O0 -g -Xclang -disable-O0-optnone -fno-discard-value-names -fdebug-compilation-dir=/',
  '-std=gnu11 -fwrapv -fno-strict-aliasing -fcommon -fno-builtin -fno-finite-loops -fgnu89-inline',
  // The second keeps names such as index and y1 out of the C library's headers, as they are out of TI's.
  '-DPROCSYNC -D__STRICT_ANSI__',
  '-ftrivial-auto-var-init=zero -fno-strict-return -fno-delete-null-pointer-checks',
  // This also turns back the warnings that newer releases have made errors.
  '-Wno-everything -W#pragma-messages -Wimplicit-function-declaration',
  '-Wno-error=implicit-function-declaration',
  '-ferror-limit=0 -fno-caret-diagnostics -fno-spell-checking -fno-color-diagnostics',
  '-fno-diagnostics-show-option -fno-crash-diagnostics',
].flatMap((line) => line.split(' '));

const QUALIFIER = /\b(?:__)?(?:far|near|interrupt|cregister|ioport|ramfunc|onchip)\b/g;
const ASSEMBLY =
  /\b(?:asm|_asm|__asm|__asm__)\b(?:[ \t]+(?:volatile|__volatile__|__volatile))?(?=\s*\()/g;
const MASKING =
  /^\s*\(\s*"\s*(?:(setc\s+INTM|DINT|cpsid\s+i)|clrc\s+INTM|EINT|RINT|cpsie\s+i)\s*(?:\\n)?"\s*\)/i;
const TSCL_MEMBER =
  /TSCL\b(?<=(?:\.|->)TSCL)|TSCL(?=\s*;)(?<=\w\s+TSCL)(?<!(?:return|extern\b.*)\s+TSCL)/g;
const COPY_TO_RAM = /\b(?:memcpy|MemCopy)(?=\s*\([^;{]{0,200}&\s*\w*load_?start\b)/gi;

export function compilerFlags(version: number): string[] {
  const allowZero = '-enable-trivial-auto-var-init-zero-knowing-it-will-be-removed-from-clang';
  return version < 16 ? [...FLAGS, allowZero] : FLAGS;
}

export function dialectEdits({ text, code }: Source): Edit[] {
  const edits: Edit[] = [];
  const replace = ({ 0: old, index }: RegExpExecArray, by = blank(old), more = 0): void =>
    void edits.push({ start: index, end: index + old.length + more, text: by });
  for (const match of code.matchAll(QUALIFIER)) {
    if (isQualifier(code, match)) replace(match);
  }
  for (const match of code.matchAll(ASSEMBLY)) {
    if (/#\s*(define|undef)\s+$/.test(lineBefore(code, match.index))) continue;
    const end = match.index + match[0].length;
    // Without these, a critical section would be none.
    const [masking, disables] = MASKING.exec(text.slice(end, end + 80).split('\n')[0]!) ?? [];
    if (!masking) replace(match, 'procsync_asm');
    else
      replace(match, disables ? '_disable_interrupts()' : '_enable_interrupts()', masking.length);
  }
  // These copy code by addresses that only TI's linker can give.
  for (const match of code.matchAll(COPY_TO_RAM)) replace(match, 'copyCodeToRam');
  // Our c6x.h has a macro of this name.
  for (const match of code.matchAll(TSCL_MEMBER)) replace(match, 'TSCL_');
  // Each file then has a body for it.
  for (const match of code.matchAll(/\bextern(?=\s+(?:__)?inline(?:__)?\b)/g)) replace(match);
  // clang reads some of these in its own way, and may object.
  for (const match of code.matchAll(
    /pragma(?<=#[ \t]*pragma)[ \t]+(?:weak|WEAK|vector|unroll|diag\w*|message)\b/gm,
  ))
    replace(match, 'pragma procsync');
  return edits;
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  const parts: string[] = [];
  let done = 0;
  for (const { start, end, text: by } of edits.toSorted((a, b) => a.start - b.start)) {
    if (start < done) continue;
    parts.push(text.slice(done, start), by);
    done = end;
  }
  return parts.join('') + text.slice(done);
}

/** On other targets these words are free, and a variable may be called `far`. */
function isQualifier(code: string, { 0: word, index }: RegExpExecArray): boolean {
  const before = lineBefore(code, index);
  const after = code.slice(index + word.length, index + word.length + 200);
  if (/#\s*(define|undef|ifn?def)\s+$|\bdefined\W*$|\b(struct|union|enum)\s+$/.test(before))
    return false;
  if (/^\s*[a-z_]/i.test(after)) return true;
  if (/^\s*\*|^\s*\(\s*\*/.test(after))
    return /\w\s+$/.test(before) && !/\breturn\s+$/.test(before);
  return /#\s*define\s+\w+\s+(\w+\s+)*$/.test(before) && /^[ \t]*(\n|$)/.test(after);
}

function lineBefore(code: string, index: number): string {
  return code
    .slice(Math.max(0, index - 200), index)
    .split('\n')
    .at(-1)!;
}
