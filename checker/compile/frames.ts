import type { Code } from '../states/code.js';
import { SELF } from './closures.js';
import { Liveness } from './liveness.js';
import { HOOKS, type Module } from './module.js';
import { operandsBefore } from './operands.js';
import {
  calleeName,
  childrenOf,
  contains,
  isFunction,
  isLoop,
  type AnyNode,
  type FunctionNode,
  type NodeOf,
} from './syntax.js';
import type { Variable } from './variables.js';

const CONSTRUCTS: Partial<Record<string, string>> = {
  ForInStatement: 'a for … in',
  Super: 'a super',
  ChainExpression: 'a ?.',
  Identifier: 'a variable',
  YieldExpression: 'a yield, or a hidden variable,',
};
const FRAME = '__procsyncFrame';
const ERROR = '__procsyncError';

/** Makes one generator tell its `Frame` where it stands, and what it holds there. */
export class GeneratorFrame {
  /** Why it cannot, if so. */
  unreadable: string | undefined = undefined;
  usesThis = false;
  private readonly liveness: Liveness;
  /** A slot of the frame for each operand, `for … of` and `finally` that waits for a `yield*`. */
  private readonly slots = new Map<AnyNode, number>();
  private readonly held = new Set<AnyNode>();
  private readonly waiting = new Map<AnyNode, number[]>();
  private readonly hasFinally: boolean;

  /** `nodes` are those of its own body, without those of the functions in it. */
  constructor(
    private readonly module: Module,
    private readonly generator: FunctionNode,
    nodes: readonly AnyNode[],
  ) {
    const { syntax } = module;
    this.liveness = new Liveness(module.variables, generator);
    this.hasFinally = nodes.some(
      (each) => each.type === 'TryStatement' && syntax.suspends(each.finalizer),
    );
    for (const node of nodes) {
      const isRefused =
        node.type === 'Super' ||
        module.variables.useAt(node)?.variable.isUnreadable ||
        (node.type === 'Identifier' && node.name === 'arguments') ||
        (node.type === 'VariableDeclaration' && node.kind.includes('using')) ||
        (node.type === 'YieldExpression' && !node.delegate);
      if (isRefused) this.refuse(node);
    }
    for (const [node, live] of this.liveness.at) {
      const place = this.placeOf(node);
      if (node.type === 'YieldExpression') this.waiting.set(node, this.slotsAround(node));
      if (this.inScope(live, place).some((each) => !module.variables.isVisible(each, place)))
        this.refuse(node);
    }
  }

  /** What comes first in its body, and last. `prologue` is what the other passes put first. */
  around(prologue: string): [string, string] {
    const { unreadable, generator, usesThis } = this;
    if (unreadable) return [`${HOOKS}.refuse(${JSON.stringify(unreadable)});${prologue}`, ''];
    return [
      `const ${FRAME} = ${HOOKS}.frame();${usesThis ? `let ${SELF} = this;` : ''} try {${prologue}${FRAME}.enter(${this.accessors(generator)});`,
      `;${FRAME}.complete(0) } catch (${ERROR}) { throw ${FRAME}.complete(-1, ${ERROR}) } finally { ${FRAME}.exit() }`,
    ];
  }

  /** What comes first in the body of a loop, a `catch` or a `finally`. */
  pointAt(node: AnyNode): string {
    const { syntax } = this.module;
    if (this.unreadable || !this.liveness.at.has(node)) return '';
    if (!syntax.suspends(isLoop(node) ? node : syntax.parentOf(node))) return '';
    const isWaiting = node.type === 'BlockStatement' && syntax.suspends(node);
    const keep = isWaiting ? `${FRAME}.keepCompletion(${this.slotOf(node)});` : '';
    return `${keep}${FRAME}.point(${this.accessors(node)});`;
  }

