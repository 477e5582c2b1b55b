import type { KernelThread } from '../actors/kernel/core.js';
import type { Store } from '../base/store.js';
import { TASK } from './accesses.js';
import { roundUp } from './ir/layout.js';
import { STACK_FACTOR, STACK_SLACK } from './machine.js';
import type { Stack } from './program.js';
import type { Space } from './space.js';
import type { Invocation, Position, Suspension } from './suspension.js';
import { Table } from './table.js';

/** For `main`, interrupts and idle functions, whose stacks on the device are not known. */
const SYSTEM_STACK = 65_536;
/** At the top of a stack, a word says how far down it is in use. */
const HEADER = 16;

/** The stacks of one core. Swis and Hwis share one, as on the device, since they nest. */
export class Stacks {
  /** By a stack: the size that the device would give it. By a thread that was given none: its stack. */
  private readonly table: Table<Stack | string, number>;

  constructor(
    private readonly space: Space,
    store: Store | undefined,
    core: string,
  ) {
    this.table = new Table(store, `stacks of ${core}`);
  }

  add(limit: number, owner: string = TASK): Stack {
    const stack = this.space.reserve(sizeFor(limit), 16);
    this.space.open(stack, sizeFor(limit), 'stack', owner);
    this.table.set(stack, limit);
    return stack;
  }

  remove(stack: Stack): void {
    this.space.release(stack);
    this.table.set(stack, undefined);
  }

  /** Where a function that the runtime calls now begins. */
  begin(thread: KernelThread, given: Stack | undefined): Invocation {
    const outer = thread.record.position as Position | undefined;
    const stack = outer?.invocation.stack ?? given ?? this.stackOf(thread);
    const limit = this.table.get(stack)!;
    const top = topOf(stack, limit);
    const base = this.space.instance.words[top / 4] || top;
    return { thread: thread.id, isMain: thread.context === 'main', stack, base, limit, outer };
  }

  noteUse({ position, sp }: Suspension): void {
    const { instance } = this.space;
    const top = topOf(position.invocation.stack, position.invocation.limit);
    instance.words[top / 4] = sp === top ? 0 : sp;
    instance.touch(top, top + 4);
  }

  private stackOf({ id, context }: KernelThread): Stack {
    const isInterrupt = context === 'hwi' || context === 'swi';
    const key = isInterrupt ? '' : id;
    if (!this.table.get(key))
      this.table.set(
        key,
        this.add(SYSTEM_STACK, isInterrupt ? 'an interrupt' : context === 'main' ? 'main' : TASK),
      );
    return this.table.get(key)!;
  }
}

function sizeFor(limit: number): number {
  return roundUp(STACK_FACTOR * limit + STACK_SLACK, 16) + HEADER;
}

function topOf(stack: Stack, limit: number): number {
  return stack + sizeFor(limit) - HEADER;
}
