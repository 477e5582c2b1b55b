import { instructionsOf, plainName, type Instruction, type IrFunction } from './module.js';
import { itemsOf, namesIn, operandOf } from './syntax.js';

/** Where each value of one function comes from, and what uses it. */
export class Values {
  readonly instructions: readonly Instruction[];
  private readonly sources = new Map<string, Instruction>();
  private readonly users = new Map<string, Instruction[]>();

  constructor(owner: IrFunction) {
    this.instructions = instructionsOf(owner);
    for (const instruction of this.instructions) {
      if (instruction.result) this.sources.set(instruction.result, instruction);
      for (const name of new Set(instruction.uses)) {
        if (!this.users.has(name)) this.users.set(name, []);
        this.users.get(name)!.push(instruction);
      }
    }
  }

  sourceOf(value: string): Instruction | undefined {
    return this.sources.get(value);
  }

  usersOf(value: string | undefined): readonly Instruction[] {
    return this.users.get(value ?? '') ?? [];
  }

  /** The global, the local or the other value into which a pointer points. */
  baseOf(pointer: string): string {
    if (!pointer.startsWith('%')) return globalIn(pointer) ?? pointer;
    const inner = derivedFrom(this.sources.get(pointer));
    return inner === undefined ? pointer : this.baseOf(inner);
  }

  /** What a pointer points to, much as the source has it: `job->length`, `*next`, `frame[…]`. */
  expressionOf(pointer: string): string {
    const source = this.sources.get(pointer);
    const name = plainName(globalIn(pointer) ?? pointer).replace(/\.addr$/, '');
    if (source?.access) return `*${this.expressionOf(source.access.pointer.value)}`;
    const inner = derivedFrom(source);
    if (inner === undefined) return /^[a-z_]/i.test(name) && source?.opcode !== 'call' ? name : '…';
    const whole = this.expressionOf(inner);
    if (/^(\d|arraydecay)/.test(name)) return whole;
    if (/^(arrayidx|add\.ptr|incdec)/.test(name)) return `${whole.replace(/^\*/, '')}[…]`;
    // The compiler numbers a name that a function has used before.
    const field = name.replace(/\d+$/, (digits, at) =>
      this.sources.has(`%${name.slice(0, at)}`) ? '' : digits,
    );
    return whole.startsWith('*') ? `${whole.slice(1)}->${field}` : `${whole}.${field}`;
  }

  isLocal(pointer: string): boolean {
    return this.sources.get(this.baseOf(pointer))?.opcode === 'alloca';
  }

  /** The types of the locals that cannot be kept in registers. */
  localsInMemory(): string[] {
    return this.instructions
      .filter(({ opcode, result }) => opcode === 'alloca' && !this.isPrivate(result!))
      .map(({ rest }) => itemsOf(rest)[0]!);
  }

  /** A local that is only loaded and stored whole, so that no pointer can reach it. */
  isPrivate(pointer: string): boolean {
    return (
      this.sources.get(pointer)?.opcode === 'alloca' &&
      this.usersOf(pointer).every(({ access }) => access && access.value !== pointer)
    );
  }
}

export function globalIn(value: string): string | undefined {
  return namesIn(value).find((name) => name.startsWith('@'));
}

/** The pointer of which an instruction takes a part, or changes the type. */
export function derivedFrom(instruction: Instruction | undefined): string | undefined {
  if (instruction?.opcode === 'getelementptr')
    return operandOf(itemsOf(instruction.rest)[1]!).value;
  return instruction?.opcode === 'bitcast' ? castOperandOf(instruction) : undefined;
}

export function castOperandOf({ rest }: Instruction): string {
  return operandOf(rest.slice(0, rest.lastIndexOf(' to '))).value;
}
