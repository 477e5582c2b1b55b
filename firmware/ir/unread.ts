import { READINGS } from '../calls/cpu-time.js';
import type { Unread } from '../image.js';
import { plainName, type Instruction, type IrFunction, type IrSymbol } from './module.js';
import type { Symbols } from './symbols.js';
import { derivedFrom, globalIn } from './values.js';

/** A global, or the instruction that makes a local, reads a clock or calls a stub. */
type Variable = IrSymbol | Instruction;

const PRINTS =
  /^@(System_a?printf|SYS_printf|f?printf|procsync_log(At)?|LOG_(printf|message|error))$/;
/** These never trap, whatever they are given. */
const ARITHMETIC =
  /^(f?(add|sub|mul)|fdiv|fneg|and|or|xor|shl|[al]shr|[sz]ext|trunc|fpext|fptrunc|[su]itofp)$/;
const SAFE_DIVISION = /^[su](div|rem) .*, [1-9]\d*$/;

/**
 * Finds the counters and the like that decide nothing: all that is loaded from one goes only into
 * a printed line, a stub or another such variable. A search leaves them out of its states.
 */
export class UnreadVariables {
  private readonly levels = new Map<Variable, Unread | 'read'>();
  /** By variable: those whose values go into it. */
  private readonly sources = new Map<Variable, Variable[]>();
  private readonly growing = new Set<Variable>();
  /** The calls of stubs. */
  private readonly answers = new Set<Variable>();

  constructor(private readonly symbols: Symbols) {
    for (const symbol of symbols.reached) {
      if (symbol.kind === 'function') this.scan(symbol);
      else for (const used of symbols.usedBy(symbol)) this.raise(used, 'read');
    }
    for (let isChanged = true; isChanged;) {
      isChanged = false;
      for (const [variable, sources] of this.sources) {
        for (const source of sources)
          isChanged = this.raise(source, this.levels.get(variable) ?? 'printed') || isChanged;
      }
    }
  }

  /** For a load, a store or a reading of a clock. */
  of(owner: IrFunction, instruction: Instruction): Unread | undefined {
    const { access } = instruction;
    const variable = access ? this.variableAt(owner, access.pointer.value) : instruction;
    const level = variable && (this.levels.get(variable) ?? 'printed');
    return level !== 'read' && variable && this.growing.has(variable) ? level : undefined;
  }

  /** Whether what a stub gives at this call may do more than be printed. */
  decides(call: Instruction): boolean {
    return this.levels.get(call) === 'read';
  }

  private scan(owner: IrFunction): void {
    for (const instruction of this.symbols.valuesOf(owner).instructions) {
      const { access, uses } = instruction;
      const within = access?.pointer.value ?? derivedFrom(instruction);
      const stored = access?.value && (globalIn(access.value) ?? access.value);
      for (const name of uses) {
        const isAddress = within !== undefined && name === (globalIn(within) ?? within);
        const variable = this.variableAt(owner, name);
        if (variable && (!isAddress || name === stored)) this.raise(variable, 'read');
      }
      const callee = this.symbols.calleeOf(owner, instruction);
      if (this.symbols.providerOf(callee) === 'binding' && plainName(callee!.name) in READINGS) {
        this.growing.add(instruction);
        this.follow(owner, instruction, instruction);
      }
      if (this.symbols.providerOf(callee) === 'stub') {
        this.answers.add(instruction);
        this.follow(owner, instruction, instruction);
      }
      const variable = access && this.variableAt(owner, access.pointer.value);
      if (!variable) continue;
      if (!/^(i\d+|float|double)$/.test(access.type)) this.raise(variable, 'read');
      else if (access.value === undefined) this.follow(owner, instruction, variable);
    }
  }

  private follow(owner: IrFunction, { result }: Instruction, variable: Variable): void {
    for (const user of this.symbols.valuesOf(owner).usersOf(result)) {
      const { access, opcode, rest } = user;
      const target = access?.value === result && this.variableAt(owner, access!.pointer.value);
      const callee = this.symbols.calleeOf(owner, user);
      const provider = this.symbols.providerOf(callee);
      if (ARITHMETIC.test(opcode) || SAFE_DIVISION.test(`${opcode} ${rest}`))
        this.follow(owner, user, variable);
      else if (target) this.flow(variable, target);
      else if (provider === 'stub') this.raise(variable, 'stubbed');
      else if (provider !== 'binding' || !PRINTS.test(callee!.name) || this.isUsed(owner, user))
        this.raise(variable, 'read');
    }
  }

  private flow(from: Variable, to: Variable): void {
    this.sources.set(to, [...(this.sources.get(to) ?? []), from]);
    if (!this.answers.has(from)) this.growing.add(to);
  }

  private isUsed(owner: IrFunction, { result }: Instruction): boolean {
    return this.symbols.valuesOf(owner).usersOf(result).length > 0;
  }

  private raise(variable: Variable, level: Unread | 'read'): boolean {
    const known = this.levels.get(variable) ?? 'printed';
    if (known === 'read' || known === level || level === 'printed') return false;
    this.levels.set(variable, level);
    return true;
  }

  private variableAt(owner: IrFunction, pointer: string): Variable | undefined {
    const values = this.symbols.valuesOf(owner);
    const base = values.baseOf(pointer);
    if (values.isLocal(base)) return values.sourceOf(base);
    const symbol = this.symbols.find(owner.module, base);
    return symbol?.kind === 'variable' && symbol.isDefined ? symbol : undefined;
  }
}
