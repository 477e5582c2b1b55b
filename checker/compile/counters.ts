import type { Counter } from '../states/code.js';
import { type AnyNode, type Syntax, COMPARES } from './syntax.js';
import type { Variable, Variables } from './variables.js';

const OPERATIONS: Partial<Record<string, (a: number, b: number) => number>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
};
const LONGEST_PERIOD = 2 ** 20;

/**
 * For a variable that only counts up, and is only compared with constants or taken modulo one: the
 * value from which on it makes no difference how large it is.
 */
export function counterOf(
  variable: Variable,
  syntax: Syntax,
  variables: Variables,
): Counter | undefined {
  const { id, declarator, uses, kind } = variable;
  if (declarator?.id !== id || kind === 'given') return undefined;
  if (syntax.isExported(declarator)) return undefined;
  const constantOf = (node: AnyNode | null | undefined): number => wholeOf(node, variables);
  let [cap, period, counts] = [0, 1, false];
  /** Notes what the value of `node` is used for, and tells whether that is of the allowed kinds. */
  const isTested = (node: AnyNode): boolean => {
    const parent = syntax.parentOf(node);
    if (parent.type === 'ExpressionStatement') return true;
    if (parent.type === 'ForStatement') return parent.test !== node;
    if (parent.type !== 'BinaryExpression') return false;
    const { operator, left, right } = parent;
    const other = constantOf(left === node ? right : left);
    if (COMPARES.test(operator)) cap = Math.max(cap, other + 1);
    else if (operator === '%' && left === node && other > 0) period = lcm(period, other);
    else if (operator === '&' && other > 0) period = lcm(period, 2 ** (32 - Math.clz32(other)));
    else return false;
    return !Number.isNaN(cap) && period <= LONGEST_PERIOD;
  };
  const fits = uses.every(({ node, isWrite, isInit }) => {
    const parent = syntax.parentOf(node);
    if (isInit) return constantOf(declarator.init) >= 0;
    if (!isWrite) return isTested(node);
    counts ||= parent.type === 'UpdateExpression';
    if (parent.type === 'UpdateExpression') return parent.operator === '++' && isTested(parent);
    if (parent.type !== 'AssignmentExpression' || !(constantOf(parent.right) >= 0)) return false;
    counts ||= parent.operator === '+=';
    return (parent.operator === '=' || parent.operator === '+=') && isTested(parent);
  });
  return fits && counts ? { cap, period } : undefined;
}

/** The value of a whole number, or of a constant that is declared as one. Otherwise `NaN`. */
function wholeOf(node: AnyNode | null | undefined, variables: Variables): number {
  if (node?.type === 'Literal') return Number.isSafeInteger(node.value) ? Number(node.value) : NaN;
  if (node?.type === 'BinaryExpression') {
    const value = OPERATIONS[node.operator]?.(
      wholeOf(node.left, variables),
      wholeOf(node.right, variables),
    );
    return Number.isSafeInteger(value) ? value! : NaN;
  }
  const { id, declarator, uses } = variables.useAt(node)?.variable ?? {};
  const isConstant =
    declarator !== undefined &&
    declarator.id === id &&
    declarator.end <= node!.start &&
    uses!.filter(({ isWrite }) => isWrite).length === 1;
  return isConstant ? wholeOf(declarator.init, variables) : NaN;
}

function lcm(a: number, b: number): number {
  let [x, y] = [a, b];
  while (y > 0) [x, y] = [y, x % y];
  return (a / x) * b;
}
