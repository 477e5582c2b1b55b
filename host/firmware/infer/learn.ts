// Turns the compiler's complaints about a file with missing headers into guesses.
import type { Diagnostic } from '../diagnostics.js';
import type { Guesses } from './guesses.js';
import { commonlyDefined } from './known-names.js';
import { isDeclaredElsewhere, isMisspelt, isMisspeltKernelName } from './mistakes.js';
import type { Shape } from './shapes.js';
import type { Tokens } from './tokens.js';
import { isDeclared, mustBeConstant } from './usage.js';

/** One file, and what is declared before it. */
export interface Learner {
  readonly missing: readonly string[];
  /** The names that are guessed at. */
  readonly guessed: Set<string>;
  /** Lines that need no guess. */
  readonly supplied: Set<string>;
  /** The headers that are made from the script. */
  readonly generated: Readonly<Record<string, string>>;
  /** The names that the user's files define. */
  ownNames(): Iterable<string>;
}

const UNKNOWN = /^(?:use of undeclared identifier|(unknown type name)) '(\w+)'/;
const CALLED = /^(?:implicit declaration of function|call to undeclared function) '(\w+)'/;
const INCOMPLETE =
  /(?:incomplete|tentative definition).*'(?:const |volatile )*((?:struct|union|enum) \w+)'/;

/** The functions that are called with no declaration. */
export function calledIn(diagnostics: readonly Diagnostic[]): string[] {
  return diagnostics.flatMap(({ message }) => CALLED.exec(message)?.[1] ?? []);
}

/** What a missing header would have declared, if that needs no guess. */
export function lineFor(name: string, { generated, missing }: Learner): string | undefined {
  const declaration = new RegExp(`^(extern .*\\b${name};|#define ${name} )`, 'm');
  const made = Object.keys(generated).find((header) => declaration.test(generated[header]!));
  return made ? `#include <${made}>` : commonlyDefined(name, missing);
}

/** From the names that the compiler does not know. The tokens tell what each is. */
export function learnNames(
  diagnostics: readonly Diagnostic[],
  tokens: Tokens,
  file: Learner,
  guesses: Guesses,
): void {
  const unknown = new Map<string, boolean>();
  for (const { message } of diagnostics) {
    const [, isType, name] = UNKNOWN.exec(message) ?? [];
    if (name && tokens.usesOf(name).length > 0) unknown.set(name, !!isType || !!unknown.get(name));
    const tag = INCOMPLETE.exec(message)?.[1];
    if (tag) learnTag(tag, tokens, file, guesses);
    const [, keyword, bare] =
      /^must use '(struct|union)' tag to refer to type '(\w+)'/.exec(message) ?? [];
    if (bare) file.supplied.add(`typedef ${keyword} ${bare} ${bare};`);
  }
  const { functions } = guesses.defined;
  for (const [name, isType] of unknown) {
    // A declaration with an unknown type makes its own name unknown too, until the next round.
    if (
      isDeclaredElsewhere(name, tokens) ||
      [...file.supplied].some((line) => line.startsWith(`#define ${name} `))
    )
      continue;
    const isOwn = functions.includes(name) || guesses.isOwnVariable(name);
    const line = isOwn ? undefined : lineFor(name, file);
    if (line) file.supplied.add(line);
    else if (!isOwn && isMisspeltKernelName(name, file.missing)) continue;
    else if (guesses.learnType(name, tokens, isType)) file.guessed.add(name);
    else if (!isOwn && isMisspelt(name, file.ownNames())) continue;
    else if (
      functions.includes(name) ||
      tokens.usesOf(name).some((at) => tokens.at(at + 1) === '(')
    )
      file.supplied.add(`int ${name}();`);
    else {
      guesses.learnValue(name, tokens);
      file.guessed.add(name);
    }
  }
  for (const name of calledIn(diagnostics)) {
    if (functions.includes(name) || lineFor(name, file)) continue;
    const places = tokens.usesOf(name);
    const constant = places.find((at) => mustBeConstant(tokens, at));
    if (constant === undefined) guesses.learnCall(name, tokens);
    else {
      guesses.learnMacro(name, '(...) 0', tokens.siteOf(constant));
      file.guessed.add(name);
    }
  }
}

