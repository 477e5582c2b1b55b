import { hex, printable, WIDTH } from '../streams/report/text.js';

/** Text that goes into the emitted model as it is. Everything else is quoted. */
export class Code {
  constructor(readonly text: string) {}
}

export const INDENT = '  ';
const IN_HEX = /^(base|len|gateArrayAddress)$/;

/** A value as source, on one line if it fits in what `column` leaves. */
export function literal(value: unknown, indent = '', column = 0, key = ''): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return `'${inert(value.replace(/[\\']/g, '\\$&'))}'`;
  if (typeof value === 'number' && IN_HEX.test(key)) return hex(value);
  if (typeof value !== 'object' || value === null) return String(value);
  const isList = Array.isArray(value);
  const items = (inner: string, isFlat: boolean): string[] =>
    Object.entries(value).map(([name, item]) => {
      const label = isList ? '' : `${name}: `;
      return (
        label + literal(item, inner, isFlat ? -Infinity : inner.length + label.length + 1, name)
      );
    });
  const flat = items(indent, true).join(', ');
  const line = isList ? `[${flat}]` : `{ ${flat} }`;
  if (column + line.length <= WIDTH) return line;
  const lines = items(indent + INDENT, false).map((item) => `${indent}${INDENT}${item},\n`);
  return `${isList ? '[' : '{'}\n${lines.join('')}${indent}${isList ? ']' : '}'}`;
}

/** A statement that calls `head`. Options that say nothing are left out. */
export function call(indent: string, head: string, ...args: unknown[]): string {
  const given = args.filter(
    (arg) => typeof arg !== 'object' || Array.isArray(arg) || Object.keys(arg!).length > 0,
  );
  let text = `${indent}${head}(`;
  given.forEach((arg, index) => {
    const rest = given
      .slice(index + 1)
      .map((each) => `, ${literal(each, '', -Infinity).split('\n')[0]}`);
    const column = text.length - text.lastIndexOf('\n') + rest.join('').length + 2;
    text += `${index > 0 ? ', ' : ''}${literal(arg, indent, column)}`;
  });
  return `${text});`;
}

/** Line comments, folded to the width of the page. */
export function comment(indent: string, text: string): string[] {
  const room = WIDTH - indent.length - 3;
  const lines = inert(text).match(new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S+`, 'g')) ?? [];
  // A comment that begins with @ or # could be a directive to the compiler.
  return lines.map((line) => `${indent}// ${line.replace(/^[@#/]/, '\\$&')}`);
}

/** Without anything that could end a line, or that a file cannot hold. */
function inert(text: string): string {
  return printable(text).replace(
    /[\u2028\u2029\p{Cs}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16)}`,
  );
}
