import type { FunctionInfo } from '../image.js';
import { plainName, type Instruction, type IrFunction, type IrSymbol } from './module.js';
import type { Symbols } from './symbols.js';
import { castOperandOf, globalIn, type Values } from './values.js';

/** What a function may do to other threads, by symbol. */
export interface Effects {
  readonly reaches: Set<IrSymbol>;
  readonly reads: Set<IrSymbol>;
  readonly writes: Set<IrSymbol>;
  readonly signals: Set<IrSymbol | 'any' | 'other cores'>;
  asks?: FunctionInfo['asks'];
}

const SIGNALS =
  /^@(procsync_)?((Semaphore|Swi|Event|Mailbox|Hwi|Clock|Timer|SEM|SWI|MBX|PRD)_(i?post\w*|or|inc|dec|andn|start)|(Mailbox|MBX)_pend)$/;
const SENDS = /^@(procsync_)?(MessageQ_put|Notify_sendEvent)$/;

export function effectsOf(owner: IrFunction, symbols: Symbols): Effects {
  const values = symbols.valuesOf(owner);
  const find = (name: string | undefined): IrSymbol | undefined => symbols.find(owner.module, name);
  const effects: Effects = {
    reaches: new Set(symbols.usedBy(owner)),
    reads: new Set(),
    writes: new Set(),
    signals: new Set(),
  };
  for (const symbol of effects.reaches) {
    if (symbol.kind === 'variable')
      for (const used of symbols.usedBy(symbol)) effects.reaches.add(used);
  }
  for (const instruction of values.instructions) {
    const { access, call, result } = instruction;
    const variable = access && find(values.baseOf(access.pointer.value));
    if (variable) (access.value === undefined ? effects.reads : effects.writes).add(variable);
    const callee = symbols.calleeOf(owner, instruction);
    if (callee && SIGNALS.test(callee.name))
      effects.signals.add(find(holderOf(call!.args[0]?.value ?? '', values)) ?? 'any');
    if (callee && SENDS.test(callee.name)) effects.signals.add('other cores');
    const asked =
      access?.value === undefined && values.usersOf(result).length > 0 && (callee ?? variable);
    if (asked && symbols.providerOf(asked) === 'stub') effects.asks ??= plainName(asked.name);
  }
  // The bodies in our headers only pass on what they are given.
  if (SIGNALS.test(owner.name)) effects.signals.clear();
  return effects;
}

/**
 * The functions that hardware or an absent driver could call: those that take and give nothing and
 * that nothing names, and those whose address goes to a stub, or lies where only a stub could use it.
 */
export function handlersIn(symbols: Symbols): Set<IrSymbol> {
  const all = symbols.modules.flatMap((module) => [...module.symbols.values()]);
  const named = new Set(all.flatMap((symbol) => symbols.usedBy(symbol)));
  const isCalledByNobody = (each: IrFunction): boolean =>
    !symbols.reached.has(each) &&
    !named.has(each) &&
    each.isExternal &&
    each.signature.returns === 'void' &&
    each.signature.args.length === 0;
  const handlers = new Set<IrSymbol>(symbols.functions.filter(isCalledByNobody));
  const add = (symbol: IrSymbol | undefined): void => {
    if (!symbol || handlers.has(symbol)) return;
    handlers.add(symbol);
    if (symbol.kind === 'variable') symbols.usedBy(symbol).forEach(add);
  };
  for (const symbol of all) {
    const isTable =
      symbol.kind === 'variable' && symbols.find(symbol.module, symbol.name) === symbol;
    if (isTable && !symbols.reached.has(symbol)) add(symbol);
  }
  for (const owner of symbols.functions) {
    const values = symbols.valuesOf(owner);
    const find = (value: string): IrSymbol | undefined =>
      symbols.find(owner.module, values.baseOf(value));
    const given = values.instructions
      .filter((each) => symbols.providerOf(symbols.calleeOf(owner, each)) === 'stub')
      .flatMap(({ call }) => call!.args.map(({ value }) => values.baseOf(value)));
    for (const value of given) add(find(value));
    for (const { access } of values.instructions) {
      if (access?.value === undefined) continue;
      const base = values.baseOf(access.pointer.value);
      const isHardware = access.isVolatile || symbols.providerOf(find(base)) === 'stub';
      if (isHardware || given.includes(base))
        add(symbols.find(owner.module, globalIn(access.value)));
    }
  }
  return handlers;
}

/** The variable, or the field, into which the result of a call goes. */
export function assignedBy({ result }: Instruction, values: Values): string | undefined {
  for (const user of values.usersOf(result)) {
    if (user.opcode === 'bitcast') return assignedBy(user, values);
    const pointer = user.access?.value === result && user.access!.pointer.value;
    if (!pointer) continue;
    const isField =
      values.sourceOf(pointer)?.opcode === 'getelementptr' && !/^%(arrayidx|\d)/.test(pointer);
    const name = plainName(isField ? pointer : values.baseOf(pointer));
    if (/^[a-z_]/i.test(name) && name !== 'retval')
      return name
        .replace(/\.addr$/, '')
        .split('.')
        .at(-1);
  }
  return undefined;
}

/** The global from which a handle is loaded, or whose address it is. */
function holderOf(value: string, values: Values): string | undefined {
  const base = values.baseOf(value);
  const source = values.sourceOf(base);
  if (!source) return globalIn(base);
  if (source.opcode === 'inttoptr') return holderOf(castOperandOf(source), values);
  if (source.access) return globalIn(values.baseOf(source.access.pointer.value));
  const isHandleOf = /_handle$/.test(source.call?.callee ?? '');
  return isHandleOf ? holderOf(source.call!.args[0]!.value, values) : undefined;
}
