import type { Point } from '../image.js';
import { assignedBy } from './effects.js';
import { successorsOf } from './futures.js';
import { hookCall, roundCall } from './hooks.js';
import { plainName, type Access, type Instruction, type IrFunction } from './module.js';
import type { Symbols } from './symbols.js';
import { isPointer, itemsOf, operandOf, typeAt, type CallSyntax, type Operand } from './syntax.js';
import type { UnreadVariables } from './unread.js';
import type { Values } from './values.js';

export type Details = Omit<Point, 'function' | 'file' | 'line' | 'column' | 'future' | 'loop'> & {
  /** The name of what an access points into. */
  readonly base?: string;
};

/** Numbers a point of the function. */
export type AddPoint = (instruction: Instruction, block: number, details: Details) => number;

const MEMORY_CALL = /^@(?:llvm\.)?mem(cpy|move|set)(\.|$)/;

/** Rewrites one function so that it comes to the runtime for each access, call and long loop. */
export class Rewriter {
  private readonly lines: string[] = [];
  private readonly values: Values;
  private temporaries = 0;
  private point!: (details?: Details) => number;

  constructor(
    private readonly owner: IrFunction,
    private readonly symbols: Symbols,
    private readonly unread: UnreadVariables,
  ) {
    this.values = symbols.valuesOf(owner);
  }

  rewrite(addPoint: AddPoint): string[] {
    const { lines, owner } = this;
    const passed = new Set<string>();
    let hasFrame = this.values.localsInMemory().length > 0;
    owner.blocks.forEach((block, index) => {
      passed.add(block.label);
      lines.push(`${block.label}:`);
      for (const instruction of block.instructions) {
        this.point = (details = {}) => addPoint(instruction, index, details);
        if (hasFrame && instruction.location) {
          lines.push(hookCall('grow', 0, this.point()));
          hasFrame = false;
        }
        const isLast = instruction === block.instructions.at(-1);
        if (isLast && successorsOf(block).some((label) => passed.has(label)))
          lines.push(roundCall(this.point()));
        if (!this.replace(instruction)) lines.push(instruction.text);
      }
    });
    return [`${owner.heading} {`, ...lines, '}'];
  }

  /** False if the instruction itself is still to be written. */
  private replace(instruction: Instruction): boolean {
    const { access, call, opcode, rest } = instruction;
    if (access) return this.access(instruction, access);
    if (call) return this.call(instruction, call);
    if (opcode === 'atomicrmw' || opcode === 'cmpxchg')
      this.lend(
        operandOf(
          itemsOf(rest)[0]!.replace(
            opcode === 'cmpxchg' ? /^(weak |volatile )*/ : /^(volatile )?\w+ /,
            '',
          ),
        ),
      );
    if (/^[su](div|rem)$/.test(opcode) && !/, -?[1-9]\d*$/.test(rest)) {
      const [dividend = '', divisor] = itemsOf(rest.replace('exact ', ''));
      const isZero = this.emit(`icmp eq ${typeAt(dividend)} ${divisor}, 0`);
      this.lines.push(
        hookCall('divide', this.cast({ type: 'i1', value: isZero }, 'i32'), this.point()),
      );
    }
    const [type = '', count = ''] = opcode === 'alloca' ? itemsOf(rest) : [];
    if (count.startsWith('i32 ')) {
      const bytes = this.emit(`mul ${count}, ${this.owner.module.layout.sizeOf(type)}`);
      this.lines.push(hookCall('grow', bytes, this.point()));
    }
    return false;
  }

  private access(instruction: Instruction, { type, pointer, value, isVolatile }: Access): boolean {
    const unread = this.unread.of(this.owner, instruction);
    if (!unread && this.values.isPrivate(pointer.value)) return false;
    const bits = isPointer(type) ? 32 : ({ float: 32, double: 64 }[type] ?? Number(type.slice(1)));
    if (!(bits <= 64)) return (this.lend(pointer), false);
    const size = Math.ceil(bits / 8);
    const base = this.values.baseOf(pointer.value);
    const expression = base.startsWith('@') ? undefined : this.values.expressionOf(pointer.value);
    const point = this.point({
      size,
      isWide: type === 'i64' || undefined,
      base,
      expression,
      unread,
      isVolatile: isVolatile || undefined,
    });
    const width = bits > 32 ? 64 : 32;
    const address = this.convert(pointer, 'i32');
    if (/^%(arrayidx|add\.ptr)/.test(pointer.value)) this.keepWithinLocal(pointer, address, size);
    if (value === undefined) {
      const loaded = this.emit(hookCall(`load${width}`, address, point));
      this.cast({ type: `i${width}`, value: loaded }, type, instruction.result);
    } else {
      const stored = this.convert({ type, value }, `i${width}`);
      this.lines.push(hookCall(`store${width}`, address, stored, point));
    }
    return true;
  }

  /** The runtime knows the bounds of a global and of a block, but not those of a local. */
  private keepWithinLocal({ value }: Operand, address: string, size: number | string): void {
    const { values, owner } = this;
    if (!values.isLocal(value)) return;
    const base = values.baseOf(value);
    const [type = '', count = ''] = itemsOf(values.sourceOf(base)!.rest);
    if (count.startsWith('i32 ')) return;
    const start = this.convert({ type: owner.module.pointerTo(type), value: base }, 'i32');
    const point = this.point({
      size: owner.module.layout.sizeOf(type),
      expression: plainName(base),
    });
    this.lines.push(hookCall('index', this.emit(`sub i32 ${address}, ${start}`), size, point));
  }

