import type { AnyStateMachine, InputFrom } from 'xstate';
import { Actor } from '../../legacy/actor.js';
import type { Origin } from '../../legacy/entity.js';
import type { Thread } from '../../runtime/call.js';
import type { Node } from '../node.js';
import { pointerTo, type Place, type SharedParams } from './placement.js';
import type { Region } from './region.js';

/** The first word of every shared object: its stamp, or 0 once it is deleted. */
export const STAMP_WORD = 0;

/** One processor's object for a gate or heap whose state is in shared memory. */
export abstract class SharedActor<
  Machine extends AnyStateMachine,
  Data extends object,
  Envelope,
> extends Actor<Machine, Data, Envelope> {
  readonly region: Region;
  readonly offset: number;
  /** How many opens on this processor are not yet closed. */
  opens = 0;
  /** What it was created with, on the processor that created it. */
  params: SharedParams | undefined = undefined;

  constructor(
    kind: string,
    readonly node: Node,
    origin: Origin,
    { region, offset }: Place,
    machine: Machine,
    input?: InputFrom<Machine>,
  ) {
    super(kind, origin, machine, input);
    this.region = region;
    this.offset = offset;
  }

  /** Where the node finds it by pointer. */
  protected abstract get directory(): Map<number, unknown>;

  share(thread: Thread, isCreator: boolean): this {
    const { bus } = this;
    const pointer = pointerTo(this);
    this.directory.set(pointer, this.node.add(this, thread));
    bus.hears.ipcShare?.next({
      type: 'ipcShare',
      time: bus.now,
      object: this.id,
      processor: this.node.core.id,
      pointer,
      isCreator,
    });
    return this;
  }

  /** `isDelete`: the model has deleted it for every processor. */
  unshare({ id: thread }: Thread, isDelete: boolean): void {
    const { bus, directory } = this;
    if (directory.get(pointerTo(this)) === this) directory.delete(pointerTo(this));
    bus.hears.ipcUnshare?.next({
      type: 'ipcUnshare',
      time: bus.now,
      object: this.id,
      thread,
      isDelete,
    });
    this.node.core.runtime.remove(this);
  }

  /** Tells every later user that it is gone. The step must be covered. */
  erase(thread: Thread): void {
    this.write(thread, STAMP_WORD, 0);
  }

  protected read(thread: Thread, word: number): number {
    return this.region.memory.read(thread, this.offset + word);
  }

  protected write(thread: Thread, word: number, value: number): void {
    this.region.memory.write(thread, this.offset + word, value);
  }

  protected peek(word: number): number {
    return this.region.memory.peek(this.offset + word);
  }
}
