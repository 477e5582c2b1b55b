import type { Instance } from './instance.js';
import { IMAGE_BASE, SAVED_ADDRESS } from './ir/hooks.js';

/** Asyncify saves a thread's locals after two words, which give the end of them and of their room. */
const END = SAVED_ADDRESS / 4;
const FIRST = END + 2;

/** Suspends the code of an instance inside a hook, and brings it back there. */
export class Coroutine {
  /** The code is on its way back into the hook, which must then call `arrive`. */
  isRewinding = false;
  /** Where its stack ended when it was suspended. */
  sp = 0;

  constructor(private readonly instance: Instance) {}

  start(sp: number, pointer: number, args: readonly number[]): number {
    this.setSaved(0);
    this.isRewinding = false;
    return this.instance.exports.start(sp, pointer, ...args);
  }

  resume(sp: number, locals: readonly number[]): number {
    const { words, exports } = this.instance;
    for (let i = 0; i < locals.length; i++) words[FIRST + i] = locals[i]!;
    this.setSaved(locals.length);
    this.isRewinding = true;
    return exports.resume(sp);
  }

  /** The hook must return at once. */
  suspend(): void {
    this.setSaved(0);
    this.sp = this.instance.exports.suspend();
  }

  arrive(): void {
    this.isRewinding = false;
    this.instance.exports.asyncify_stop_rewind();
  }

  /** Once it is suspended. */
  locals(): number[] {
    const { words } = this.instance;
    const locals: number[] = [];
    for (let at = FIRST, end = words[END]! / 4; at < end; at++) locals.push(words[at]!);
    return locals;
  }

  private setSaved(count: number): void {
    const { words } = this.instance;
    words[END] = 4 * (FIRST + count);
    words[END + 1] = IMAGE_BASE;
  }
}
