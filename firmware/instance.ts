import { IMAGE_BASE, importName, type Hook } from './ir/hooks.js';
import { PAGE_BITS, type LinkedImage } from './linked.js';

export type Hooks = { readonly [Name in Hook]: (...args: never[]) => unknown };

export interface Exports {
  readonly memory: WebAssembly.Memory;
  start(sp: number, pointer: number, ...args: readonly number[]): number;
  resume(sp: number): number;
  /** It gives the stack pointer. */
  suspend(): number;
  asyncify_stop_rewind(): void;
}

const WASM_PAGE = 0x10000;

/** One core's instance of its program. To make one is slow, so all the runs of a process take turns with it. */
export class Instance {
  readonly exports: Exports;
  bytes!: Uint8Array;
  words!: Int32Array;
  view!: DataView;
  /** The run whose memory it has now. */
  owner: { leave(): void } | undefined = undefined;
  /** The pages that may have changed since they were last looked at. */
  readonly dirty: number[] = [];
  /** Those that libc may change unseen: its own variables, and whatever it was ever given. */
  readonly lent = new Set<number>();
  private isDirty = new Uint8Array();

  constructor(
    readonly linked: LinkedImage,
    hooks: Hooks,
  ) {
    const imports = Object.entries(hooks).map(([name, hook]) => [importName(name), hook]);
    this.exports = linked.instantiate(Object.fromEntries(imports)).exports as unknown as Exports;
    this.refresh();
    let free = IMAGE_BASE;
    for (const { start, end } of linked.areas) {
      this.lend(free, start);
      free = end;
    }
    this.lend(free, linked.end);
  }

  /** Makes the memory reach at least to `end`. */
  reach(end: number): void {
    const missing = Math.ceil((end - this.bytes.length) / WASM_PAGE);
    if (missing <= 0) return;
    this.exports.memory.grow(missing);
    this.refresh();
  }

  touch(start: number, end: number): void {
    for (let page = start >>> PAGE_BITS; page <= (end - 1) >>> PAGE_BITS; page++) {
      if (this.isDirty[page] === 0) this.dirty.push(page);
      this.isDirty[page] = 1;
    }
  }

  lend(start: number, end: number): void {
    for (let page = start >>> PAGE_BITS; start < end && page <= (end - 1) >>> PAGE_BITS; page++)
      this.lent.add(page);
  }

  /** Gives each page that may have changed, once. */
  takeDirty(): number[] {
    for (const page of this.lent) if (this.isDirty[page] === 0) this.dirty.push(page);
    for (const page of this.dirty) this.isDirty[page] = 0;
    return this.dirty.splice(0);
  }

  private refresh(): void {
    const { buffer } = this.exports.memory;
    this.bytes = new Uint8Array(buffer);
    this.words = new Int32Array(buffer);
    this.view = new DataView(buffer);
    const { isDirty } = this;
    (this.isDirty = new Uint8Array(buffer.byteLength >>> PAGE_BITS)).set(isDirty);
  }
}
