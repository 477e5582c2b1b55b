import type { Site } from '../../../base/site.js';
import type { Stub } from '../../../firmware/image.js';
import type { Outline } from '../source-text.js';
import { integerTypeOf } from './known-names.js';
import { LENGTH, Shapes, type Shape } from './shapes.js';
import type { Tokens } from './tokens.js';
import { isSpecifier, isType, isUnary, needAt, needsStorage, useAt, type Need } from './usage.js';

type Guess = { readonly site: Site } & (
  | { readonly kind: 'constant'; readonly value: number }
  /** A `register` is a macro such as HWREG(address), which stands for one variable. */
  | { readonly kind: 'type' | 'tag' | 'variable' | 'register'; readonly shape: Shape }
  /** A macro, or a function, that gives a struct. */
  | { readonly kind: 'struct' | 'maker'; readonly shape: Shape }
  | { readonly kind: 'macro'; readonly text: string }
);

const PLAIN_TYPE = /^(const|volatile|signed|unsigned|char|short|int|long|float|double|void|\*)$/;
const OTHER_TYPES = new Map(
  Object.entries({
    bool: '_Bool',
    Bool: 'unsigned short',
    Int: 'int',
    UInt: 'unsigned',
    Char: 'char',
  }),
);

/**
 * What each unknown name of a program is taken for. All its files share these, since they must
 * agree on the layout of a type and on the value of a constant.
 */
export class Guesses {
  readonly shapes = new Shapes();
  private readonly guesses = new Map<string, Guess>();
  private labels = 0;
  private interrupts = 0;

  constructor(
    /** What the program's own files define. */
    readonly defined: Outline,
  ) {}

  kindOf(name: string): Guess['kind'] | undefined {
    return this.guesses.get(name)?.kind;
  }

  typeNamed(name: string): Shape | undefined {
    const guess = this.guesses.get(name);
    return guess?.kind === 'type' ? guess.shape : undefined;
  }

  isOwnVariable(name: string): boolean {
    return this.defined.variables.some((variable) => variable.name === name);
  }

  /** It gives whether the name is a type, or a macro that stands among types. */
  learnType(name: string, tokens: Tokens, isSure: boolean): boolean {
    const uses = tokens.usesOf(name);
    const site = tokens.siteOf(uses[0]!);
    if (this.kindOf(name) === 'type') return true;
    if (uses.every((at) => isSpecifier(tokens, at))) {
      const text = /INLINE|STATIC/i.test(name) ? ' static' : /EXTERN/i.test(name) ? ' extern' : '';
      this.set(name, { kind: 'macro', text, site });
    } else if (isSure || uses.some((at) => isType(tokens, at)))
      this.set(name, { kind: 'type', shape: this.shapes.create({ isNamed: true }), site });
    else return false;
    return true;
  }

  /** As in `struct stat`. */
  learnTag(tag: string, site: Site): void {
    if (this.guesses.has(tag)) return;
    const shape = this.shapes.create({ tag });
    this.shapes.become(shape, 'struct');
    this.set(tag, { kind: 'tag', shape, site });
  }

  learnValue(name: string, tokens: Tokens): void {
    const places = tokens.usesOf(name);
    const site = tokens.siteOf(places[0]!);
    if (this.isOwnVariable(name) || places.some((at) => needsStorage(tokens, useAt(tokens, at))))
      this.learnStorage(name, 'variable', tokens, (at) => at);
    const earlier = this.guesses.get(name);
    if (earlier && (earlier.kind !== 'constant' || earlier.value !== 0)) return;
    const need = places.map((at) => needAt(tokens, at)).find(Boolean);
    if (need === 'text') this.set(name, { kind: 'macro', text: ' ""', site });
    else this.set(name, { kind: 'constant', value: this.valueFor(name, need), site });
  }

  /** For a name that is called. Nearly all are functions, which need no declaration. */
  learnCall(name: string, tokens: Tokens): void {
    const endOf = (at: number): number => tokens.partner(at + 1);
    const calls = tokens.usesOf(name).filter((at) => tokens.at(at + 1) === '(');
    if (calls.some((at) => needsStorage(tokens, useAt(tokens, at, endOf(at)))))
      this.learnStorage(name, 'register', tokens, endOf);
  }

