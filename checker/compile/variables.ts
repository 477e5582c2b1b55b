import { analyze, type Reference, type Scope, type ScopeManager } from 'eslint-scope';
import { contains, isFunction, type AnyNode, type NodeOf, type Syntax } from './syntax.js';

/** One mention of a variable. */
export interface Use {
  readonly node: NodeOf<'Identifier'>;
  readonly variable: Variable;
  readonly isRead: boolean;
  readonly isWrite: boolean;
  /** It is the name in a declaration. */
  readonly isInit: boolean;
}

export interface Variable {
  readonly name: string;
  readonly id: AnyNode;
  /** The node of its scope, and that of the function or the module which has the scope. */
  readonly block: AnyNode;
  readonly owner: AnyNode;
  readonly declarator: NodeOf<'VariableDeclarator'> | undefined;
  readonly kind: 'let' | 'var' | 'given' | 'function' | 'class' | 'import' | 'own name';
  readonly uses: Use[];
  /** A closure can see it change, so it lives in a `Box`, which an undo can put back. */
  isBoxed: boolean;
  /** It would need a box, and cannot have one. */
  isUnreadable: boolean;
}

/** What some code takes from around it. */
export interface Captures {
  readonly variables: Variable[];
  readonly globals: string[];
}

/** The variables of a module, and who uses each. */
export class Variables {
  readonly all: Variable[] = [];
  private readonly scopes: ScopeManager;
  private readonly byDefinition = new Map<object, Variable>();
  private readonly uses = new Map<AnyNode, Use>();

  constructor(private readonly syntax: Syntax) {
    const options = { ecmaVersion: 2024, sourceType: 'module', fallback: 'iteration' } as const;
    this.scopes = analyze(syntax.program as never, options);
    for (const scope of this.scopes.scopes)
      for (const definition of scope.variables)
        if (definition.defs.length > 0) this.add(scope, definition);
  }

  useAt(node: AnyNode | null | undefined): Use | undefined {
    return node ? this.uses.get(node) : undefined;
  }

  /** Of a function or a class. */
  capturesOf(node: AnyNode): Captures {
    const { through } = this.scopes.acquire(node as never)!;
    const known = through.map(({ resolved }) => resolved && this.byDefinition.get(resolved));
    const globals = through.filter((_, i) => !known[i]).map(({ identifier }) => identifier.name);
    return { variables: [...new Set(known.filter((each) => !!each))], globals };
  }

  /** The names that the module takes from the global object. */
  get globals(): string[] {
    return this.scopes.globalScope!.through.map(({ identifier }) => identifier.name);
  }

  /** Whether the variable's name means it at `node`. */
  isVisible(variable: Variable, node: AnyNode): boolean {
    for (const at of this.syntax.ancestorsOf(node)) {
      for (let scope = this.scopes.acquire(at as never, true); scope; scope = scope.upper) {
        const found = scope.set.get(variable.name);
        if (found) return this.byDefinition.get(found) === variable;
        if (!scope.upper) return false;
      }
    }
    return false;
  }

  private add(scope: Scope, definition: Scope['variables'][number]): void {
    const [first] = definition.defs;
    const node = first!.node as AnyNode;
    const variable: Variable = {
      name: definition.name,
      id: first!.name as AnyNode,
      block: scope.block as AnyNode,
      owner: scope.variableScope.block as AnyNode,
      declarator: node.type === 'VariableDeclarator' ? node : undefined,
      kind: this.kindOf(first!.type, node, scope),
      uses: [],
      isBoxed: false,
      isUnreadable: false,
    };
    for (const reference of definition.references) {
      const at = reference.identifier as NodeOf<'Identifier'>;
      if (this.uses.has(at)) continue;
      const [isRead, isWrite] = [reference.isRead(), reference.isWrite()];
      const use = { node: at, variable, isRead, isWrite, isInit: reference.init === true };
      variable.uses.push(use);
      this.uses.set(at, use);
    }
    const captured = definition.references.filter(
      ({ from }) => from.variableScope !== scope.variableScope,
    );
    if (captured.length > 0 && this.canChange(variable, captured)) {
      variable.isUnreadable = !this.canBeBoxed(variable);
      variable.isBoxed = !variable.isUnreadable;
    }
    this.all.push(variable);
    this.byDefinition.set(definition, variable);
  }

  private kindOf(type: string, node: AnyNode, scope: Scope): Variable['kind'] {
    if (scope.type === 'function-expression-name' || scope.type === 'class') return 'own name';
    if (type === 'ImportBinding') return 'import';
    if (type === 'FunctionName') return 'function';
    if (type === 'ClassName') return 'class';
    if (type !== 'Variable') return 'given';
    const { kind } = this.syntax.parentOf(node) as NodeOf<'VariableDeclaration'>;
    if (kind === 'var') return 'var';
    return /^For(In|Of)/.test(scope.block.type) ? 'given' : 'let';
  }

  /** Whether it can get a value after a closure that uses it was made. */
  private canChange(variable: Variable, captured: readonly Reference[]): boolean {
    const { block, owner, kind, declarator, uses } = variable;
    const nodes = captured.map(({ identifier }) => identifier as AnyNode);
    let writes = uses.filter(({ isWrite, isInit }) => isWrite && !isInit);
    // Each round of a `for` has a variable of its own.
    if (block.type === 'ForStatement' && nodes.every((node) => contains(block.body, node)))
      writes = writes.filter(({ node }) => contains(block.body, node));
    if (writes.length > 0) return true;
    if (kind === 'var') {
      const holder = this.syntax.parentOf(this.syntax.parentOf(declarator!));
      const isTopLevel = holder.type === 'Program' || holder.type === 'ExportNamedDeclaration';
      return !isTopLevel || uses.filter(({ isInit }) => isInit).length > 1;
    }
    // Only a generator can be suspended between making the closure and giving the value.
    if (!isFunction(owner) || !owner.generator || (kind !== 'let' && kind !== 'class'))
      return false;
    return nodes.some((node) => {
      const closure = [...this.syntax.ancestorsOf(node)].findLast(
        (at) => isFunction(at) && at !== owner && contains(owner, at),
      );
      const declaration = declarator ?? variable.id;
      return closure?.type === 'FunctionDeclaration' || node.start < declaration.end;
    });
  }

  private canBeBoxed({ kind, block, declarator, uses }: Variable): boolean {
    if (kind === 'class' || kind === 'own name' || block.type === 'SwitchStatement') return false;
    const holder = declarator && this.syntax.parentOf(this.syntax.parentOf(declarator));
    if (holder?.type === 'ExportNamedDeclaration') return false;
    if (kind === 'var' && /^For(In|Of)/.test(holder!.type)) return false;
    const hasBody = kind === 'given' || isFunction(block);
    const body = hasBody ? (block as NodeOf<'CatchClause'>).body : block;
    return uses.every(
      ({ node, isInit }) =>
        this.syntax.parentOf(node).type !== 'ExportSpecifier' && (isInit || contains(body, node)),
    );
  }
}
