import type { SourceMap } from 'magic-string';
import { Boxes } from './boxes.js';
import { Closures, SELF } from './closures.js';
import { GeneratorFrame, isSettable } from './frames.js';
import { HOOKS, Module, TABLE, type Origin } from './module.js';
import { isFunction, isLoop, type AnyNode, type FunctionNode } from './syntax.js';

export interface CompileOptions {
  /** What the module imports `states/hooks.ts` as. */
  readonly hooks: string;
  /** The URL under which it imports procsync's own modules, if not by name. */
  readonly ownFolder?: string;
  /** Gives the user's own place for a line, from 1, and a column, from 0. */
  readonly originOf: (line: number, column: number) => ReturnType<Origin>;
}

/**
 * Rewrites a JavaScript module so that a search can read its state: what each closure captures, and
 * what each generator holds where it waits. It behaves as before, and keeps its generators.
 */
export function compileForSearch(
  code: string,
  { hooks, ownFolder, originOf }: CompileOptions,
): { code: string; map: SourceMap } {
  const lines = [0, ...Array.from(code.matchAll(/\n/g), ({ index }) => index + 1)];
  const originAt: Origin = (offset) => {
    const line = lines.findLastIndex((start) => start <= offset);
    return originOf(line + 1, offset - lines[line]!);
  };
  const module = new Module(code, originAt, ownFolder);
  const { syntax, variables, text } = module;
  const frames = framesOf(module);
  const framed = { has: (node: AnyNode) => frames.get(node)?.usesThis === true };
  const [boxes, closures] = [new Boxes(module), new Closures(module, framed)];
  for (const node of syntax.nodes) {
    const frame = node.type === 'ThisExpression' && frames.get(closures.ownerOfThis(node));
    if (!frame || frame.unreadable) continue;
    frame.usesThis = true;
    text.update(node.start, node.end, SELF);
  }

  const prologueOf = (node: AnyNode, statements: readonly AnyNode[]): string =>
    closures.prologueOf(statements) + boxes.prologueOf(node);
  for (const node of syntax.nodes) {
    const frame = frames.get(syntax.functionOf(node)!);
    const parent = syntax.parentOf(node);
    if (node.type === 'BlockStatement' && isFunction(parent)) {
      const prologue = prologueOf(parent, node.body);
      const [first, last] = frame?.around(prologue) ?? [prologue, ''];
      text.appendLeft(node.start + 1, first).appendLeft(node.end - 1, last);
    } else if (node.type === 'BlockStatement') {
      const owner = parent.type === 'CatchClause' ? parent : node;
      const given = owner === node ? '' : boxes.prologueOf(owner);
      text.appendLeft(
        node.start + 1,
        given + prologueOf(node, node.body) + (frame?.pointAt(owner) ?? ''),
      );
    } else if (node.type === 'StaticBlock')
      text.appendLeft(code.indexOf('{', node.start) + 1, prologueOf(node, node.body));
    else if (isLoop(node)) {
      const first = boxes.prologueOf(node) + (frame?.pointAt(node) ?? '');
      if (first) module.wrap(node.body, `{${first}`, '}');
    } else if (node.type === 'VariableDeclaration' && node.kind === 'const') unfreeze(module, node);
    boxes.edit(node);
    closures.edit(node);
    frame?.edit(node);
  }

  const trusted = variables.all.filter((each) => module.isStateless(each)).map(({ name }) => name);
  const prologue = prologueOf(syntax.program, syntax.program.body);
  const refusal = variables.globals.includes('Proxy') ? 'the model makes a Proxy' : undefined;
  const table = `${HOOKS}.register(${JSON.stringify(module.table)}, ${JSON.stringify(refusal)})`;
  const start = code.startsWith('#!') ? lines[1]! : 0;
  text.appendLeft(
    start,
    `import * as ${HOOKS} from ${JSON.stringify(hooks)};${HOOKS}.trust(${trusted});${prologue}`,
  );
  text.append(`\nfunction ${TABLE}() { return ${TABLE}.table ??= ${table}; }\n`);
  return { code: text.toString(), map: text.generateMap({ hires: 'boundary' }) };
}

function framesOf(module: Module): Map<AnyNode, GeneratorFrame> {
  const { syntax } = module;
  const bodies = new Map<FunctionNode, AnyNode[]>();
  for (const node of syntax.nodes) {
    const owner = syntax.functionOf(node);
    if (!owner?.generator || owner.async || !syntax.suspends(owner.body)) continue;
    if (!bodies.has(owner)) bodies.set(owner, []);
    bodies.get(owner)!.push(node);
  }
  return new Map(
    [...bodies].map(([owner, nodes]) => [owner, new GeneratorFrame(module, owner, nodes)]),
  );
}

/** A replay sets constants too. One that the model itself assigns must go on throwing. */
function unfreeze(
  { variables, text }: Module,
  node: AnyNode & { type: 'VariableDeclaration' },
): void {
  const declared = variables.all.filter(({ declarator }) =>
    node.declarations.includes(declarator!),
  );
  const isAssigned = declared.some(({ uses }) =>
    uses.some(({ isWrite, isInit }) => isWrite && !isInit),
  );
  if (isAssigned) throw new SyntaxError('A constant is assigned.');
  if (declared.some(isSettable)) text.update(node.start, node.start + 'const'.length, 'let');
}
