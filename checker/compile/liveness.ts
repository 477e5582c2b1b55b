import {
  childrenOf,
  isClass,
  isFunction,
  isLoop,
  type AnyNode,
  type FunctionNode,
  type LoopNode,
  type NodeOf,
} from './syntax.js';
import type { Variable, Variables } from './variables.js';

type Live = ReadonlySet<Variable>;

/** Where a `break` or a `continue` leads. */
interface Target {
  readonly labels: readonly string[];
  readonly node: AnyNode;
  readonly broken: Live;
  readonly continued?: Live;
}

const NONE: Live = new Set();

/**
 * The variables whose values a generator may yet use: after each `yield*`, and at the start of its
 * body, of each loop's body, and of each `catch` and `finally`.
 */
export class Liveness {
  readonly at = new Map<AnyNode, Live>();
  private readonly targets: Target[] = [];
  /** What the handlers and finalizers around here use. An exception can reach them at any moment. */
  private pending: Live = NONE;
  private labels: string[] = [];

  constructor(
    private readonly variables: Variables,
    generator: FunctionNode,
  ) {
    this.note(generator, this.flow(generator.body, NONE));
  }

  private note(node: AnyNode, live: Live): Live {
    this.at.set(node, union(live, this.pending));
    return live;
  }

  /** What is live before `node`, given what is live after it. */
  private flow(node: AnyNode | null | undefined, after: Live): Live {
    if (!node) return after;
    if (isFunction(node) || isClass(node)) {
      const own = this.variables.all.filter(({ id }) => id === node.id);
      const rest = node.type === 'ClassDeclaration' ? without(after, own) : after;
      return union(rest, this.variables.capturesOf(node).variables);
    }
    if (isLoop(node)) return this.loop(node, after);
    switch (node.type) {
      case 'Identifier': {
        const use = this.variables.useAt(node);
        if (!use) return after;
        const { variable, isRead } = use;
        return isRead || variable.isBoxed ? union(after, [variable]) : without(after, [variable]);
      }
      case 'YieldExpression':
        return this.flow(node.argument, this.note(node, after));
      case 'VariableDeclarator':
        return node.init ? this.flow(node.init, this.flow(node.id, after)) : after;
      case 'AssignmentExpression':
        if (node.operator !== '=' || node.left.type === 'MemberExpression')
          return this.flow(node.left, union(after, this.flow(node.right, after)));
        return this.flow(node.right, this.flow(node.left, after));
      case 'AssignmentPattern':
        return union(this.flow(node.left, after), this.flow(node.right, after));
      case 'LogicalExpression':
        return this.flow(node.left, union(after, this.flow(node.right, after)));
      case 'ChainExpression':
        return union(after, this.flow(node.expression, after));
      case 'ConditionalExpression':
      case 'IfStatement': {
        const either = union(this.flow(node.consequent, after), this.flow(node.alternate, after));
        return this.flow(node.test, either);
      }
      case 'ReturnStatement':
      case 'ThrowStatement':
        return this.flow(node.argument, NONE);
      case 'BreakStatement':
      case 'ContinueStatement':
        return this.jump(node);
      case 'LabeledStatement': {
        const labels = (this.labels = [...this.labels, node.label.name]);
        if (!isLoop(node.body) && node.body.type !== 'LabeledStatement') this.labels = [];
        return this.within({ labels, node, broken: after }, () => this.flow(node.body, after));
      }
      case 'SwitchStatement':
        return this.switch(node, after);
      case 'TryStatement':
        return this.try(node, after);
      default:
        return this.sequence(childrenOf(node), after);
    }
  }

  private sequence(nodes: readonly AnyNode[], after: Live): Live {
    return nodes.reduceRight((live, node) => this.flow(node, live), after);
  }

  private loop(node: LoopNode, after: Live): Live {
    const { labels } = this;
    this.labels = [];
    const isForEach = node.type === 'ForInStatement' || node.type === 'ForOfStatement';
    const nextRound = (body: Live): Live => {
      if (!isForEach) return this.flow(node.test, node.test ? union(body, after) : body);
      const { left } = node;
      const target = left.type === 'VariableDeclaration' ? left.declarations[0]!.id : left;
      return union(after, this.flow(target, body));
    };
    let body = NONE;
    for (let size = -1; size !== body.size;) {
      size = body.size;
      const continued = this.flow(
        node.type === 'ForStatement' ? node.update : null,
        nextRound(body),
      );
      const target = { labels, node, broken: after, continued };
      body = union(
        body,
        this.within(target, () => this.flow(node.body, continued)),
      );
    }
    this.note(node, body);
    if (node.type === 'DoWhileStatement') return body;
    const first = isForEach ? node.right : node.type === 'ForStatement' ? node.init : null;
    return this.flow(first, nextRound(body));
  }

  private switch(node: NodeOf<'SwitchStatement'>, after: Live): Live {
    let [next, any] = [after, after];
    this.within({ labels: [], node, broken: after }, () => {
      for (const { consequent } of node.cases.toReversed())
        any = union(any, (next = this.sequence(consequent, next)));
    });
    for (const { test } of node.cases.toReversed()) any = union(any, this.flow(test, any));
    return this.flow(node.discriminant, any);
  }

  private try({ block, handler, finalizer }: NodeOf<'TryStatement'>, after: Live): Live {
    const outer = this.pending;
    let next = after;
    if (finalizer) {
      const exits = this.targets.flatMap(({ broken, continued = NONE }) => [broken, continued]);
      next = this.note(finalizer, this.flow(finalizer, exits.reduce(union, after)));
      this.pending = union(outer, next);
    }
    if (handler) {
      const caught = this.flow(handler.param, this.note(handler, this.flow(handler.body, next)));
      this.pending = union(this.pending, caught);
    }
    const before = union(this.flow(block, next), this.pending);
    this.pending = outer;
    return before;
  }

  private jump({ type, label }: NodeOf<'BreakStatement' | 'ContinueStatement'>): Live {
    const isBreak = type === 'BreakStatement';
    const target = this.targets.findLast(
      ({ labels, node, continued }) =>
        (isBreak || continued) &&
        (label ? labels.includes(label.name) : node.type !== 'LabeledStatement'),
    )!;
    return isBreak ? target.broken : target.continued!;
  }

  private within<Result>(target: Target, analyse: () => Result): Result {
    this.targets.push(target);
    const result = analyse();
    this.targets.pop();
    return result;
  }
}

function union(live: Live, more: Iterable<Variable>): Live {
  return [...more].every((variable) => live.has(variable)) ? live : new Set([...live, ...more]);
}

function without(live: Live, gone: readonly Variable[]): Live {
  return gone.some((each) => live.has(each))
    ? new Set([...live].filter((each) => !gone.includes(each)))
    : live;
}
