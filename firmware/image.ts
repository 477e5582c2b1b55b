import type { Site } from '../base/site.js';

/** One C file, as the text of LLVM's IR with debug information, and not optimised. */
export interface Unit {
  readonly file: string;
  readonly ir: string;
}

/** What stands in for hardware, or for a library that is not there. */
export interface Stub {
  readonly kind: 'header' | 'function' | 'constant' | 'variable' | 'type';
  readonly name: string;
  /** Where it is first used. */
  readonly site?: Site | undefined;
}

/** One program, compiled and linked. */
export interface Image {
  /** In base 64. */
  readonly wasm: string;
  readonly stubs: readonly Stub[];
}
