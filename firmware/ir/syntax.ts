// The few parts of the text of LLVM's IR that are read here. Pointers may be typed or opaque.

export interface Operand {
  readonly type: string;
  readonly value: string;
}

export interface CallSyntax {
  readonly returns: string;
  readonly callee: string;
  /** Each with its text, which has its attributes too. */
  readonly args: readonly (Operand & { readonly text: string })[];
  /** The list of parameters, if the callee is variadic. */
  readonly fixed: readonly string[] | undefined;
  /** The same call, of another value. */
  withCallee(value: string): string;
}

export const NAME = String.raw`(?:[-\w$.]+|"[^"]*")`;
const NAMES = new RegExp(`c"[^"]*"|[%@]${NAME}`, 'g');
const BASE_TYPE = new RegExp(`^%?${NAME}`);
const EXPRESSION = /(?:getelementptr(?: [a-z]+)*|[a-z]+(?: (?:nuw|nsw|exact))*) $/;
const BEFORE_TYPE =
  /^(?:(?:tail|musttail|notail|call|hidden|internal|private|weak|linkonce_odr|available_externally|extern_weak|dso_local|noundef|signext|zeroext|noalias|nonnull|fast|nnan|ninf|nsz|arcp|contract|afn|reassoc|align \d+|(?:dereferenceable\w*|range|nofpclass)\([^)]*\)) )*/;
const CLOSERS = ')]}>';
const OPENERS = '([{<';

/** The local and global names that a text has, each with its sign. */
export function namesIn(text: string): string[] {
  return (text.match(NAMES) ?? []).filter((name) => !name.startsWith('c'));
}

/** Splits at the commas that no bracket or quote encloses. */
export function itemsOf(text: string): string[] {
  const items: string[] = [];
  let start = 0;
  for (let at = 0; at < text.length; at = endOf(text, at)) {
    if (text[at] !== ',') continue;
    items.push(text.slice(start, at).trim());
    start = at + 1;
  }
  return text.trim() === '' ? [] : [...items, text.slice(start).trim()];
}

/** The type with which a text begins, once any flags and attributes are passed. */
export function typeAt(whole: string): string {
  const text = whole.replace(BEFORE_TYPE, '');
  let end = OPENERS.includes(text[0]!) ? endOf(text, 0) : BASE_TYPE.exec(text)![0].length;
  for (;;) {
    if (text[end] === '*') end++;
    else if (text.startsWith(' (', end)) end = endOf(text, end + 1);
    else return text.slice(0, end);
  }
}

export function operandOf(text: string): Operand {
  return { type: typeAt(text), value: text.slice(valueStart(text)) };
}

export function isPointer(type: string): boolean {
  return type === 'ptr' || type.endsWith('*');
}

/** An instruction from `call` on, or a function's heading from its linkage on. */
export function callOf(text: string): CallSyntax {
  const [open, close] = lastGroupOf(text);
  const start = valueStart(text.slice(0, open));
  const type = typeAt(text);
  const [parameters] = type.endsWith(')') ? lastGroupOf(type) : [];
  return {
    returns: parameters ? type.slice(0, parameters - 1) : type,
    callee: text.slice(start, open),
    args: itemsOf(text.slice(open + 1, close)).map((arg) => ({ ...operandOf(arg), text: arg })),
    fixed: parameters ? itemsOf(type.slice(parameters + 1, -1)) : undefined,
    withCallee: (value) => `${text.slice(0, start)}${value}${text.slice(open, close + 1)}`,
  };
}

/** Where the value begins with which a text ends: a name, a number, or an expression. */
function valueStart(text: string): number {
  if (text.endsWith('"')) return text.lastIndexOf('"', text.length - 2) - 1;
  if (!text.endsWith(')')) return text.lastIndexOf(' ') + 1;
  const head = text.slice(0, lastGroupOf(text)[0]);
  return EXPRESSION.exec(head)?.index ?? head.length;
}

function lastGroupOf(text: string): [open: number, close: number] {
  let group: [number, number] = [0, 0];
  for (let at = 0, end; at < text.length; at = end) {
    end = endOf(text, at);
    if (text[at] === '(') group = [at, end - 1];
  }
  return group;
}

/** Just past the character at `start`, or past all that it opens. */
function endOf(text: string, start: number): number {
  let depth = 0;
  for (let at = start; at < text.length; at++) {
    const character = text[at]!;
    if (character === '"') at = Math.max(at, text.indexOf('"', at + 1));
    else if (OPENERS.includes(character)) depth++;
    else if (CLOSERS.includes(character)) depth--;
    if (depth <= 0) return at + 1;
  }
  return text.length;
}
