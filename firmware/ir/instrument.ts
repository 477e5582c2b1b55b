import { briefly } from '../../base/errors.js';
import { InputError } from '../../base/input-error.js';
import type { Site } from '../../base/site.js';
import { ANY_OBJECT, OTHER_CORES } from '../image.js';
import type { FunctionInfo, Image, Point, Shape, Stub, Unit, VariableInfo } from '../image.js';
import { effectsOf, handlersIn } from './effects.js';
import { entriesModule, type Thunk } from './entries.js';
import { Futures } from './futures.js';
import { hookDeclarations, MOST_ARGUMENTS, tableName } from './hooks.js';
import { isDefined, Module, plainName } from './module.js';
import type { IrFunction, IrSymbol, IrVariable } from './module.js';
import { Rewriter } from './rewrite.js';
import { MAIN, Symbols, type Provider } from './symbols.js';
import { UnreadVariables } from './unread.js';

export interface Surroundings {
  providerOf(name: string): Provider;
  /** The file is one of our headers, or was made from the script. */
  isOwn(file: string): boolean;
}

/** The modules to compile and link, and all that the runtime must know of them. */
export interface Instrumented extends Omit<Image, 'wasm'> {
  readonly modules: readonly string[];
}

/** libc takes its memory through these too. */
const ALLOCATORS = { '@malloc': 1, '@calloc': 2, '@realloc': 2, '@free': 1 } as const;
/** For an undefined array whose declaration gives no length. */
const UNKNOWN_SIZE = 4096;
/** A return address and one saved register. */
const LEAST_FRAME = 8;

export function instrument(units: readonly Unit[], surroundings: Surroundings): Instrumented {
  return new Instrumenter(
    units.map((unit) => new Module(unit)),
    surroundings,
  ).result();
}

class Instrumenter {
  private readonly symbols: Symbols;
  private readonly futures: Futures;
  private readonly unread: UnreadVariables;
  private readonly functions = new Map<IrSymbol, number>();
  private readonly variables = new Map<IrSymbol, number>();
  private readonly files = new Map<string, number>();
  private readonly points: Point[] = [];
  private readonly shapes: Shape[] = [];
  /** What is used other than by being called, and where each undefined symbol is first used. */
  private readonly pointedTo = new Set<IrSymbol>();
  private readonly firstUses = new Map<IrSymbol, Site | undefined>();

  constructor(
    private readonly modules: readonly Module[],
    private readonly surroundings: Surroundings,
  ) {
    const { providerOf, isOwn } = surroundings;
    const symbols = (this.symbols = new Symbols(modules, providerOf, ({ file }) => isOwn(file)));
    this.futures = new Futures(symbols);
    this.unread = new UnreadVariables(symbols);
    for (const symbol of [...symbols.functions, ...symbols.reached]) {
      const list = symbol.kind === 'function' ? this.functions : this.variables;
      const isLibrary = symbol.kind === 'variable' && symbols.providerOf(symbol) === 'libc';
      if (!list.has(symbol) && !isLibrary && !symbol.name.startsWith('@llvm.'))
        list.set(symbol, list.size);
    }
    for (const symbol of symbols.reached) this.noteUses(symbol);
    for (const symbol of symbols.raised) this.pointedTo.add(symbol);
  }

  result(): Instrumented {
    const { symbols, modules, points, shapes } = this;
    this.refuseUnknownCalls();
    const tables = modules.map((module) => ({
      variables: [...this.variables.keys()].filter((each) => each.module === module),
      functions: [...this.functions.keys()].filter(
        (each) => each.module === module && (this.pointedTo.has(each) || each.name === MAIN),
      ),
    }));
    const texts = modules.map((module, i) =>
      this.textOf(module, i, [...tables[i]!.variables, ...tables[i]!.functions]),
    );
    const variables = [...this.variables.keys()].map((each) => this.variableOf(each as IrVariable));
    const undefinedVariables = [...this.variables].flatMap(([symbol, i]) =>
      isDefined(symbol) ? [] : { name: symbol.name, size: variables[i]!.size },
    );
    const handlers = handlersIn(symbols);
    return {
      modules: [...texts, entriesModule(modules[0]!, this.thunks(), undefinedVariables)],
      stubs: this.undefinedWith('stub').map((symbol): Stub => {
        return {
          kind: symbol.kind,
          name: plainName(symbol.name),
          site: this.firstUses.get(symbol),
        };
      }),
      files: [...this.files.keys()],
      points,
      functions: [...this.functions.keys()].map((each) =>
        this.functionOf(each as IrFunction, handlers.has(each)),
      ),
      variables,
      shapes,
      tables: tables.map((table) => ({
        variables: numbersOf(table.variables, this.variables),
        functions: numbersOf(table.functions, this.functions),
      })),
    };
  }

  private noteUses(owner: IrSymbol): void {
    const { symbols, firstUses, pointedTo } = this;
    if (owner.kind === 'variable')
      return symbols.usedBy(owner).forEach((each) => pointedTo.add(each));
    for (const instruction of symbols.valuesOf(owner).instructions) {
      const used = instruction.uses.flatMap((name) => symbols.find(owner.module, name) ?? []);
      const isCall = symbols.calleeOf(owner, instruction) !== undefined;
      for (const symbol of used.slice(Number(isCall))) pointedTo.add(symbol);
      for (const symbol of used) {
        if (!isDefined(symbol) && !firstUses.get(symbol))
          firstUses.set(symbol, this.userSite(owner.module.debug.siteOf(instruction.location)));
      }
    }
  }

  private undefinedWith(provider: Provider): IrSymbol[] {
    return [...this.symbols.reached].filter((each) => this.symbols.providerOf(each) === provider);
  }