  edit(node: AnyNode): void {
    const { module } = this;
    const { syntax, text } = module;
    if (this.unreadable) return;
    if (node.type === 'YieldExpression') {
      const code = this.accessors(node);
      const slot = [...this.waiting.keys()].indexOf(node);
      module.wrap(node.argument!, `${FRAME}.at(${slot}, ${FRAME}.isKept(${slot}) || (`, '))');
      module.wrap(node, `${FRAME}.back(${slot}, ${FRAME}.begin(${slot}, ${code}) && (`, '))');
    } else if (node.type === 'ReturnStatement') {
      if (node.argument) module.wrap(node.argument, ` ${FRAME}.complete(1, (`, '))');
      else module.wrap(node, `{${FRAME}.complete(1);`, '}');
    } else if (node.type === 'BreakStatement' || node.type === 'ContinueStatement') {
      if (this.hasFinally) module.wrap(node, `{${FRAME}.complete(${node.start});`, '}');
    } else if (node.type === 'TryStatement' && syntax.suspends(node.finalizer)) {
      const tried = { start: node.block.start, end: (node.handler ?? node.block).end };
      const caught = `catch (${ERROR}) { throw ${FRAME}.complete(-1, ${ERROR}) }`;
      module.wrap(tried, node.handler ? '{ try ' : '{ ', `;${FRAME}.complete(0) } ${caught}`);
      const resume = `;${FRAME}.resumeCompletion(${this.slotOf(node.finalizer!)})`;
      text.appendLeft(node.finalizer!.end - 1, resume);
    } else if (node.type === 'ForOfStatement' && syntax.suspends(node.body)) this.editForOf(node);
    else if (node.type === 'AssignmentExpression' && this.slots.has(node.left))
      this.holdOldValue(node);
    if (this.held.has(node)) this.hold(node);
  }

  private hold(node: AnyNode): void {
    const { module } = this;
    const open = `${FRAME}.hold(${this.slotOf(node)}, (`;
    if (node.type === 'SpreadElement') module.wrap(node.argument, open, '))');
    else if (node.type !== 'Property') module.wrap(node, `(${open}`, ')))');
    else {
      const { name } = node.key as NodeOf<'Identifier'>;
      module.wrap(node, `${name}: ${open}{`, `}.${name}))`);
    }
  }

  private editForOf(node: NodeOf<'ForOfStatement'>): void {
    const { right } = node;
    const [slot, view] = [this.slotOf(node), calleeName(right)];
    const isView =
      right.type === 'CallExpression' &&
      right.callee.type === 'MemberExpression' &&
      right.arguments.length === 0 &&
      ['entries', 'keys', 'values'].includes(view!);
    if (!isView) return this.module.wrap(right, `${FRAME}.iterate(${slot}, (`, '))');
    const { object } = right.callee as NodeOf<'MemberExpression'>;
    this.module.wrap(object, `${FRAME}.viewsOf(${slot}, (`, '))');
  }

  /** `total += yield* …` has read `total` before it waits. */
  private holdOldValue({ left, right }: NodeOf<'AssignmentExpression'>): void {
    const { module } = this;
    const valueOf = (node: AnyNode): string =>
      this.held.has(node)
        ? `${FRAME}.held(${this.slotOf(node)})`
        : module.syntax.code.slice(node.start, node.end);
    let old = '';
    if (left.type !== 'MemberExpression')
      old = `${module.nameOf(module.variables.useAt(left)!.variable)}.value`;
    else if (left.computed) old = `${valueOf(left.object)}[${valueOf(left.property)}]`;
    else old = `${valueOf(left.object)}.${valueOf(left.property)}`;
    module.wrap(
      right,
      `(${FRAME}.isRecording && ${FRAME}.hold(${this.slotOf(left)}, ${old}), `,
      ')',
    );
  }

  /** The slots that are in use while a node is evaluated. */
  private slotsAround(node: AnyNode): number[] {
    const { syntax, variables } = this.module;
    const slots: number[] = [];
    let child = node;
    for (const parent of syntax.ancestorsOf(node)) {
      if (parent === this.generator) break;
      const operands = operandsBefore(child, parent, syntax);
      if (!operands || operands.some((each) => each.type === 'Property' && !each.shorthand))
        this.refuse(parent);
      for (const operand of operands ?? []) {
        const variable = variables.useAt(operand)?.variable;
        if (variable && this.module.isStateless(variable)) continue;
        this.held.add(operand);
        slots.push(this.slotOf(operand));
      }
      if (parent.type === 'YieldExpression') this.held.add(node);
      else if (parent.type === 'ForOfStatement' && child === parent.body)
        slots.push(this.slotOf(parent));
      else if (parent.type === 'TryStatement' && child === parent.finalizer)
        slots.push(this.slotOf(child));
      else if (parent.type === 'AssignmentExpression' && child === parent.right) {
        const isShared = variables.useAt(parent.left)?.variable.isBoxed ?? true;
        if (isShared && /^[^=&|?]|^[&|]=/.test(parent.operator))
          slots.push(this.slotOf(parent.left));
      }
      child = parent;
    }
    return slots;
  }

