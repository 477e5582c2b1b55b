import type { Site } from '../../../base/site.js';

const TOKEN =
  /[a-z_$][\w$]*|\.?\d(?:[ep][+-]|[\w.])*|"[^"\\]*(?:\\.[^"\\]*)*"|'(?:\\.|[^'\\])*'|->|\+\+|--|&&|\|\||<<=?|>>=?|[-+*/%&|^<>=!]=|\S/gi;
const PAIRS: Readonly<Record<string, string>> = { ')': '(', ']': '[', '}': '{' };
/** A value may follow these, but never the name that a declaration declares. */
const BEFORE_VALUE = /^(return|case|else|do|sizeof|goto)$/;

/** A file after the preprocessor, as tokens. */
export class Tokens {
  /** Without the lines that name files, so that the compiler gives places in this text. */
  readonly text: string;
  private readonly words: string[] = [];
  private readonly columns: number[] = [];
  private readonly lines: number[] = [];
  private readonly origins: Omit<Site, 'column'>[] = [];
  private readonly partners = new Map<number, number>();
  private readonly parents: number[] = [];
  private readonly places = new Map<string, number[]>();

  constructor(preprocessed: string) {
    let [file, line] = ['', 0];
    const lines = preprocessed.split(/\r?\n/).map((text, number) => {
      const [, at, name] = /^# (\d+) "(.*)"/.exec(text) ?? [];
      if (at) [file, line] = [unescaped(name!), Number(at) - 1];
      this.origins.push({ file, line: line++ });
      if (/^\s*#/.test(text)) return '';
      // A column counts bytes.
      const plain = text.replace(/[^\t -~]/g, '?');
      for (const { 0: word, index } of plain.matchAll(TOKEN)) {
        this.words.push(word);
        this.columns.push(index + 1);
        this.lines.push(number + 1);
      }
      return plain;
    });
    this.text = lines.join('\n');
    const open: number[] = [];
    this.words.forEach((word, index) => {
      this.parents.push(open.at(-1) ?? -1);
      if (this.isName(index)) {
        if (!this.places.has(word)) this.places.set(word, []);
        this.places.get(word)!.push(index);
      } else if ('([{'.includes(word)) open.push(index);
      else if (PAIRS[word] === this.at(open.at(-1) ?? -1)) {
        const partner = open.pop()!;
        this.partners.set(index, partner).set(partner, index);
      }
    });
  }

  at(index: number): string {
    return this.words[index] ?? '';
  }

  isName(index: number): boolean {
    return /^[a-z_$]/i.test(this.at(index)) && !BEFORE_VALUE.test(this.at(index));
  }

  /** Where a name stands, other than as a member or a tag. */
  usesOf(name: string): number[] {
    return this.placesOf(name).filter((at) => !/^(\.|->|struct|union|enum)$/.test(this.at(at - 1)));
  }

  placesOf(name: string): readonly number[] {
    return this.places.get(name) ?? [];
  }

  /** The bracket that goes with one. Any other token is its own. */
  partner(index: number): number {
    return this.partners.get(index) ?? index;
  }

  /** The bracket that is open at a token, or -1. */
  enclosing(index: number): number {
    return this.parents[index] ?? -1;
  }

  /** The token at a place in `text`. */
  indexAt({ line, column }: Site): number {
    let at = this.lines.indexOf(line);
    while (this.lines[at + 1] === line && this.columns[at + 1]! <= column) at++;
    return at;
  }

  siteOf(index: number): Site {
    return { ...this.origins[this.lines[index]! - 1]!, column: 1 };
  }
}

/** clang writes each byte outside ASCII in octal. */
function unescaped(name: string): string {
  const bytes = name.replace(/\\([0-7]{3}|.)/g, (_, code: string) =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : code,
  );
  return bytes === name ? name : Buffer.from(bytes, 'latin1').toString();
}
