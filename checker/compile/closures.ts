import { STATELESS_GLOBALS } from '../states/globals.js';
import { HOOKS, type Module } from './module.js';
import {
  childrenOf,
  isClass,
  isFunction,
  type AnyNode,
  type ClassNode,
  type FunctionNode,
  type NodeOf,
} from './syntax.js';

/** What stands for `this` in a generator, where a replay must be able to set it. */
export const SELF = '__procsyncThis';

/** Gives each function, method and class a list of the values that it captures. */
export class Closures {
  /** `framed` has the generators in which `this` is renamed. */
  constructor(
    private readonly module: Module,
    private readonly framed: { has(node: AnyNode): boolean },
  ) {}

  /** A declared function exists from the start of its block. */
  prologueOf(statements: readonly AnyNode[]): string {
    return statements
      .map((each) => ('declaration' in each ? (each.declaration ?? each) : each))
      .filter((each) => each.type === 'FunctionDeclaration' && each.id)
      .map((each) => `${HOOKS}.closure(${(each as FunctionNode).id!.name}, ${this.list([each])});`)
      .join('');
  }

  edit(node: AnyNode): void {
    if (isClass(node)) this.editClass(node);
    else if (node.type === 'ObjectExpression') this.editMethods(node);
    else if (isFunction(node) && node.type !== 'FunctionDeclaration' && !this.isMethod(node)) {
      const name = JSON.stringify(this.inferredName(node));
      const [before, after] = name ? [`{ ${name}: `, ` }[${name}]`] : ['', ''];
      this.module.wrap(node, `(${HOOKS}.closure(${before}`, `${after}, ${this.list([node])}))`);
    }
  }

  /** The function, class member or module that gives `this` its value at a node. */
  ownerOfThis(node: AnyNode): AnyNode {
    let inner = node;
    for (const at of this.module.syntax.ancestorsOf(node)) {
      if (isFunction(at) && at.type !== 'ArrowFunctionExpression') return at;
      if (at.type === 'StaticBlock' || (at.type === 'PropertyDefinition' && at.value === inner))
        return at;
      inner = at;
    }
    return inner;
  }

  private editMethods(node: NodeOf<'ObjectExpression'>): void {
    const methods = node.properties.flatMap((each) =>
      each.type === 'Property' && this.isMethod(each.value) && !each.computed ? each : [],
    );
    if (methods.length === 0) return;
    const keys = JSON.stringify(methods.map(({ key }) => nameOfKey(key)));
    const list = this.list(methods.map(({ value }) => value));
    this.module.wrap(node, `${HOOKS}.methods(`, `, ${keys}, ${list})`);
  }

  private editClass(node: ClassNode): void {
    const privates = (isStatic: boolean): string => {
      const fields = node.body.body.flatMap((each) =>
        each.type === 'PropertyDefinition' &&
        each.key.type === 'PrivateIdentifier' &&
        each.static === isStatic
          ? `#${each.key.name}`
          : [],
      );
      if (fields.length === 0) return 'undefined';
      const all = `[${fields.map((field) => `it.${field}`)}]`;
      return `{ get: (it) => ${fields.at(-1)} in it ? ${all} : [], set(it, values) { ${all} = values; } }`;
    };
    const call = `${HOOKS}.type(this, ${this.list([node])}, ${privates(false)}, ${privates(true)})`;
    this.module.text.appendLeft(node.body.start + 1, ` static { ${call}; }`);
  }

  /** The arguments that describe some functions to a hook. */
  private list(nodes: readonly AnyNode[]): string {
    const { module } = this;
    const captures = nodes.map((node) => module.variables.capturesOf(node));
    const variables = [...new Set(captures.flatMap((each) => each.variables))].filter(
      (each) => !module.isStateless(each),
    );
    const global = captures
      .flatMap(({ globals }) => globals)
      .find((name) => !STATELESS_GLOBALS.includes(name) && !this.hasOwn(name, nodes[0]!));
    const name = global ?? variables.find(({ isUnreadable }) => isUnreadable)?.name;
    const code = module.add({
      variables: variables.map((each) => module.listed(each)),
      unreadable: name && `a function${module.lineOf(nodes[0]!)} uses ${name}`,
      hasProperties: this.hasProperties(nodes[0]!),
    });
    const values = [...variables.map((each) => module.nameOf(each)), ...this.thisOf(nodes[0]!)];
    return `${code}, () => [${values}]`;
  }

  private hasOwn(name: string, node: AnyNode): boolean {
    return name === 'arguments' && node.type !== 'ArrowFunctionExpression';
  }

  private thisOf(node: AnyNode): string[] {
    if (node.type !== 'ArrowFunctionExpression') return [];
    const usesThis = (at: AnyNode): boolean =>
      at.type === 'ThisExpression' ||
      at.type === 'Super' ||
      (!/^Function/.test(at.type) && childrenOf(at).some(usesThis));
    if (!usesThis(node)) return [];
    return [this.framed.has(this.ownerOfThis(node)) ? SELF : 'this'];
  }

  private hasProperties(node: AnyNode): boolean {
    const { syntax, variables } = this.module;
    const parent = syntax.parentOf(node);
    const id = parent.type === 'VariableDeclarator' ? parent.id : (node as FunctionNode).id;
    return variables.all.some(
      (variable) =>
        variable.id === id &&
        variable.uses.some(({ node: name }) => {
          const [member, change] = syntax.ancestorsOf(name);
          return member!.type === 'MemberExpression' && /^(Assignment|Update)/.test(change!.type);
        }),
    );
  }

  private isMethod(node: AnyNode): boolean {
    const parent = this.module.syntax.parentOf(node);
    if (parent.type === 'MethodDefinition') return parent.value === node;
    return (
      parent.type === 'Property' &&
      parent.value === node &&
      (parent.method || parent.kind !== 'init')
    );
  }

  /** The name that JavaScript would have given it, by which a story calls it. */
  private inferredName(node: FunctionNode): string | undefined {
    const parent = this.module.syntax.parentOf(node);
    if (node.id) return undefined;
    if (parent.type === 'VariableDeclarator') return nameOfKey(parent.id);
    if (parent.type === 'AssignmentExpression' || parent.type === 'AssignmentPattern')
      return nameOfKey(parent.left);
    const isField = parent.type === 'Property' || parent.type === 'PropertyDefinition';
    return isField && !parent.computed ? nameOfKey(parent.key) : undefined;
  }
}

function nameOfKey(key: AnyNode): string | undefined {
  if (key.type === 'Identifier') return key.name;
  return key.type === 'Literal' ? String(key.value) : undefined;
}
