import { parse, type AnyNode, type CallExpression, type Program } from 'acorn';
import type { Site } from '../base/site.js';
import { HOOKS, type Compiled } from './recording.js';
import { InputError } from '../base/input-error.js';

const INCLUDES = /^(loadCapsule|importFile|includeFile|load)$/;
const FUNCTIONS = /^(Function|ArrowFunction)/;

/**
 * Rewrites a script so that every branch, operator and call goes through the sandbox's hooks. A
 * Proxy cannot see `if (unknown)` or `===`; the hooks can. Every line keeps its number.
 */
export function instrument(file: string, text: string, placeOf: (site: Site) => number): Compiled {
  try {
    const program = parse(text, { ecmaVersion: 2015, locations: true, preserveParens: true });
    return { file, ...new Rewriter(text, (at) => placeOf({ file, ...at })).rewrite(program) };
  } catch (error) {
    throw syntaxError(file, text, error);
  }
}

function syntaxError(file: string, text: string, error: unknown): unknown {
  const { message, loc, pos = 0 } = error as Error & { loc?: Omit<Site, 'file'>; pos?: number };
  if (error instanceof RangeError) {
    return new InputError(`${file} nests too deeply to be read.`, 'Split its longest expression.');
  }
  if (!loc) return error;
  const site = { file, line: loc.line, column: loc.column + 1 };
  if (/for\s+$/.test(text.slice(Math.max(0, pos - 20), pos)) && text.startsWith('each', pos)) {
    return new InputError(
      "The script uses 'for each', which only XDCtools' own engine accepts.",
      'Write for (var key in list) and read list[key], which XDCtools accepts too.',
      site,
    );
  }
  const written = text.trimEnd();
  if (pos >= written.length) {
    return new InputError(
      'The script has a syntax error: it ends in the middle of a statement or a block.',
      'Look for a bracket that is never closed, or check that the file is whole.',
      { file, line: written.split('\n').length, column: 1 },
    );
  }
  const reason = message.replace(/ \(\d+:\d+\)$/, '');
  return new InputError(`The script has a syntax error: ${reason}.`, 'Fix that line.', site);
}

class Rewriter {
  private readonly variables = new Set<string>();
  /** Nodes that are assigned to or constructed, and so must stay references. */
  private readonly references = new Set<AnyNode>();
  private depth = 0;

  constructor(
    private readonly text: string,
    private readonly placeOf: (at: Omit<Site, 'file'>) => number,
  ) {}

  rewrite(program: Program): Omit<Compiled, 'file'> {
    const body = this.copy(program);
    const shared = program.body
      .filter((node) => node.type === 'FunctionDeclaration')
      .map(({ id }) => `${HOOKS}.share(${JSON.stringify(id.name)},${id.name});`);
    return { code: shared.join('') + body, variables: [...this.variables] };
  }

  private emit(node: AnyNode): string {
    switch (node.type) {
      case 'IfStatement':
      case 'ConditionalExpression':
        return this.wrapping(node, node.test, 'test');
      case 'WhileStatement':
      case 'DoWhileStatement':
      case 'ForStatement':
        return this.copy(node, (child) =>
          child === node.test
            ? this.hook('again', child, `${HOOKS}.decided()`, this.operand(child))
            : undefined,
        );
      case 'ForInStatement':
        this.references.add(node.left);
        return this.wrapping(node, node.right, 'keys');
      case 'LogicalExpression':
        return this.wrapping(node, node.left, 'test');
      case 'ThrowStatement':
        return this.wrapping(node, node.argument, 'at');
      case 'SwitchStatement': {
        const slot = `${HOOKS}.slots[${this.place(node)}]`;
        return this.copy(node, (child) => {
          if (child === node.discriminant) return `${slot}=(${this.emit(child)}),true`;
          if (child.type !== 'SwitchCase') return undefined;
          return this.copy(child, (part) =>
            part === child.test ? this.hook('matches', node, slot, this.operand(part)) : undefined,
          );
        });
      }
      case 'BinaryExpression':
        return this.hook(
          'binary',
          node,
          `"${node.operator}"`,
          this.list(node, node.left, node.right),
        );
      case 'UnaryExpression': {
        const { operator, argument } = node;
        if (operator === '!') return this.wrapping(node, argument, 'test');
        if (operator === 'delete') this.references.add(argument);
        if (operator === 'delete' || operator === 'void') return this.copy(node);
        if (operator === 'typeof' && argument.type === 'Identifier') {
          const { name } = argument;
          return this.hook('unary', node, '"typeof"', `typeof ${name}=="undefined"?void 0:${name}`);
        }
        return this.hook('unary', node, `"${operator}"`, this.list(node, argument));
      }
      case 'UpdateExpression': {
        this.references.add(node.argument);
        const target = this.rereadable(node.argument);
        if (!target) return this.copy(node);
        const stepped = (by: string): string => this.hook('step', node, target, by);
        const update = `${target}=${stepped(`${node.operator[0]}1`)}`;
        const parts = node.prefix ? [update] : [stepped('0'), update];
        return this.hook('first', node, parts.join() + this.breaks(node.start, node.end));
      }
      case 'AssignmentExpression': {
        const { left, right, operator } = node;
        this.references.add(left);
        const target = operator !== '=' && this.rereadable(left);
        if (!target) return this.wrapping(node, right, 'at', node);
        const operands = `${target},${this.list({ start: left.end, end: node.end }, right)}`;
        return `${target}=${this.hook('binary', node, `"${operator.slice(0, -1)}"`, operands)}`;
      }
      case 'MemberExpression':
        if (this.references.has(node)) this.references.add(node.object);
        if (this.references.has(node) || !node.computed) return this.copy(node);
        return this.hook('index', node, this.list(node, node.object, node.property));
      case 'NewExpression':
        this.references.add(node.callee);
        return this.wrapping(node, node.arguments.at(-1), 'at', node);
      case 'CallExpression':
        return this.call(node);
      case 'VariableDeclarator':
        if (this.depth === 0 && node.id.type === 'Identifier') this.variables.add(node.id.name);
        return this.copy(node);
      default:
        return this.copy(node);
    }
  }

