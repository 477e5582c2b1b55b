import type { ClockCall } from '../states/code.js';
import { calleeName, type AnyNode, type Syntax, COMPARES } from './syntax.js';
import type { Unread } from './unread.js';
import type { Variable, Variables } from './variables.js';

/**
 * Finds the readings of a clock that are only subtracted from or compared with other readings. A state
 * holds how long ago each was taken. Any other use makes the time itself a part of the state.
 */
export class Readings {
  readonly variables = new Map<Variable, ClockCall>();

  constructor(
    private readonly syntax: Syntax,
    private readonly known: Variables,
    private readonly unread: Unread,
  ) {
    const candidates = known.all.filter(
      (each) =>
        each.declarator?.id === each.id &&
        each.kind !== 'given' &&
        !unread.variables.has(each) &&
        !syntax.isExported(each.declarator),
    );
    for (let size = -1; size !== this.variables.size;) {
      size = this.variables.size;
      for (const variable of candidates) {
        const [clock] = variable.uses.flatMap(
          ({ node }) => this.clockOf(this.sourceOf(node)) ?? [],
        );
        // A box may be shared by processors, whose ticks differ.
        if (clock && !(variable.isBoxed && clock === 'getTicks') && !this.variables.has(variable))
          this.variables.set(variable, clock);
      }
    }
    for (let size = -1; size !== this.variables.size;) {
      size = this.variables.size;
      for (const [variable, clock] of this.variables)
        if (!this.holdsOnly(variable, clock)) this.variables.delete(variable);
    }
  }

  /** The clock of which an expression is a reading, give or take a length of time. */
  clockOf(node: AnyNode | null | undefined): ClockCall | undefined {
    if (node?.type === 'YieldExpression') {
      const name = calleeName(node.argument);
      return name === 'now' || name === 'getTicks' ? name : undefined;
    }
    if (node?.type === 'AssignmentExpression') return this.clockOf(node.left);
    if (node?.type === 'UpdateExpression') return this.clockOf(node.argument);
    if (node?.type !== 'BinaryExpression') {
      const use = this.known.useAt(node);
      return use && this.variables.get(use.variable);
    }
    const [left, right] = [this.clockOf(node.left), this.clockOf(node.right)];
    if (node.operator === '-') return right ? undefined : left;
    return node.operator === '+' && !(left && right) ? (left ?? right) : undefined;
  }

  /** Whether all that is done with a reading would come out the same at any other time. */
  isRelative(node: AnyNode): boolean {
    if (this.unread.has(node)) return true;
    const [clock, parent] = [this.clockOf(node), this.syntax.parentOf(node)];
    if (parent.type === 'VariableDeclarator') return this.clockOf(parent.id) === clock;
    if (this.clockOf(parent) === clock && parent.type !== 'YieldExpression')
      return this.isRelative(parent);
    return (
      parent.type === 'BinaryExpression' &&
      (parent.operator === '-' || COMPARES.test(parent.operator)) &&
      this.clockOf(parent.left) === this.clockOf(parent.right)
    );
  }

  private holdsOnly({ uses, owner, isBoxed }: Variable, clock: ClockCall): boolean {
    return uses.every(({ node, isRead, isWrite }) => {
      const parent = this.syntax.parentOf(node);
      if (!isBoxed && this.syntax.functionOf(node) !== owner) return false;
      if (isRead && !this.isRelative(node)) return false;
      if (!isWrite || parent.type === 'UpdateExpression') return true;
      if (parent.type === 'AssignmentExpression' && /^[+-]=$/.test(parent.operator))
        return this.clockOf(parent.right) === undefined;
      return this.clockOf(this.sourceOf(node)) === clock;
    });
  }

  /** What is assigned to a name. */
  private sourceOf(node: AnyNode): AnyNode | null | undefined {
    const parent = this.syntax.parentOf(node);
    if (parent.type === 'VariableDeclarator' && parent.id === node) return parent.init;
    const isTarget = parent.type === 'AssignmentExpression' && parent.left === node;
    return isTarget && parent.operator === '=' ? parent.right : undefined;
  }
}
