// What the tokens around an unknown name tell of it.
import type { Tokens } from './tokens.js';

const TYPE_WORD =
  /^(void|char|short|int|long|float|double|signed|unsigned|struct|union|enum|typedef)$/;
const QUALIFIER = /^(const|volatile|static|extern|register|inline|__inline|__inline__|restrict)$/;
const STARS = /^(\*|const|volatile)$/;
const ASSIGNS = /^([-+*/%&|^]?=|<<=|>>=|\+\+|--)$/;

/** One use of a name, with the parentheses that macros have put around it. */
export interface Use {
  readonly before: number;
  readonly after: number;
}

/** What a constant's value must be good for, if 0 is not. */
export type Need = 'label' | 'divisor' | 'length' | 'interrupt' | 'failure' | 'text';

/** `end` is its last token, which for a call is the parenthesis. */
export function useAt(tokens: Tokens, start: number, end = start): Use {
  let [before, after] = [start - 1, end + 1];
  while (
    tokens.at(before) === '(' &&
    tokens.partner(before) === after &&
    !tokens.isName(before - 1)
  )
    [before, after] = [before - 1, after + 1];
  return { before, after };
}

/** A macro that stands for a storage class, an attribute or nothing. */
export function isSpecifier(tokens: Tokens, at: number): boolean {
  const next = skip(tokens, at + 1, QUALIFIER);
  if (TYPE_WORD.test(tokens.at(next))) return true;
  if (!tokens.isName(next)) return false;
  const third = skip(tokens, next + 1, /^\*$/);
  const isAfterType = TYPE_WORD.test(tokens.at(at - 1)) && tokens.at(at - 1) !== 'typedef';
  return (
    isAfterType || (tokens.isName(third) && !/^(__attribute__|__asm__)$/.test(tokens.at(third)))
  );
}