/** From errors whose places are in the text of the tokens. */
export function learnUses(
  errors: readonly Diagnostic[],
  tokens: Tokens,
  file: Learner,
  guesses: Guesses,
): void {
  const { shapes } = guesses;
  for (const { message, site, notes } of errors) {
    if (!site) continue;
    const at = tokens.indexAt(site);
    const shape = shapes.in(message);
    if (message.startsWith('duplicate case value')) {
      const labels = [at, ...notes.flatMap((note) => (note.site ? tokens.indexAt(note.site) : []))];
      const names = labels.map((label) => tokens.at(firstName(tokens, label)));
      if (names[0] !== names[1])
        guesses.renumber(names.find((name) => file.guessed.has(name)) ?? '');
    } else if (message.startsWith('subscripted value is not')) {
      const type = declaredTypeOf(tokens, at - 1, guesses);
      if (type) shapes.follow(type, tokens, at);
    } else if (
      /^(a parameter list without types|expected parameter declarator|expected identifier$|expected function body)/.test(
        message,
      )
    ) {
      learnDeclaringMacro(tokens, at, file, guesses);
    } else if (message.startsWith('expected') && isTextMacro(tokens, at)) {
      const name = tokens.at(at);
      if (/^(PRI|SCN)/.test(name)) file.supplied.add('#include <inttypes.h>');
      else guesses.learnMacro(name, ' ""', tokens.siteOf(at));
      file.guessed.add(name);
    } else if (!shape) continue;
    else if (/^(no member named|member reference)/.test(message)) {
      const operator = [at - 1, at].findLast((each) => /^(\.|->)$/.test(tokens.at(each)));
      if (operator === undefined) continue;
      if (message.includes('is not a pointer')) shapes.follow(shape, tokens, operator);
      else shapes.followMember(shape, tokens, operator + 1);
    } else if (message.includes('designat')) {
      shapes.initialise(shape, tokens, tokens.at(at) === '{' ? at : tokens.enclosing(at));
    } else if (message.startsWith('called object type')) shapes.become(shape, 'function');
    else if (message.startsWith('indirection requires')) shapes.become(shape, 'pointer');
    else if (/^array type .* is not assignable/.test(message) && shape.parent)
      shapes.become(shape.parent, 'pointer');
    else if (/incompatible (result )?type/.test(message))
      learnAssignment(message, tokens, at, file, guesses);
  }
}

function learnTag(tag: string, tokens: Tokens, file: Learner, guesses: Guesses): void {
  const places = tokens.placesOf(tag.split(' ')[1]!);
  if (places.length === 0 || places.some((at) => tokens.at(at + 1) === '{')) return;
  guesses.learnTag(tag, tokens.siteOf(places[0]!));
  file.guessed.add(tag);
}

/** A struct takes a value of another type that was made up, or of an unknown name. */
function learnAssignment(
  message: string,
  tokens: Tokens,
  at: number,
  file: Learner,
  guesses: Guesses,
): void {
  const sides = message
    .split(/ (?:from|with an expression of|to parameter of) /)
    .map((side) => guesses.shapes.in(side));
  const struct = sides.find((side) => side?.kind === 'struct');
  const scalar = sides.find((side) => side?.kind === 'scalar');
  if (!struct) return;
  if (scalar) return guesses.shapes.equate(scalar, struct);
  const equals = [at, at + 1].find((each) => tokens.at(each) === '=');
  const value = firstName(tokens, equals === undefined ? at : equals + 1);
  const [name, isCalled] = [tokens.at(value), tokens.at(value + 1) === '('];
  if (
    isCalled
      ? isDeclaredElsewhere(name, tokens) || guesses.defined.functions.includes(name)
      : !file.guessed.has(name)
  )
    return;
  guesses.learnStruct(name, struct, isCalled, tokens.siteOf(value));
  file.guessed.add(name);
}

/** As in `ALIGNED(8)` after a declaration, or `REGISTER_DRIVER(uart);` outside any function. */
function learnDeclaringMacro(tokens: Tokens, at: number, file: Learner, guesses: Guesses): void {
  const index = tokens.at(at + 1) === '(' ? at : tokens.enclosing(at) - 1;
  const name = tokens.at(index);
  const isAlone =
    /^[;}]?$/.test(tokens.at(index - 1)) && tokens.at(tokens.partner(index + 1) + 1) === ';';
  const isMacro = /^[A-Z_][A-Z\d_]+$/.test(name) || (isAlone && tokens.isName(index));
  if (!isMacro || tokens.enclosing(index) >= 0 || guesses.defined.functions.includes(name)) return;
  guesses.learnMacro(name, '(...)', tokens.siteOf(index));
  file.guessed.add(name);
}

/** As in `"version " VERSION`. */
function isTextMacro(tokens: Tokens, at: number): boolean {
  const name = tokens.at(at);
  return (
    tokens.at(at - 1).startsWith('"') && /^[A-Z]/.test(name) && !isDeclaredElsewhere(name, tokens)
  );
}

/** The made-up type of the variable at a token. */
function declaredTypeOf(tokens: Tokens, at: number, guesses: Guesses): Shape | undefined {
  const declaration = tokens
    .usesOf(tokens.at(at))
    .findLast((each) => each < at && isDeclared(tokens, each));
  return declaration === undefined ? undefined : guesses.typeNamed(tokens.at(declaration - 1));
}

function firstName(tokens: Tokens, from: number): number {
  let at = from;
  while (tokens.at(at) === '(') at++;
  return at;
}
