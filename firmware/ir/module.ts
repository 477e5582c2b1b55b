import { hex } from '../../streams/report/text.js';
import type { Unit } from '../image.js';
import { DebugInfo } from './debug-info.js';
import { Layout } from './layout.js';
import { callOf, itemsOf, NAME, namesIn, operandOf, typeAt } from './syntax.js';
import type { CallSyntax, Operand } from './syntax.js';

/** One line of a function, without its metadata. */
export interface Instruction {
  readonly text: string;
  readonly result: string | undefined;
  readonly opcode: string;
  /** What follows the opcode. */
  readonly rest: string;
  readonly uses: readonly string[];
  readonly location: string | undefined;
  readonly call?: CallSyntax;
  /** Of a load or a store. */
  readonly access?: Access;
}

export interface Access {
  readonly type: string;
  readonly pointer: Operand;
  /** None for a load. */
  readonly value: string | undefined;
  readonly isVolatile: boolean;
}

export interface Block {
  readonly label: string;
  readonly instructions: Instruction[];
}

export interface IrFunction {
  readonly kind: 'function';
  readonly module: Module;
  readonly name: string;
  readonly heading: string;
  readonly signature: CallSyntax;
  readonly isExternal: boolean;
  /** None if it is only declared. */
  readonly blocks: Block[];
}

export interface IrVariable {
  readonly kind: 'variable';
  readonly module: Module;
  readonly name: string;
  readonly text: string;
  readonly type: string;
  readonly isExternal: boolean;
  readonly isDefined: boolean;
  readonly isConstant: boolean;
  readonly uses: readonly string[];
  readonly info: string | undefined;
}

export type IrSymbol = IrFunction | IrVariable;

const TYPE = new RegExp(`^(%${NAME}) = type (.*)`);
const VARIABLE = new RegExp(`^(@${NAME}) = ((?:[\\w()]+ )*?)(global|constant) (.*)`);
const LABEL = new RegExp(`^(${NAME}):`);
const INSTRUCTION = new RegExp(`^(?:(%${NAME}) = )?(?:(?:tail|musttail|notail) )?(\\w+) ?(.*)`);
const METADATA = /,? ![\w.]+ !\d+/g;
const IN_BOUNDS = /(getelementptr) inbounds(?: nuw)?/g;
const FIXED_CALLEE = /(?<= call [^@]*)inttoptr \(i32 (-?\d+) to (?:ptr|[^@]*?\)\*)\)(?=\()/;
const LOCAL = /\b(internal|private|available_externally)\b/;

/** The IR of one file, read as far as is needed to rewrite it line by line. */
export class Module {
  /** The target, the types and the attributes, which stay as they are. */
  readonly others: string[] = [];
  readonly symbols = new Map<string, IrSymbol>();
  readonly layout = new Layout();
  readonly debug = new DebugInfo();
  readonly file: string;
  readonly hasOpaquePointers: boolean;

  constructor({ file, ir }: Unit) {
    this.file = file;
    this.hasOpaquePointers = /[ (]ptr [%@n]/.test(ir.replaceAll(/"[^"\n]*"/g, ''));
    let open: IrFunction | undefined;
    // A switch is the one instruction that takes several lines.
    for (const line of ir.replaceAll(/\r?\n(?: {4}(?=i\d)| {2}(?=\]))/g, ' ').split(/\r?\n/)) {
      if (line === '}') open = undefined;
      else if (open) addLine(open.blocks, this.withNamedCallee(line));
      else if (line.startsWith('define ')) open = this.addFunction(line);
      else if (line.startsWith('declare ')) this.addFunction(line);
      else if (line.startsWith('!')) this.debug.add(line);
      else if (!line.startsWith(';')) this.addGlobal(line);
    }
  }

  /** The type of a pointer to `type`. */
  pointerTo(type: string): string {
    return this.hasOpaquePointers ? 'ptr' : `${type}*`;
  }

  private addFunction(line: string): IrFunction {
    const heading = line.replaceAll(METADATA, '').replace(/ \{$/, '');
    const signature = callOf(heading.slice(heading.indexOf(' ') + 1));
    const [name, isExternal] = [signature.callee, !LOCAL.test(heading.split('@')[0]!)];
    const added: IrFunction = {
      kind: 'function',
      module: this,
      name,
      heading,
      signature,
      isExternal,
      blocks: [],
    };
    this.symbols.set(name, added);
    return added;
  }

  /** Code at a fixed address, as in a boot ROM, is a function with no body and that address for a name. */
  private withNamedCallee(line: string): string {
    if (!line.includes('inttoptr (')) return line;
    return line.replace(FIXED_CALLEE, (_, address: string) => {
      const name = `@"${hex(Number(address) >>> 0)}"`;
      this.addFunction(`declare void ${name}()`);
      return name;
    });
  }

  private addGlobal(line: string): void {
    const [, typeName, body] = TYPE.exec(line) ?? [];
    if (typeName) this.layout.define(typeName, body!);
    const [, name, linkage = '', keyword, rest = ''] = VARIABLE.exec(line) ?? [];
    if (!name) return void this.others.push(line);
    this.symbols.set(name, {
      kind: 'variable',
      module: this,
      name,
      text: line.replaceAll(METADATA, ''),
      type: typeAt(rest),
      isExternal: !LOCAL.test(linkage),
      isDefined: !/\bextern(al|_weak)\b/.test(linkage),
      isConstant: keyword === 'constant',
      uses: namesIn(rest).filter((each) => each.startsWith('@')),
      info: /!dbg (!\d+)/.exec(rest)?.[1],
    });
  }
}

export function isDefined(symbol: IrSymbol): boolean {
  return symbol.kind === 'function' ? symbol.blocks.length > 0 : symbol.isDefined;
}

export function instructionsOf({ blocks }: IrFunction): Instruction[] {
  return blocks.flatMap(({ instructions }) => instructions);
}

/** A symbol's name as C has it. */
export function plainName(name: string): string {
  return name.slice(1).replaceAll('"', '');
}

function addLine(blocks: Block[], line: string): void {
  const label = LABEL.exec(line)?.[1];
  if (label !== undefined) return void blocks.push({ label, instructions: [] });
  // The optimiser must not reason from a pointer's being valid, since a wild one is to be reported.
  const text = line.trim().replaceAll(METADATA, '').replaceAll(IN_BOUNDS, '$1');
  const [, result, opcode, rest = ''] = INSTRUCTION.exec(text) ?? [];
  if (opcode === undefined || rest.startsWith('void @llvm.dbg.')) return;
  if (blocks.length === 0) blocks.push({ label: 'entry', instructions: [] });
  blocks.at(-1)!.instructions.push({
    text,
    result,
    opcode,
    rest,
    uses: namesIn(rest),
    location: /!dbg (!\d+)/.exec(line)?.[1],
    ...(opcode === 'call' && { call: callOf(`call ${rest}`) }),
    ...((opcode === 'load' || opcode === 'store') && { access: accessOf(opcode, rest) }),
  });
}

function accessOf(opcode: string, rest: string): Access {
  const [flags] = /^(?:(?:atomic|volatile) )*/.exec(rest)!;
  const [first = '', second = ''] = itemsOf(rest.slice(flags.length));
  return {
    type: typeAt(first),
    pointer: operandOf(second.replace(/ (unordered|monotonic|acquire|release|seq_cst)$/, '')),
    value: opcode === 'store' ? operandOf(first).value : undefined,
    isVolatile: flags !== '',
  };
}