  /** The entry of a place in the table, a function that lists its values, and one that sets them. */
  private accessors(node: AnyNode): string {
    const { module } = this;
    const { syntax, readings, unread } = module;
    const place = this.placeOf(node);
    const live = this.inScope(this.liveness.at.get(node)!, place);
    const isWait = node.type === 'YieldExpression';
    const given = isWait ? this.inScope(this.mentionedIn(node.argument!), place) : [];
    const variables = [...new Set([...live, ...given])];
    const self = this.usesThis ? [SELF] : [];
    const clock = isWait && readings.clockOf(node);
    const ancestors = [node, ...syntax.ancestorsOf(node)].filter((at) =>
      contains(this.generator.body, at),
    );
    const code: Omit<Code, 'serial'> = {
      variables: [
        ...self.map(() => ({ name: 'this' })),
        ...variables.map((each) => module.listed(each)),
      ],
      isInFinally: ancestors.some(
        (at) => (syntax.parentOf(at) as NodeOf<'TryStatement'>).finalizer === at,
      ),
      ...(isWait && {
        live: self.length + live.length,
        given: [...self.keys(), ...given.map((each) => self.length + variables.indexOf(each))],
        operands: this.waiting.get(node)!,
        givenOperands: [...this.held]
          .filter(
            (each) => each.type === 'YieldExpression' && each !== node && contains(node, each),
          )
          .map((each) => this.slotOf(each)),
        clock: clock && readings.isRelative(node) ? clock : undefined,
        where: clock ? module.lineOf(node) : undefined,
        isUnread: unread.has(node),
      }),
    };
    const names = variables.map((each) => module.nameOf(each));
    const settable = live.map((each) => (isSettable(each) ? module.nameOf(each) : ''));
    return `${module.add(code)}, () => [${[...self, ...names]}], (${FRAME}) => { [${[...self, ...settable]}] = ${FRAME} }`;
  }

  /** A node at which the same names can be seen as where the point of `node` is put. */
  private placeOf(node: AnyNode): AnyNode {
    const body = isFunction(node) || isLoop(node) || node.type === 'CatchClause' ? node.body : node;
    if (isLoop(node) || node.type === 'YieldExpression') return body;
    return childrenOf(body)[0] ?? body;
  }

  private inScope(variables: Iterable<Variable>, place: AnyNode): Variable[] {
    return [...variables].filter((variable) => {
      const { block, owner, kind, declarator, id, isBoxed } = variable;
      if (!contains(block, place) || block === place || this.module.isStateless(variable))
        return false;
      const isDeclaredHere = owner === this.generator && (kind === 'let' || kind === 'class');
      return !isDeclaredHere || isBoxed || (declarator ?? id).end <= place.start;
    });
  }

  private mentionedIn(expression: AnyNode): Variable[] {
    return this.module.variables.all.filter(
      ({ uses, id }) =>
        !contains(expression, id) && uses.some(({ node }) => contains(expression, node)),
    );
  }

  private slotOf(node: AnyNode): number {
    if (!this.slots.has(node)) this.slots.set(node, this.slots.size);
    return this.slots.get(node)!;
  }

  private refuse(node: AnyNode): void {
    this.unreadable ??= `a generator${this.module.lineOf(node)} waits beside ${CONSTRUCTS[node.type] ?? 'syntax'} whose state cannot be read`;
  }
}

/** What a module declares has one value for all, so a replay never finds another there. */
export function isSettable({ kind, owner }: Variable): boolean {
  return kind !== 'own name' && kind !== 'import' && owner.type !== 'Program';
}
