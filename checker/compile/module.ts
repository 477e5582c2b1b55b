import MagicString from 'magic-string';
import type { Code, VariableInfo } from '../states/code.js';
import { counterOf } from './counters.js';
import { Readings } from './readings.js';
import { Syntax, type AnyNode } from './syntax.js';
import { Unread } from './unread.js';
import { Variables, type Variable } from './variables.js';

/** Gives the user's own line for a place in the code that is compiled. */
export type Origin = (offset: number) => Pick<VariableInfo, 'file' | 'line'>;

/** The names that compiled code has for the exports of `states/hooks.ts`, and for its own table. */
export const HOOKS = '__procsync';
export const TABLE = '__procsyncCode';

/** Modules whose exports keep no state that a model could depend on. */
const STATELESS = /^(procsync|vitest|(node:)?(assert|console|path|test))(\/|$)/;

/** A module that is being compiled: what is known of it, and the edits so far. */
export class Module {
  readonly syntax: Syntax;
  readonly variables: Variables;
  readonly unread: Unread;
  readonly readings: Readings;
  readonly text: MagicString;
  readonly table: Omit<Code, 'serial'>[] = [];
  private readonly infos = new Map<Variable, VariableInfo>();

  /** `ownFolder` is the URL under which procsync's own modules are imported, if not by name. */
  constructor(
    code: string,
    private readonly originOf: Origin,
    private readonly ownFolder: string | undefined,
  ) {
    this.syntax = new Syntax(code);
    this.variables = new Variables(this.syntax);
    this.unread = new Unread(this.syntax, this.variables);
    this.readings = new Readings(this.syntax, this.variables, this.unread);
    this.text = new MagicString(code);
  }

  /** Puts an entry in the table, and gives the expression for it. */
  add(code: Omit<Code, 'serial'>): string {
    return `${TABLE}()[${this.table.push(code) - 1}]`;
  }

  /** A later wrapping of the same text goes around this one. */
  wrap({ start, end }: Pick<AnyNode, 'start' | 'end'>, before: string, after: string): void {
    this.text.prependRight(start, before).appendLeft(end, after);
  }

  /** What holds a variable's value in the compiled code. */
  nameOf({ name, isBoxed }: Variable): string {
    return isBoxed ? `${name}__box` : name;
  }

  infoOf(variable: Variable): VariableInfo {
    let info = this.infos.get(variable);
    if (!info) {
      const relevance = this.unread.variables.has(variable)
        ? 'unread'
        : (this.readings.variables.get(variable) ??
          counterOf(variable, this.syntax, this.variables));
      info = { name: variable.name, ...this.originOf(variable.id.start), relevance };
      this.infos.set(variable, info);
    }
    return info;
  }

  /** The same for a list of values, in which a box stands for itself. */
  listed(variable: Variable): VariableInfo {
    return variable.isBoxed ? { name: variable.name } : this.infoOf(variable);
  }

  isStateless({ kind, id }: Variable): boolean {
    if (kind !== 'import') return false;
    const [, declaration] = this.syntax.ancestorsOf(id);
    const source = String((declaration as AnyNode & { type: 'ImportDeclaration' }).source.value);
    return STATELESS.test(source) || (!!this.ownFolder && source.startsWith(this.ownFolder));
  }

  lineOf(node: AnyNode): string {
    const { file, line } = this.originOf(node.start);
    return file === undefined ? '' : ` (${file.replace(/.*[\\/]/, '')}:${line})`;
  }
}
