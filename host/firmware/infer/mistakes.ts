// Tells a mistake of the user's from a name that a missing header would have declared.
import type { Diagnostic } from '../diagnostics.js';
import { isKernelName } from '../../../firmware/calls/kernel-names.js';
import { kernelHeadersFor } from './known-names.js';
import type { Tokens } from './tokens.js';
import { isDeclared, mustBeConstant } from './usage.js';

/** Our header of its module has all that there is. */
export function isMisspeltKernelName(name: string, missing: readonly string[]): boolean {
  return isKernelName(name.replace(/_.*/, '_any')) && kernelHeadersFor(name, missing).length > 0;
}

/** The file itself declares it, so it is out of its scope or comes too early. */
export function isDeclaredElsewhere(name: string, tokens: Tokens): boolean {
  return tokens.usesOf(name).some((at) => isDeclared(tokens, at) && !isMember(tokens, at));
}

/** For a name that is used as a value. `own` are the names that the user's files define. */
export function isMisspelt(name: string, own: Iterable<string>): boolean {
  // The names of hardware have capitals, or at least an underscore.
  if (/^[a-z][a-z\d]*$/.test(name)) return true;
  return name.length > 4 && [...own].some((other) => isSlipOf(name, other));
}

/** For the first error that is left once all has been learnt. Its place is among the tokens. */
export function isUsersError(
  { message, site }: Diagnostic,
  tokens: Tokens,
  guessed: ReadonlySet<string>,
): boolean {
  if (!site || message.includes('procsync_')) return false;
  if (/^(use of undeclared identifier|no member named|too (few|many) arguments)/.test(message))
    return true;
  // A macro of a missing header may stand for any part of a statement or a declaration.
  const at = tokens.indexAt(site);
  const isAtGuess = [at - 1, at].some((each) => guessed.has(tokens.at(each)));
  return /^expected '[;)}\]]'/.test(message) && !isAtGuess && !mustBeConstant(tokens, at);
}

function isMember(tokens: Tokens, at: number): boolean {
  const open = tokens.enclosing(at);
  return (
    [1, 2].some((back) => /^(struct|union)$/.test(tokens.at(open - back))) &&
    tokens.at(open) === '{'
  );
}

/**
 * A letter too many or too few, or two that are swapped. Hardware has many names that differ in
 * their last character, in a digit or by one letter for another, so none of those counts.
 */
function isSlipOf(name: string, other: string): boolean {
  if (name === other || Math.abs(name.length - other.length) > 1) return false;
  if (/^[a-z]/.test(name) && /^[a-z]/.test(other) && name.toLowerCase() === other.toLowerCase())
    return true;
  const [short, long] = name.length < other.length ? [name, other] : [other, name];
  const at = [...long].findIndex((letter, index) => letter !== short[index]);
  if (!/^[a-z]{2}$/i.test(long.slice(at, at + 2)) && long[at] !== long[at - 1]) return false;
  if (short.length < long.length)
    return /[a-z]/i.test(long[at]!) && long.slice(at + 1) === short.slice(at);
  return short.slice(at) === long[at + 1]! + long[at]! + long.slice(at + 2);
}
