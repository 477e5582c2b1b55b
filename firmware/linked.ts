import type { CallFrame } from '../base/site.js';
import type { Area } from './areas.js';
import type { Image, Point } from './image.js';
import { tableName } from './ir/hooks.js';
import { roundUp } from './ir/layout.js';

export const PAGE_BITS = 8;
export const PAGE_SIZE = 1 << PAGE_BITS;

/** A `Point` with every field, so that all look alike to V8. */
export type FullPoint = Point &
  Required<Pick<Point, 'size' | 'callee' | 'args'>> & {
    readonly frame: CallFrame | undefined;
    /** It is an access to a whole variable, or to a register. */
    readonly isScalar: boolean;
  };

/** An image as one process has it: compiled, and with the address of each of its parts. */
export class LinkedImage {
  readonly module: WebAssembly.Module;
  readonly points: readonly FullPoint[];
  /** By variable, and in the order of their addresses. */
  readonly variables: Area[] = [];
  readonly areas: readonly Area[];
  /** By pointer: the function's place in the image. */
  readonly functions = new Map<number, number>();
  /** What has external linkage. */
  readonly symbols = new Map<string, number>();
  /** Where the variables end, and how many pointers to functions there are. */
  readonly end: number;
  readonly pointers: number;
  private readonly buffer: ArrayBuffer;
  private readonly pages: Int32Array[] = [];

  constructor(readonly image: Image) {
    this.module = new WebAssembly.Module(Uint8Array.from(atob(image.wasm), (c) => c.charCodeAt(0)));
    this.points = image.points.map((point) => fullPoint(point, image));
    const { exports } = this.instantiate({});
    const { buffer } = exports.memory as WebAssembly.Memory;
    const addressOf = (name: string): number => (exports[name] as WebAssembly.Global).value;
    [this.buffer, this.end] = [buffer, roundUp(addressOf('__data_end'), PAGE_SIZE)];
    this.pointers = (exports.__indirect_function_table as WebAssembly.Table).length;
    image.tables.forEach(({ variables, functions }, unit) => {
      const addresses = new Uint32Array(buffer, addressOf(tableName(unit)));
      variables.forEach((variable, i) => this.addVariable(variable, addresses[i]!));
      functions.forEach((index, i) => this.addFunction(index, addresses[variables.length + i]!));
    });
    this.areas = this.variables
      .filter(({ start, end }) => end > start)
      .sort((a, b) => a.start - b.start);
  }

  /** Whatever `hooks` lacks is a system call, and fails. So a program reaches nothing of the host's. */
  instantiate(hooks: Readonly<Record<string, unknown>>): WebAssembly.Instance {
    const EBADF = 8;
    const imports: Record<string, Record<string, unknown>> = {};
    for (const { module, name } of WebAssembly.Module.imports(this.module))
      (imports[module] ??= {})[name] = hooks[name] ?? (() => EBADF);
    return new WebAssembly.Instance(this.module, imports as WebAssembly.Imports);
  }

  /** None past the variables, where all is 0. */
  pageAtReset(index: number): Int32Array | undefined {
    if (index * PAGE_SIZE >= this.end) return undefined;
    return (this.pages[index] ??= new Int32Array(this.buffer, index * PAGE_SIZE, PAGE_SIZE / 4));
  }

  private addVariable(variable: number, start: number): void {
    const { name, size, kind, isExternal } = this.image.variables[variable]!;
    this.variables[variable] = { start, end: start + size, kind, name, variable };
    if (isExternal) this.symbols.set(name, start);
  }

  private addFunction(index: number, pointer: number): void {
    const { name, isExternal } = this.image.functions[index]!;
    this.functions.set(pointer, index);
    if (isExternal) this.symbols.set(name === 'main' ? 'procsync_main' : name, pointer);
  }
}

function fullPoint(point: Point, { files, functions, variables }: Image): FullPoint {
  const { file, line, column, future, size = 0, callee = '', args = '' } = point;
  const { variable, expression, isVolatile, unread, isUsed, assigned, loop, isWide } = point;
  const owner = point.function;
  const name = functions[owner]?.name;
  const frame =
    file === undefined ? undefined : { file: files[file]!, line, column, function: name };
  const isScalar =
    variable === undefined
      ? isVolatile === true || unread !== undefined
      : variables[variable]!.size === size;
  const access = { isScalar, size, variable, expression, isVolatile, unread, isWide };
  return {
    function: owner,
    file,
    line,
    column,
    future,
    loop,
    frame,
    callee,
    args,
    isUsed,
    assigned,
    ...access,
  };
}
