import { parse, type AnyNode, type Program } from 'acorn';

export type { AnyNode };
export type NodeOf<Type extends AnyNode['type']> = Extract<AnyNode, { type: Type }>;
export type FunctionNode = NodeOf<
  'FunctionDeclaration' | 'FunctionExpression' | 'ArrowFunctionExpression'
>;
export type ClassNode = NodeOf<'ClassDeclaration' | 'ClassExpression'>;
export type LoopNode = NodeOf<
  'ForStatement' | 'ForInStatement' | 'ForOfStatement' | 'WhileStatement' | 'DoWhileStatement'
>;

/** The operators that compare two values. */
export const COMPARES = /^([<>]=?|[=!]==?)$/;

/** A parsed module, in which each node knows its parent. */
export class Syntax {
  readonly program: Program;
  /** Each node comes after its children. */
  readonly nodes: AnyNode[] = [];
  private readonly parents = new Map<AnyNode, AnyNode>();
  /** The nodes that have a `yield*` in them, or are one, short of a nested function. */
  private readonly suspending = new Set<AnyNode>();

  constructor(readonly code: string) {
    this.program = parse(code, { ecmaVersion: 'latest', sourceType: 'module', ranges: true });
    this.visit(this.program);
  }

  parentOf(node: AnyNode): AnyNode {
    return this.parents.get(node)!;
  }

  /** From the parent outwards. */
  *ancestorsOf(node: AnyNode): Generator<AnyNode> {
    for (let at = this.parents.get(node); at; at = this.parents.get(at)) yield at;
  }

  functionOf(node: AnyNode): FunctionNode | undefined {
    for (const at of this.ancestorsOf(node)) if (isFunction(at)) return at;
    return undefined;
  }

  /** Whether a declarator is one of an `export const`, `let` or `var`. */
  isExported(declarator: AnyNode): boolean {
    return this.parentOf(this.parentOf(declarator)).type === 'ExportNamedDeclaration';
  }

  suspends(node: AnyNode | null | undefined): boolean {
    return !!node && this.suspending.has(node);
  }

  private visit(node: AnyNode): void {
    if (node.type === 'YieldExpression' && node.delegate) this.suspending.add(node);
    for (const child of childrenOf(node)) {
      this.parents.set(child, node);
      this.visit(child);
      if (this.suspending.has(child) && !isFunction(node)) this.suspending.add(node);
    }
    this.nodes.push(node);
  }
}

/** In the order of the source. */
export function childrenOf(node: AnyNode): AnyNode[] {
  if (node.type === 'Property' && node.shorthand) return [node.value];
  return (Object.values(node).flat() as (Partial<AnyNode> | null | undefined)[])
    .filter((value): value is AnyNode => typeof value?.type === 'string')
    .sort((a, b) => a.start - b.start);
}

export function isFunction(node: AnyNode): node is FunctionNode {
  return /^(Function(Declaration|Expression)|ArrowFunctionExpression)$/.test(node.type);
}

export function isClass(node: AnyNode): node is ClassNode {
  return node.type === 'ClassDeclaration' || node.type === 'ClassExpression';
}

export function isLoop(node: AnyNode): node is LoopNode {
  return /^(For|ForIn|ForOf|While|DoWhile)Statement$/.test(node.type);
}

export function contains(outer: AnyNode, inner: { readonly start: number }): boolean {
  return outer.start <= inner.start && inner.start < outer.end;
}

/** The `name` of `name(…)` or of `object.name(…)`. */
export function calleeName(node: AnyNode | null | undefined): string | undefined {
  if (node?.type !== 'CallExpression') return undefined;
  const { callee } = node;
  const name = callee.type === 'MemberExpression' && !callee.computed ? callee.property : callee;
  return name.type === 'Identifier' ? name.name : undefined;
}
