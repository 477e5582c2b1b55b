import { childrenOf, type AnyNode, type Syntax } from './syntax.js';

/**
 * The expressions whose values JavaScript holds while it evaluates `child`, a part of `parent`. It
 * gives nothing if it holds something that no expression stands for.
 */
export function operandsBefore(
  child: AnyNode,
  parent: AnyNode,
  syntax: Syntax,
): AnyNode[] | undefined {
  const earlier = childrenOf(parent).filter(({ end }) => end <= child.start);
  switch (parent.type) {
    case 'BinaryExpression':
    case 'MemberExpression':
    case 'ArrayExpression':
    case 'TemplateLiteral':
    case 'NewExpression':
      return valuesOf(earlier);
    case 'CallExpression':
      return valuesOf(earlier.flatMap((node) => (node === parent.callee ? partsOf(node) : node)));
    case 'ObjectExpression':
      return valuesOf(
        earlier.flatMap((node): AnyNode[] => {
          if (node.type !== 'Property') return [node];
          return node.computed || node.shorthand || node.method || node.kind !== 'init'
            ? [node]
            : [node.value];
        }),
      );
    case 'Property':
      return parent.computed ? valuesOf(earlier) : [];
    case 'AssignmentExpression':
      return child === parent.right && parent.left.type === 'MemberExpression'
        ? valuesOf(partsOf(parent.left))
        : [];
    case 'SwitchCase':
      return child === parent.test ? undefined : [];
    case 'ForInStatement':
      return child === parent.right ? [] : undefined;
    case 'ForOfStatement':
      return child === parent.left ? undefined : [];
    case 'ChainExpression':
      return syntax.suspends(parent) && hasOptionalBefore(child) ? undefined : [];
    default:
      return /Pattern|Class|Tagged|Import/.test(parent.type) ? undefined : [];
  }
}

/** Of `object.name` or `object[key]`, which JavaScript keeps as a reference. */
function partsOf(node: AnyNode): AnyNode[] {
  if (node.type !== 'MemberExpression') return [node];
  return node.computed ? [node.object, node.property] : [node.object];
}

function valuesOf(nodes: readonly AnyNode[]): AnyNode[] | undefined {
  if (nodes.some(({ type }) => type === 'Super')) return undefined;
  return nodes.filter(
    ({ type }) => type !== 'Literal' && type !== 'TemplateElement' && type !== 'PrivateIdentifier',
  );
}

/** To wrap the `a?.b` of `a?.b.c(…)` would end its short circuit. */
function hasOptionalBefore(link: AnyNode): boolean {
  const innerOf = (node: AnyNode | undefined): AnyNode | undefined =>
    node?.type === 'CallExpression'
      ? node.callee
      : node?.type === 'MemberExpression'
        ? node.object
        : undefined;
  let at = innerOf(link);
  if (link.type === 'CallExpression' && at?.type === 'MemberExpression') at = at.object;
  for (; at; at = innerOf(at)) if ('optional' in at && at.optional) return true;
  return false;
}