  /** For a name whose value is given to a struct. */
  learnStruct(name: string, shape: Shape, isCalled: boolean, site: Site): void {
    if (this.kindOf(name) === undefined || this.kindOf(name) === 'constant')
      this.set(name, { kind: isCalled ? 'maker' : 'struct', shape, site });
  }

  learnMacro(name: string, text: string, site: Site): void {
    if (!this.guesses.has(name)) this.set(name, { kind: 'macro', text, site });
  }

  /** For the label of a `case` whose value another label has. */
  renumber(name: string): void {
    const guess = this.guesses.get(name);
    if (guess?.kind === 'constant') this.set(name, { ...guess, value: (this.labels += 7) });
  }

  /** The C that declares these names. */
  declare(names: Iterable<string>): string[] {
    const lines = new Set<string>();
    for (const name of names) {
      const guess = this.guesses.get(name);
      if (guess) lines.add(this.declarationOf(name, guess, lines));
    }
    return [...lines];
  }

  /** The linker lists the variables and functions that the program can reach. */
  stubOf(name: string): Stub | undefined {
    const guess = this.guesses.get(name);
    if (!guess || /variable|register|maker/.test(guess.kind)) return undefined;
    const kind = guess.kind === 'type' || guess.kind === 'tag' ? 'type' : 'constant';
    const stub = { kind, name, site: guess.site } as const;
    return guess.kind === 'constant' && guess.value !== 0 ? { ...stub, value: guess.value } : stub;
  }

  private declarationOf(name: string, guess: Guess, lines: Set<string>): string {
    if (guess.kind === 'constant') return `enum { ${name} = ${guess.value} };`;
    if (guess.kind === 'macro') return `#define ${name}${guess.text}`;
    const declare = (as: string): string => this.shapes.declare(guess.shape, as, lines);
    switch (guess.kind) {
      case 'type':
        return `typedef ${declare(name)};`;
      case 'tag':
        return name.startsWith('enum')
          ? `${name} { procsync_of_${name.slice(5)} = -1 };`
          : `${declare('')};`;
      case 'variable':
        return this.ownDeclarationOf(name) ?? `extern volatile ${declare(name)};`;
      case 'register':
        return `extern volatile ${declare(name)};\n#define ${name}(...) (*(({ __VA_ARGS__; }), &${name}))`;
      case 'struct':
        return `#define ${name} ((${declare('')}){ 0 })`;
      case 'maker':
        return `#define ${name}(...) (${name}(__VA_ARGS__), (${declare('')}){ 0 })`;
    }
  }

  /** For a variable that another file defines, with a type that needs no header. */
  private ownDeclarationOf(name: string): string | undefined {
    const variable = this.defined.variables.find((each) => each.name === name);
    const words = variable?.type
      .match(/\w+|\*/g)
      ?.map((word) =>
        PLAIN_TYPE.test(word) ? word : (integerTypeOf(word) ?? OTHER_TYPES.get(word)),
      );
    if (!words?.every(Boolean) || variable!.bounds.includes('][')) return undefined;
    return `extern ${words.join(' ')} ${name}${variable!.bounds && '[]'};`;
  }

  private learnStorage(
    name: string,
    kind: 'variable' | 'register',
    tokens: Tokens,
    endOf: (at: number) => number,
  ): void {
    const places = tokens.usesOf(name);
    if (this.kindOf(name) !== kind)
      this.set(name, { kind, shape: this.shapes.create(), site: tokens.siteOf(places[0]!) });
    const { shape } = this.guesses.get(name) as { shape: Shape };
    for (const at of places) {
      const { before, after } = useAt(tokens, at, endOf(at));
      const [last] = this.shapes.follow(shape, tokens, after);
      if (tokens.at(before) === '*' && isUnary(tokens, before)) this.shapes.become(last, 'array');
    }
  }

  private valueFor(name: string, need: Need | undefined): number {
    const bit = /^BIT([\dA-F]|[12]\d|30)$/.exec(name)?.[1];
    if (bit) return 2 ** parseInt(bit, bit.length === 1 ? 16 : 10);
    if (need === 'label') return ++this.labels;
    if (need === 'interrupt') return 240 - this.interrupts++;
    return need === 'length' ? LENGTH : need === 'divisor' ? 1 : need === 'failure' ? -1 : 0;
  }

  private set(name: string, guess: Guess): void {
    this.guesses.set(name, { ...guess, site: this.guesses.get(name)?.site ?? guess.site });
  }
}
