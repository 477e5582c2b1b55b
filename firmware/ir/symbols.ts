import { isDefined, plainName } from './module.js';
import type { Instruction, IrFunction, IrSymbol, Module } from './module.js';
import { globalIn, Values } from './values.js';

/** What gives a function a body, if no file of the program does. */
export type Provider = 'binding' | 'libc' | 'refused' | 'stub';

export const MAIN = '@procsync_main';
/** A variable of this name and another keeps that other, which may be a function or a variable. */
export const KEEP = 'procsync_keep_';

/** The same for a function that an `--interrupt` names, if there is one. */
export const RAISE = 'procsync_raise_';

/** The symbols of all the files of one program, as the linker will join them. */
export class Symbols {
  readonly functions: readonly IrFunction[];
  /** Those that can be reached from `main` and from the script. */
  readonly reached = new Set<IrSymbol>();
  /** Those of them that an `--interrupt` names. */
  readonly raised: readonly IrFunction[];
  private readonly external = new Map<string, IrSymbol>();
  private readonly values = new Map<IrFunction, Values>();

  constructor(
    readonly modules: readonly Module[],
    private readonly providerOfName: (name: string) => Provider,
    isScript: (module: Module) => boolean,
  ) {
    const all = modules.flatMap(({ symbols }) => [...symbols.values()]);
    for (const symbol of all) {
      const earlier = this.external.get(symbol.name);
      if (symbol.isExternal && (!earlier || strengthOf(symbol) > strengthOf(earlier)))
        this.external.set(symbol.name, symbol);
    }
    this.functions = all.filter((each) => each.kind === 'function').filter(isDefined);
    this.raised = this.functions.filter(({ name }) =>
      this.external.has(`@${RAISE}${plainName(name)}`),
    );
    for (const symbol of this.raised) this.reached.add(symbol);
    for (const symbol of all) {
      if (isDefined(symbol) && (symbol.name === MAIN || isScript(symbol.module)))
        this.reached.add(this.find(symbol.module, symbol.name)!);
      const kept =
        symbol.name.startsWith(`@${KEEP}`) && this.external.get(symbol.name.replace(KEEP, ''));
      if (kept && isDefined(kept)) this.reached.add(kept);
    }
    for (const symbol of this.reached)
      for (const used of this.usedBy(symbol)) this.reached.add(used);
  }

  /** What a name means in a module: its definition, or else its first declaration. */
  find(module: Module, name: string | undefined): IrSymbol | undefined {
    const own = module.symbols.get(name ?? '');
    return own?.isExternal ? this.external.get(own.name) : own;
  }

  /** None for a call through a pointer, and for assembly. */
  calleeOf({ module }: IrFunction, { call }: Instruction): IrFunction | undefined {
    const symbol = call && this.find(module, globalIn(call.callee));
    return symbol?.kind === 'function' ? symbol : undefined;
  }

  /** None for what is defined, or is LLVM's own. */
  providerOf(symbol: IrSymbol | undefined): Provider | undefined {
    if (!symbol || isDefined(symbol) || symbol.name.startsWith('@llvm.')) return undefined;
    return this.providerOfName(plainName(symbol.name));
  }

  usedBy(symbol: IrSymbol): IrSymbol[] {
    const names =
      symbol.kind === 'variable'
        ? symbol.uses
        : this.valuesOf(symbol).instructions.flatMap(({ uses }) => uses);
    return [...new Set(names)].flatMap((name) => this.find(symbol.module, name) ?? []);
  }

  valuesOf(owner: IrFunction): Values {
    if (!this.values.has(owner)) this.values.set(owner, new Values(owner));
    return this.values.get(owner)!;
  }
}

/** Of several variables with no initial value, the linker keeps the largest. */
function strengthOf(symbol: IrSymbol): number {
  const text = symbol.kind === 'function' ? symbol.heading : symbol.text;
  const size = symbol.kind === 'variable' ? symbol.module.layout.sizeOf(symbol.type) / 2 ** 32 : 0;
  if (!isDefined(symbol)) return size;
  return /^(define|\S+ =) (weak|common) /.test(text) ? 1 + size : 2;
}
