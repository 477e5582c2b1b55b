import { Code } from './source.js';

const LONGEST_NAME = 180;
const LONGEST_VARIABLE = 40;
const RESERVED =
  'arguments await break case catch class const continue debugger default delete do else enum eval export extends false finally for function if implements import in instanceof interface let new null package private protected public return static super switch this throw true try typeof undefined var void while with yield';

/** Hands out names that a model accepts: not blank, not too long, and each once. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: readonly string[] = []) {
    this.taken = new Set(taken);
  }

  for(wanted: string): string {
    const stem = wanted.trim() === '' ? 'unnamed' : wanted.slice(0, LONGEST_NAME);
    return claim(this.taken, stem, '#');
  }
}

/** Hands out variable names that are valid and distinct, whatever they are made from. */
export class Variables {
  private readonly taken: Set<string>;

  constructor(taken: readonly string[]) {
    this.taken = new Set([...RESERVED.split(' '), ...taken]);
  }

  for(name: string): Code {
    const words = (name.match(/[a-z\d]+/gi) ?? []).map((word) =>
      word === word.toUpperCase() ? word.toLowerCase() : word,
    );
    const camel = words
      .map((word, i) => (i > 0 ? word[0]!.toUpperCase() : word[0]!.toLowerCase()) + word.slice(1))
      .join('');
    const stem = (/^[a-z]/.test(camel) ? camel : `item${camel}`).slice(0, LONGEST_VARIABLE);
    return new Code(claim(this.taken, stem, '_'));
  }
}

/** Takes `stem`, or else the first that is free with a number after it. */
function claim(taken: Set<string>, stem: string, separator: string): string {
  let name = stem;
  for (let n = 2; taken.has(name); n++) name = `${stem}${separator}${n}`;
  taken.add(name);
  return name;
}
