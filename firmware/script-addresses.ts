import { errorAt, show } from '../base/errors.js';
import type { Site } from '../base/site.js';
import type { NamedFunction } from '../config/linkage.js';
import type { Program } from './program.js';
import { symbolOf, wrapperOf } from './script-symbols.js';

/** The address of a function or a variable that the script names, by its name in C. */
export function addressOf(program: Program, symbol: string, site: Site | undefined): number {
  const address = program.addressOf(wrapperOf(symbol)) ?? program.addressOf(symbol);
  if (address !== undefined) return address;
  const problem = `The script names ${show(symbol)}, which no C file defines.`;
  throw errorAt(site, problem, 'Add the file that has it, and see that it is not static.');
}

/** Pointers to the functions that the script's settings give for one purpose. */
export function functionsFor(program: Program, role: NamedFunction['role']): number[] {
  const { script } = program.plan;
  return (script?.linkage.functions ?? [])
    .filter((each) => each.role === role)
    .map(({ fxn, site }) => addressOf(program, symbolOf(script!, fxn!, site), site));
}