  private refuseUnknownCalls(): void {
    const refused = this.undefinedWith('refused');
    if (refused.length === 0) return;
    const names = briefly(refused.map(({ name }) => plainName(name)));
    throw new InputError(
      `The program uses ${names}, which procsync does not have. A part of the kernel is never stubbed.`,
      'See that its header is included. If it is, leave the call out with #ifndef PROCSYNC, or define it in C.',
      this.firstUses.get(refused[0]!),
    );
  }

  private textOf(module: Module, index: number, table: readonly IrSymbol[]): string {
    const addresses = table.map((symbol) => {
      const type = symbol.kind === 'variable' ? symbol.type : typeOf(symbol);
      return `i32 ptrtoint (${module.pointerTo(type)} ${symbol.name} to i32)`;
    });
    return [
      ...module.others,
      ...[...module.symbols.values()].flatMap((symbol) => this.linesOf(symbol)),
      `@${tableName(index)} = constant [${table.length + 1} x i32] [${[...addresses, 'i32 0'].join(', ')}]`,
      ...hookDeclarations(module),
    ].join('\n');
  }

  private linesOf(symbol: IrSymbol): string[] {
    if (symbol.kind === 'variable') {
      // WebAssembly has no common symbols, which is what C's variables with no initial value are.
      const isChosen = this.symbols.find(symbol.module, symbol.name) === symbol;
      return [symbol.text.replace(/(?<=^\S+ = )common /, isChosen ? '' : 'weak ')];
    }
    if (!isDefined(symbol)) return symbol.name.startsWith('@llvm.dbg.') ? [] : [symbol.heading];
    if (!this.symbols.reached.has(symbol)) return [`${symbol.heading} {`, 'unreachable', '}'];
    const { files, points } = this;
    const futures = this.futures.of(symbol);
    const loops = this.futures.loopsOf(symbol);
    let site: Site | undefined;
    return new Rewriter(symbol, this.symbols, this.unread).rewrite(
      ({ location }, block, { base, ...details }) => {
        site = symbol.module.debug.siteOf(location) ?? site;
        const { file, line = 0, column = 0 } = this.userSite(site) ?? {};
        if (file !== undefined && !files.has(file)) files.set(file, files.size);
        const place = {
          function: this.functions.get(symbol)!,
          file: files.get(file!),
          line,
          column,
        };
        const future = futures.get(symbol.blocks[block]!)!;
        const variable = this.variables.get(this.symbols.find(symbol.module, base)!);
        const loop = loops.get(symbol.blocks[block]!);
        return points.push({ ...place, future, loop, variable, ...details }) - 1;
      },
    );
  }

  private thunks(): Thunk[] {
    const all = this.modules.flatMap(({ symbols }) => [...symbols.values()]);
    const arities = new Map<string, number>();
    for (const symbol of [...this.undefinedWith('binding'), ...this.undefinedWith('stub')])
      if (symbol.kind === 'function' && this.pointedTo.has(symbol))
        arities.set(symbol.name, MOST_ARGUMENTS);
    for (const [name, arity] of Object.entries(ALLOCATORS))
      if (!all.some((each) => each.name === name && isDefined(each))) arities.set(name, arity);
    return Array.from(arities, ([name, arity]) => {
      const details = { callee: plainName(name), args: 'i'.repeat(arity), isUsed: true } as const;
      const place = { function: -1, line: 0, column: 0, future: 'returns' } as const;
      return { name, arity, point: this.points.push({ ...place, ...details }) - 1 };
    });
  }

  private functionOf(owner: IrFunction, isHandler: boolean): FunctionInfo {
    const { reaches, reads, writes, signals, takes, callsPointers, asks } = effectsOf(
      owner,
      this.symbols,
      this.unread,
    );
    const numberOf = (each: IrSymbol | 'any' | 'other cores'): number =>
      each === 'other cores' ? OTHER_CORES : (this.variables.get(each as IrSymbol) ?? ANY_OBJECT);
    const locals = this.symbols.valuesOf(owner).localsInMemory();
    const sizes = locals.map((type) => owner.module.layout.sizeOf(type));
    return {
      name: owner.name === MAIN ? 'main' : plainName(owner.name),
      isExternal: owner.isExternal,
      frame: sizes.reduce((sum, size) => sum + size, LEAST_FRAME),
      isReached: this.symbols.reached.has(owner),
      reaches: numbersOf(reaches, this.functions),
      reads: numbersOf(reads, this.variables),
      writes: Array.from(writes, numberOf),
      signals: Array.from(signals, numberOf),
      takes: Array.from(takes, numberOf),
      callsPointers,
      asks,
      isHandler: isHandler || undefined,
    };
  }

  private variableOf(variable: IrVariable): VariableInfo {
    const { module, name, type, isExternal, isConstant, info } = variable;
    const size = module.layout.sizeOf(type);
    const { site, shape } = module.debug.variableOf(info, this.shapes);
    return {
      name: plainName(name),
      size: variable.isDefined ? size : size || UNKNOWN_SIZE,
      kind: variable.isDefined ? (isConstant ? 'constant' : 'variable') : 'stub',
      isExternal,
      shape,
      site: this.userSite(site),
    };
  }

  private userSite(site: Site | undefined): Site | undefined {
    return site && !this.surroundings.isOwn(site.file) ? site : undefined;
  }
}

function typeOf({ signature: { returns, args } }: IrFunction): string {
  return `${returns} (${args.map(({ type }) => type).join(', ')})`;
}

function numbersOf(symbols: Iterable<IrSymbol>, numbers: Map<IrSymbol, number>): number[] {
  return [...symbols].flatMap((symbol) => numbers.get(symbol) ?? []);
}
