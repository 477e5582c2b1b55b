import { calleeName, type AnyNode, type Syntax } from './syntax.js';
import type { Use, Variable, Variables } from './variables.js';

const HOLDERS = new Set<string | undefined>(['shared', 'mailbox']);
const GIVES = new Set<string | undefined>(['read', 'pend']);
const TAKES = new Set<string | undefined>(['write', 'post']);
/** These only make a new value of their operands. */
const COMBINES = /^(Binary|Unary|Array|Object)Expression$|^TemplateLiteral$/;

/**
 * Finds the values that decide nothing, as a count of frames that is only passed on or printed. They
 * stay out of a state. A value is such if it flows only into others that are, or into a message.
 */
export class Unread {
  readonly variables: Set<Variable>;
  /** Variables that name a shared variable or a mailbox, whose content is unread. */
  readonly holders: Set<Variable>;

  constructor(
    private readonly syntax: Syntax,
    private readonly known: Variables,
  ) {
    const candidates = known.all.filter(
      ({ kind, declarator }) =>
        kind !== 'import' && kind !== 'own name' && !(declarator && syntax.isExported(declarator)),
    );
    this.variables = new Set(
      candidates.filter(({ kind }) => kind !== 'function' && kind !== 'class'),
    );
    this.holders = new Set(
      candidates.filter(
        ({ id, declarator }) => declarator?.id === id && HOLDERS.has(calleeName(declarator.init)),
      ),
    );
    for (let size = -1; size !== this.variables.size + this.holders.size;) {
      size = this.variables.size + this.holders.size;
      for (const variable of this.variables)
        if (variable.uses.some((use) => this.decides(use))) this.variables.delete(variable);
      for (const holder of this.holders)
        if (holder.uses.some((use) => this.revealsContent(use))) this.holders.delete(holder);
    }
  }

  /** Whether the value of an expression has no bearing on what the model does. */
  has(node: AnyNode): boolean {
    const parent = this.syntax.parentOf(node);
    if (COMBINES.test(parent.type)) return this.has(parent);
    switch (parent.type) {
      case 'ExpressionStatement':
        return true;
      case 'ForStatement':
        return parent.test !== node;
      case 'SequenceExpression':
        return parent.expressions.at(-1) !== node || this.has(parent);
      case 'UpdateExpression':
        return this.has(parent);
      case 'Property':
        return parent.value === node && this.has(this.syntax.parentOf(parent));
      case 'VariableDeclarator':
        return this.isUnread(parent.id);
      case 'AssignmentExpression':
        return !/[&|?]{2}/.test(parent.operator) && this.isUnread(parent.left) && this.has(parent);
      case 'CallExpression':
        return parent.callee !== node && this.isUnreadArgument(parent, node);
      default:
        return false;
    }
  }

  private decides({ node, isRead }: Use): boolean {
    return isRead && !this.has(node) && !this.isInMessage(node);
  }

  private isUnread(target: AnyNode): boolean {
    const use = this.known.useAt(target);
    return use !== undefined && this.variables.has(use.variable);
  }

  private isUnreadArgument(call: AnyNode & { type: 'CallExpression' }, argument: AnyNode): boolean {
    const { callee } = call;
    if (callee.type !== 'MemberExpression' || callee.object.type !== 'Identifier') return false;
    const owner = this.known.useAt(callee.object)?.variable;
    if (!owner) return callee.object.name === 'console';
    return this.holders.has(owner) && TAKES.has(calleeName(call)) && call.arguments[0] === argument;
  }

  /** The text of an error matters only to a `catch`. */
  private isInMessage(node: AnyNode): boolean {
    const [text, error, statement] = this.syntax.ancestorsOf(node);
    if (text?.type !== 'TemplateLiteral') return false;
    const isThrown = error!.type === 'NewExpression' && statement?.type === 'ThrowStatement';
    return (
      (isThrown || this.isMessageOfAssert(error!, text)) &&
      !this.syntax.nodes.some((each) => each.type === 'CatchClause' && each.param)
    );
  }

  private isMessageOfAssert(call: AnyNode, text: AnyNode): boolean {
    if (call.type !== 'CallExpression') return false;
    const owner = call.callee.type === 'MemberExpression' ? call.callee.object : call.callee;
    const { kind, name = '' } = this.known.useAt(owner)?.variable ?? {};
    const place = calleeName(call)?.endsWith('qual') ? 2 : 1;
    const isCheck = owner === call.callee || place === 2 || calleeName(call) === 'ok';
    return (
      kind === 'import' && /^assert\d*$/.test(name) && isCheck && call.arguments[place] === text
    );
  }

  private revealsContent({ node, isInit }: Use): boolean {
    if (isInit) return false;
    const [member, call, wait] = this.syntax.ancestorsOf(node);
    if (call?.type !== 'CallExpression' || call.callee !== member) return true;
    if (member!.type !== 'MemberExpression' || member!.object !== node) return true;
    if (TAKES.has(calleeName(call))) return false;
    return !(GIVES.has(calleeName(call)) && wait!.type === 'YieldExpression' && this.has(wait!));
  }
}