  private call(instruction: Instruction, call: CallSyntax): boolean {
    if (/ asm /.test(instruction.text.split('"')[0]!)) return this.giveZero(instruction, call);
    const callee = this.symbols.calleeOf(this.owner, instruction);
    const provider = this.symbols.providerOf(callee);
    const isOurs = provider !== undefined || callee?.name.startsWith('@llvm.');
    const memoryCall = isOurs && MEMORY_CALL.exec(callee!.name)?.[1];
    if (memoryCall && call.args.length >= 3)
      return this.move(instruction, call, memoryCall === 'set');
    if (isOurs && !provider) return false;
    if (provider && provider !== 'libc') return this.callOut(instruction, call, callee!);
    if (provider) for (const arg of call.args) if (isPointer(arg.type)) this.lend(arg);
    const isDirect =
      call.callee === callee?.name &&
      signatureOf(call, call.fixed) === signatureOf(callee.signature, parametersOf(callee));
    if (isDirect && provider) return false;
    // Through the table, whose entries all take any arguments. The optimiser cannot see past the hook.
    const parameters = call.fixed ?? call.args.map(({ type }) => type);
    const type = this.owner.module.pointerTo(`${call.returns} (${parameters.join(', ')})`);
    const target = isDirect ? '1' : this.convert({ type, value: call.callee }, 'i32');
    const pointer = this.emit(
      hookCall('push', target, this.point({ assigned: assignedBy(instruction, this.values) })),
    );
    const text = call.withCallee(
      isDirect ? call.callee : this.convert({ type: 'i32', value: pointer }, type),
    );
    this.lines.push(instruction.result ? `${instruction.result} = ${text}` : text, hookCall('pop'));
    return true;
  }

  private move({ result }: Instruction, { args, returns }: CallSyntax, isFill: boolean): boolean {
    const [to, from, size] = args.slice(0, 3).map((arg) => this.convert(arg, 'i32'));
    this.keepWithinLocal(args[0]!, to!, size!);
    this.lines.push(hookCall(isFill ? 'fill' : 'copy', to!, from!, size!, this.point()));
    if (result) this.cast({ type: 'i32', value: to! }, returns, result);
    return true;
  }

  /** A call of a function with no body, whose result comes back as a double. */
  private callOut(instruction: Instruction, call: CallSyntax, callee: IrFunction): boolean {
    const { result } = instruction;
    const letters = call.args.map((arg) => this.pass(arg));
    const point = this.point({
      callee: plainName(callee.name),
      args: letters.join(''),
      unread: this.unread.of(this.owner, instruction),
      isUsed: this.values.usersOf(result).length > 0 || undefined,
      assigned: assignedBy(instruction, this.values),
    });
    const value = this.emit(hookCall('call', point));
    if (!result) return true;
    if (call.returns === 'float') this.lines.push(`${result} = fptrunc double ${value} to float`);
    else if (call.returns === 'double') this.cast({ type: 'double', value }, 'double', result);
    else if (!isPointer(call.returns) && !/^i\d\d?$/.test(call.returns))
      this.giveZero(instruction, call);
    else
      this.cast(
        { type: 'i64', value: this.emit(`fptosi double ${value} to i64`) },
        call.returns,
        result,
      );
    return true;
  }

  private pass({ type, value, text }: CallSyntax['args'][number]): string {
    const letter = type === 'i64' ? 'l' : /^(float|double|fp128)$/.test(type) ? 'd' : 'i';
    const widening = { float: 'fpext', fp128: 'fptrunc' }[type];
    let passed = value;
    if (widening) passed = this.emit(`${widening} ${type} ${value} to double`);
    else if (/^i(8|16) .*signext/.test(text)) passed = this.emit(`sext ${type} ${value} to i32`);
    else if (letter === 'i')
      passed = isPointer(type) || /^i\d+$/.test(type) ? this.convert({ type, value }, 'i32') : '0';
    this.lines.push(hookCall(`argument_${letter}`, passed));
    return letter;
  }

  private giveZero({ result }: Instruction, { returns }: CallSyntax): boolean {
    if (result) this.lines.push(`${result} = freeze ${returns} zeroinitializer`);
    return true;
  }

  /** Code that is not instrumented is about to use a pointer. */
  private lend(pointer: Operand): void {
    this.lines.push(hookCall('lend', this.convert(pointer, 'i32'), this.point()));
  }

  private convert(operand: Operand, type: string): string {
    return operand.type === type ? operand.value : this.cast(operand, type);
  }

  /** It keeps the bits, as many as fit. */
  private cast({ type: from, value }: Operand, to: string, result?: string): string {
    const [a = NaN, b = NaN] = [from, to].map((type) => Number(/^i(\d+)$/.exec(type)?.[1]));
    let opcode = a < b ? 'zext' : a > b ? 'trunc' : 'bitcast';
    if (isPointer(from) !== isPointer(to)) opcode = isPointer(from) ? 'ptrtoint' : 'inttoptr';
    return this.emit(`${opcode} ${from} ${value} to ${to}`, result);
  }

  private emit(text: string, result: string = `%procsync.${this.temporaries++}`): string {
    this.lines.push(`${result} = ${text}`);
    return result;
  }
}

function parametersOf({ signature }: IrFunction): string[] {
  return signature.args.map(({ type }) => type);
}

/** As wasm has it, where a pointer is an integer. */
function signatureOf({ returns, args }: CallSyntax, fixed: readonly string[] | undefined): string {
  const types = [returns, ...(fixed ?? args.map(({ type }) => type))];
  return types.map((type) => (isPointer(type) ? 'i32' : type)).join();
}
