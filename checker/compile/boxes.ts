import { HOOKS, type Module } from './module.js';
import type { AnyNode, NodeOf } from './syntax.js';
import type { Variable } from './variables.js';

/** Moves each variable that a closure can see change into a box: `count` becomes `count__box.value`. */
export class Boxes {
  private readonly boxed: Variable[];

  constructor(private readonly module: Module) {
    this.boxed = module.variables.all.filter(({ isBoxed }) => isBoxed);
  }

  /** What comes first in the body of a function, a block, a loop or a `catch`. */
  prologueOf(node: AnyNode): string {
    if (node.type === 'ForStatement') return '';
    const boxes = this.boxed.filter(({ block }) => block === node);
    return boxes.map((variable) => `let ${this.declaration(variable)};`).join('');
  }

  edit(node: AnyNode): void {
    const { module } = this;
    if (node.type === 'Identifier') this.rename(node);
    else if (node.type === 'ForStatement') this.copyEachRound(node);
    else if (node.type === 'VariableDeclaration') {
      for (const declarator of node.declarations) {
        for (const variable of this.declaredBy(declarator)) {
          const fill = `${module.nameOf(variable)}.value = ${variable.name}`;
          module.text.appendLeft(declarator.end, `, {} = (${fill}, 0)`);
        }
      }
    } else if (node.type === 'ArrowFunctionExpression' && node.expression) {
      const boxes = this.boxed.filter(({ block }) => block === node);
      if (boxes.length > 0)
        module.wrap(node.body, `((${boxes.map((each) => this.declaration(each))}) => (`, '))()');
    } else if (node.type === 'VariableDeclarator') this.markUnreadContent(node);
  }

  private declaredBy(declarator: NodeOf<'VariableDeclarator'>): Variable[] {
    const { start, end } = declarator.id;
    return this.boxed.filter(({ kind, id, uses }) => {
      const names = uses.filter(({ isInit }) => isInit).map(({ node }) => node);
      if (kind === 'let') names.push(id as NodeOf<'Identifier'>);
      return kind !== 'given' && names.some((name) => name.start >= start && name.end <= end);
    });
  }

  private declaration(variable: Variable): string {
    const { module } = this;
    const code = module.add({ variables: [module.infoOf(variable)] });
    const first = { let: '', var: ', undefined' }[variable.kind as string] ?? `, ${variable.name}`;
    return `${module.nameOf(variable)} = ${HOOKS}.box(${code}${first})`;
  }

  private rename(node: NodeOf<'Identifier'>): void {
    const { variables, syntax, text } = this.module;
    const use = variables.useAt(node);
    if (!use?.variable.isBoxed || use.isInit) return;
    text.appendLeft(node.end, '__box.value');
    const [parent, next] = syntax.ancestorsOf(node);
    const property = parent!.type === 'AssignmentPattern' && parent!.left === node ? next : parent;
    if (property?.type === 'Property' && property.shorthand)
      text.prependRight(node.start, `${node.name}: `);
  }

  private copyEachRound(node: NodeOf<'ForStatement'>): void {
    const { module } = this;
    const boxes = this.boxed.filter(({ block }) => block === node);
    if (boxes.length === 0) return;
    const [first] = (node.init as NodeOf<'VariableDeclaration'>).declarations;
    module.text.prependRight(first!.start, `${boxes.map((each) => this.declaration(each))}, `);
    const copies = boxes.map((each) => `${module.nameOf(each)} = ${module.nameOf(each)}.copy()`);
    if (node.update) module.text.prependRight(node.update.start, `${copies}, `);
    else module.text.appendLeft(module.syntax.code.lastIndexOf(')', node.body.start), `${copies}`);
  }

  private markUnreadContent({ id, init }: NodeOf<'VariableDeclarator'>): void {
    const { variables, unread } = this.module;
    const use = variables.useAt(id);
    if (use && unread.holders.has(use.variable)) this.module.wrap(init!, `${HOOKS}.unread(`, ')');
  }
}
