import type { FunctionInfo } from '../image.js';
import { plainName, type Instruction, type IrFunction, type IrSymbol } from './module.js';
import type { Symbols } from './symbols.js';
import type { UnreadVariables } from './unread.js';
import { castOperandOf, globalIn, type Values } from './values.js';

/** What a function may do to other threads, by symbol. */
export interface Effects {
  readonly reaches: Set<IrSymbol>;
  readonly reads: Set<IrSymbol>;
  readonly writes: Set<IrSymbol | 'any'>;
  readonly signals: Set<IrSymbol | 'any' | 'other cores'>;
  readonly takes: Set<IrSymbol | 'any'>;
  callsPointers?: true;
  asks?: FunctionInfo['asks'];
}

const SIGNALS =
  /^@(procsync_)?((Semaphore|Swi|Event|Mailbox|Hwi|Clock|Timer|SEM|SWI|MBX|PRD)_(i?post\w*|or|inc|dec|andn|start)|(Queue|QUE)_(put\w*|enqueue))$/;
const TAKES =
  /^@(procsync_)?(Semaphore|Event|Mailbox|Queue|SEM|MBX|QUE)_(pend\w*|get\w*|count|dequeue|empty|head)$/;
/** A stub with such a name would fill a buffer that it is given. */
const FILLS = /read|recv|receive|get|transfer|convert/i;
const SENDS = /^@(procsync_)?(MessageQ_put|Notify_sendEvent)$/;

export function effectsOf(owner: IrFunction, symbols: Symbols, unread: UnreadVariables): Effects {
  const values = symbols.valuesOf(owner);
  const find = (name: string | undefined): IrSymbol | undefined => symbols.find(owner.module, name);
  const effects: Effects = {
    reaches: new Set(symbols.usedBy(owner)),
    reads: new Set(),
    writes: new Set(),
    signals: new Set(),
    takes: new Set(),
  };
  for (const symbol of effects.reaches) {
    if (symbol.kind === 'variable')
      for (const used of symbols.usedBy(symbol)) effects.reaches.add(used);
  }
  for (const instruction of values.instructions) {
    const { access, call, result } = instruction;
    const callee = symbols.calleeOf(owner, instruction);
    const provider = symbols.providerOf(callee);
    if (access) {
      const base = values.baseOf(access.pointer.value);
      const variable = find(base);
      if (access.value !== undefined) {
        if (!values.isLocal(base)) effects.writes.add(variable ?? 'any');
      } else if (variable) effects.reads.add(variable);
      const isRegister =
        access.isVolatile && /^inttoptr/.test(values.sourceOf(base)?.opcode ?? base);
      if (values.usersOf(result).length === 0) continue;
      if (symbols.providerOf(variable) === 'stub') effects.asks ??= `the stub ${plainName(base)}`;
      else if (isRegister) effects.asks ??= 'a register';
    }
    if (!call) continue;
    if (!callee) effects.callsPointers = true;
    const given = call.args.map(({ value }) => values.baseOf(value));
    const lent = given.map(find).filter((each) => each?.kind === 'variable' && !each.isConstant);
    const holder = (): IrSymbol | 'any' =>
      find(holderOf(call.args[0]?.value ?? '', values)) ?? 'any';
    const name = callee?.name ?? '';
    if (SIGNALS.test(name)) effects.signals.add(holder());
    else if (TAKES.test(name)) effects.takes.add(holder());
    else if (SENDS.test(name)) effects.signals.add('other cores');
    else {
      for (const variable of lent) effects.reads.add(variable!);
      for (const variable of lent) effects.writes.add(variable!);
    }
    const fills =
      FILLS.test(name) && (lent.length > 0 || given.some((each) => values.isLocal(each)));
    if (provider === 'stub' && (fills || unread.decides(instruction)))
      effects.asks ??= `the stub ${plainName(name)}`;
  }
  // The bodies in our headers only pass on what they are given.
  if (SIGNALS.test(owner.name) || TAKES.test(owner.name)) {
    effects.signals.clear();
    effects.takes.clear();
  }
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
  const handlers = new Set<IrSymbol>([
    ...symbols.functions.filter(isCalledByNobody),
    ...symbols.raised.filter((each) => !named.has(each)),
  ]);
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