export function isType(tokens: Tokens, at: number): boolean {
  const next = skip(tokens, at + 1, STARS);
  const [before, after] = [tokens.at(at - 1), tokens.at(next)];
  if (next > at + 1) {
    if (after === ')' || after === ',' || QUALIFIER.test(before) || before === 'typedef')
      return true;
    const isFirst = /^[;{}]?$/.test(before) || (before === '(' && tokens.at(at - 2) === 'for');
    const isInList = /^[=,]$/.test(tokens.at(tokens.enclosing(at) - 1));
    return isFirst && !isInList && tokens.isName(next) && /^[;=,[(]$/.test(tokens.at(next + 1));
  }
  if (tokens.isName(next)) return true;
  if (before !== '(' || after !== ')') return false;
  if (tokens.at(at - 2) === 'sizeof')
    return /[a-z]/.test(tokens.at(at)) && tokens.usesOf(tokens.at(at)).length === 1;
  if (tokens.isName(at - 2)) return false;
  const operand = tokens.at(next + 1);
  return (
    /^[\w"'({~]|^!$/.test(operand) ||
    (/^[&*-]$/.test(operand) && /_(t|Handle|Ptr|Fxn)$/.test(tokens.at(at)))
  );
}

/** Whether a name is being declared here. */
export function isDeclared(tokens: Tokens, at: number): boolean {
  if (!/^[;=,[)(:]$/.test(tokens.at(at + 1))) return false;
  const type = skip(tokens, at - 1, STARS, -1);
  if (tokens.isName(type)) {
    const open = tokens.enclosing(at);
    const isParameter =
      tokens.at(open) === '(' &&
      tokens.enclosing(open) < 0 &&
      tokens.isName(open - 1) &&
      tokens.at(open - 2) !== '=';
    const isTagged = /^(struct|union|enum)$/.test(tokens.at(type - 1));
    return (
      type === at - 1 ||
      TYPE_WORD.test(tokens.at(type)) ||
      isTagged ||
      isType(tokens, type) ||
      isParameter
    );
  }
  const open = tokens.enclosing(at);
  if (
    tokens.at(type) !== ',' ||
    /^[([]$/.test(tokens.at(open)) ||
    /^[=,{]$/.test(tokens.at(open - 1))
  )
    return false;
  // A later name of one declaration.
  let first = type;
  while (first > open && tokens.at(first) !== ';')
    first = Math.min(first, tokens.partner(first)) - 1;
  return tokens.isName(first + 1) && (tokens.isName(first + 2) || isType(tokens, first + 1));
}

/** Whether a use needs memory, and not only a value. */
export function needsStorage(tokens: Tokens, use: Use): boolean {
  const [before, after] = [tokens.at(use.before), tokens.at(use.after)];
  // A cast of a value makes a pointer of it, which is what is then written through.
  const isCast =
    before === ')' && isUnary(tokens, use.before + 1) && !endsCondition(tokens, use.before);
  return (
    /^(\.|->|\[)$/.test(after) ||
    (ASSIGNS.test(after) && !isCast) ||
    /^(\+\+|--)$/.test(before) ||
    (/^[&*]$/.test(before) && isUnary(tokens, use.before))
  );
}

/** Whether a token is outside any function's body. */
export function mustBeConstant(tokens: Tokens, at: number): boolean {
  let outermost = at;
  while (tokens.enclosing(outermost) >= 0) outermost = tokens.enclosing(outermost);
  const isBody = tokens.at(outermost) === '{' && /^[);]$/.test(tokens.at(outermost - 1));
  return !isBody;
}

export function isUnary(tokens: Tokens, at: number): boolean {
  const before = tokens.at(at - 1);
  if (before !== ')') return !tokens.isName(at - 1) && !/^([\d"'\]]|\+\+|--)/.test(before);
  const [lead, last] = [tokens.partner(at - 1) - 1, tokens.at(at - 2)];
  const endsType =
    last === '*' || TYPE_WORD.test(last) || /_t$|^(U[iI]nt\d*|Int\d*|[UI]Arg|Ptr)$/.test(last);
  return (
    endsCondition(tokens, at - 1) ||
    (endsType && !tokens.isName(lead) && tokens.at(lead) !== 'sizeof')
  );
}

export function needAt(tokens: Tokens, at: number): Need | undefined {
  const { before, after } = useAt(tokens, at);
  const lead = tokens.at(skip(tokens, at - 1, /^\($/, -1));
  if (lead === 'case') return 'label';
  if (/^[/%]=?$/.test(lead)) return 'divisor';
  if (tokens.at(at - 1).startsWith('"') || tokens.at(at + 1).startsWith('"')) return 'text';
  let open = tokens.enclosing(at);
  while (tokens.at(open) === '(' && !tokens.isName(open - 1)) open = tokens.enclosing(open);
  const place = ['Hwi_create', 'Hwi_construct'].indexOf(tokens.at(open - 1));
  if (place >= 0 && argumentAt(tokens, open, before) === place) return 'interrupt';
  if (tokens.at(open) === '[') {
    while (tokens.at(open - 1) === ']') open = tokens.partner(open - 1);
    if (tokens.isName(open - 1) && isDeclared(tokens, open - 1)) return 'length';
  }
  const isCompared = [before, after].some((each) => /^[=!]=$/.test(tokens.at(each)));
  const words = tokens.at(at).split('_');
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  const isFailure = has(/^(ERR|ERROR|FAIL|FAILED|FAILURE|INVALID)$/) && !has(/^(NO|NONE|OK)$/);
  return isCompared && isFailure ? 'failure' : undefined;
}

function endsCondition(tokens: Tokens, close: number): boolean {
  return /^(if|while|for)$/.test(tokens.at(tokens.partner(close) - 1));
}

/** How many commas of a call lie before a token, and at it. */
function argumentAt(tokens: Tokens, open: number, index: number): number {
  let count = 0;
  for (let at = open + 1; at <= index; at = Math.max(at, tokens.partner(at)) + 1) {
    if (tokens.at(at) === ',') count++;
  }
  return count;
}

function skip(tokens: Tokens, from: number, pattern: RegExp, step = 1): number {
  let at = from;
  while (pattern.test(tokens.at(at))) at += step;
  return at;
}
