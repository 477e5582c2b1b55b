// What can be told of a file of C without compiling it.
import type { Reader } from './reader.js';

export interface Source {
  readonly file: string;
  /** A character for each byte, so that a literal keeps its bytes in any encoding. Lines end in \n. */
  readonly text: string;
  /** The same, with blanks for comments and for what is within quotes. */
  readonly code: string;
}

/** What a file has outside its functions. */
export interface Outline {
  /** The functions that it defines, and that other files can call. */
  readonly functions: readonly string[];
  /** The variables likewise, each with its type and any bounds. */
  readonly variables: readonly { name: string; type: string; bounds: string }[];
}

const COMMENT_OR_LITERAL =
  /\/\*[^]*?(?:\*\/|$)|\/\/.*(?:(?<=\\)\n.*)*|"[^"\\\n]*(?:\\[^][^"\\\n]*)*"|'(?:\\.|[^'\\\n]){1,4}'/g;
const DIRECTIVE = /^[ \t]*#.*(?:(?<=\\)\n.*)*/gm;
/** The name, its parameters, and their declarations if it is in the old style. */
const DEFINITION = /([^;{}()]*?)(\w+)\s*\((?:[^;{}()]|\([^;{}()]*\))*\)(?:\s*\w[^;{}()]*;)*\s*\{/y;

export function readSource(file: string, reader: Reader): Source {
  const text = inBytes(reader.read(file, 'the source'))
    .replace(/^\xef\xbb\xbf/, '')
    .replace(/\r\n?/g, '\n')
    .replace(/\cZ\s*$/, '');
  const code = text.replace(COMMENT_OR_LITERAL, (match) =>
    match[0] === '/' ? blank(match) : match[0] + blank(match.slice(1, -1)) + match[0],
  );
  return { file, text, code };
}

export function blank(text: string): string {
  return text.replace(/[^\n]+/g, (line) => ' '.repeat(line.length));
}

export function outlineOf({ code }: Pick<Source, 'code'>): Outline {
  const text = code.replace(DIRECTIVE, '');
  const functions: string[] = [];
  const variables: Outline['variables'][number][] = [];
  const marks = /[;{}]/g;
  let depth = 0;
  const begin = (at: number): void => {
    DEFINITION.lastIndex = 0;
    const head = text.slice(at, at + 2000).trimStart();
    const [, before, name] =
      DEFINITION.exec(head.replace(/__attribute__\s*\(\(.*?\)\)+/g, '')) ?? [];
    if (name && !/\bstatic\b/.test(before!)) functions.push(name);
    const [, type, variable, bounds] =
      /^([\w\s*]{1,80}[\s*])(\w+)\s*(\[[^=;]*)?[=;]/.exec(head) ?? [];
    if (variable && !/\b(static|extern|typedef)\b|^(struct|union|enum)\s*$/.test(type!))
      variables.push({ name: variable, type: type!.trim(), bounds: bounds?.trim() ?? '' });
  };
  begin(0);
  for (const { 0: mark, index } of text.matchAll(marks)) {
    if (mark === '{') depth++;
    // Both arms of an #if may open a block. One that closes at the margin ends the function.
    if (mark === '}') depth = text[index - 1] === '\n' ? 0 : Math.max(0, depth - 1);
    if (depth === 0) begin(index + 1);
  }
  return { functions, variables };
}

function inBytes(bytes: Buffer): string {
  const [first, second] = bytes;
  const isLittle = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBig = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  if (!isLittle && !isBig) return bytes.toString('latin1');
  const text = new TextDecoder(isLittle ? 'utf-16le' : 'utf-16be').decode(bytes);
  return Buffer.from(text).toString('latin1');
}