  private call(node: CallExpression): string {
    const { callee, arguments: args } = node;
    if (callee.type === 'Identifier' && callee.name === 'eval') {
      return this.wrapping(node, args[0], 'evaluated');
    }
    const shown = this.text.slice(Math.max(callee.start, callee.end - 60), callee.end);
    const label = JSON.stringify(shown);
    if (callee.type !== 'MemberExpression') {
      return this.hook('call', node, label, this.list(node, callee, ...args));
    }
    return this.hook(
      'method',
      node,
      label,
      this.list(node, callee.object, callee.property, ...args),
    );
  }

  /** `parts` as arguments, with the line breaks that lay between them in `whole`. */
  private list(whole: AnyNode | Pick<AnyNode, 'start' | 'end'>, ...parts: AnyNode[]): string {
    const callee = 'callee' in whole ? whole.callee : undefined;
    const key =
      callee?.type === 'MemberExpression' && !callee.computed ? callee.property : undefined;
    const isInclude = key?.type === 'Identifier' && INCLUDES.test(key.name);
    let end = whole.start;
    const items = parts.map((part) => {
      const breaks = this.breaks(end, part.start);
      end = part.end;
      const source = this.text.slice(part.start, part.end);
      if (part === key) return `${breaks}"${source}"`;
      // In "common\ipc.cfg" the backslash is a Windows separator, and no escape.
      if (isInclude && part.type === 'Literal' && /^['"].*\\/.test(source)) {
        return breaks + source.replace(/\\+(?!['"\n])/g, '/');
      }
      return breaks + this.operand(part);
    });
    return items.join(',') + this.breaks(end, whole.end);
  }

  /** The text of an assignment's target, if reading it a second time has no effect. */
  private rereadable({ start, end }: AnyNode): string | undefined {
    const text = this.text.slice(start, end);
    return /[(=\n]|\+\+|--/.test(text) ? undefined : text;
  }

  private operand(node: AnyNode): string {
    return node.type === 'SequenceExpression' ? `(${this.emit(node)})` : this.emit(node);
  }

  private breaks(start: number, end: number): string {
    return this.text.slice(start, end).replace(/[^\n]+/g, '');
  }

  /** `node` with one of its children passed through a hook. */
  private wrapping(
    node: AnyNode,
    part: AnyNode | null | undefined,
    hook: string,
    at = part,
  ): string {
    return this.copy(node, (child) =>
      child === part ? this.hook(hook, at!, this.operand(child)) : undefined,
    );
  }

  private hook(name: string, at: AnyNode, ...args: string[]): string {
    return ` ${HOOKS}.${name}(${this.place(at)},${args.join(',')})`;
  }

  private place({ loc }: AnyNode): number {
    return this.placeOf({ line: loc!.start.line, column: loc!.start.column + 1 });
  }

  /** The text of `node`, with each child rewritten. */
  private copy(node: AnyNode, special?: (child: AnyNode) => string | undefined): string {
    const nesting = FUNCTIONS.test(node.type) ? 1 : 0;
    this.depth += nesting;
    let [code, end] = ['', node.start];
    for (const child of childrenOf(node)) {
      if (child.start < end) continue;
      code += this.text.slice(end, child.start) + (special?.(child) ?? this.emit(child));
      end = child.end;
    }
    this.depth -= nesting;
    return code + this.text.slice(end, node.end);
  }
}

function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((value): value is AnyNode => typeof (value as AnyNode | null)?.type === 'string')
    .sort((a, b) => a.start - b.start);
}
