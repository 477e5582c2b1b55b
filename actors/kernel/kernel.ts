import type { Lock } from '../../machines/kernel/scheduler.js';
import { UNCHECKED } from '../../streams/errors.js';
import { checkKey } from '../gates/gate.js';
import { call, NO_ARGS, query, type Call } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { oneOf } from '../runtime/options.js';
import { underLock, wrongContext } from '../runtime/refusals.js';
import type { Thread } from '../runtime/thread.js';
import type { Core } from './core.js';
import { LOCKS, type ProcessorData } from './scheduler.js';
import type { Swi, SwiActor } from './swi.js';
import type { Task } from './task.js';

/** The calls that a thread makes on its own processor's scheduler. */
export abstract class Kernel extends Handle<ProcessorData> {
  readonly #core: Core;

  /** @internal */
  constructor(core: Core) {
    super(core.scheduler);
    this.#core = core;
  }

  /** `Hwi_disable`, `Swi_disable` or `Task_disable`. It gives the key for `restore`. */
  disable(lock: Lock): Call<number> {
    return this.#lockCall('disable', [lock], (thread) =>
      thread.reply(this.#core.scheduler.disable(lock)),
    );
  }

  /** Puts the lock back as it was. Whatever it held back runs before this returns. */
  restore(lock: Lock, key: number): Call {
    checkKey(key, `the ${lock} lock`);
    return this.#lockCall('restore', [lock, key], () => this.#core.scheduler.restore(lock, key));
  }

  /** Releases the lock whatever the nesting. DSP/BIOS's `TSK_enable` undoes one `disable`. */
  enable(lock: Lock): Call {
    return this.#lockCall('enable', [lock], () => this.#core.scheduler.enable(lock));
  }

  /** Moves the current task behind its equals. From an interrupt, that is the interrupted task. */
  yield(): Call {
    const core = this.#core;
    return call(core.scheduler, 'yield', NO_ARGS, 'neutral', (thread) => {
      core.requireStarted(thread, 'yield');
      if (thread.caller === 'lockedTask') throw underLock(UNCHECKED, thread, 'yield');
      core.yield();
    });
  }

  /** Ends the calling task where it stands. As in C, no `finally` runs. */
  exit(): Call<never> {
    return call(this.#core.scheduler, 'exit', NO_ARGS, 'changes', (thread) => {
      if (thread.context !== 'task')
        throw wrongContext(UNCHECKED, thread, 'exit', 'Return instead.');
      thread.abandon();
    });
  }

  /** The tick count, which wraps at 32 bits. */
  getTicks(): Call<number> {
    return query(this.#core.scheduler, 'getTicks', (thread) => {
      this.#core.requireStarted(thread, 'read the tick count');
      return this.#core.ticker.ticks % 2 ** 32;
    });
  }

  /** The running Swi's trigger, as it was when the Swi started. */
  getTrigger(): Call<number> {
    return query(this.#core.scheduler, 'getTrigger', (thread) => this.#swi(thread)?.latched ?? 0);
  }

  /** `Swi_self`: the Swi in progress. */
  currentSwi(): Call<Swi | undefined> {
    return query(this.#core.scheduler, 'currentSwi', (thread) => {
      const swi = this.#swi(thread);
      return swi?.threadInfo.internal ? undefined : swi?.handle;
    });
  }

  /** `Task_self`: the task that is running or was interrupted. */
  currentTask(): Call<Task | undefined> {
    const { scheduler } = this.#core;
    return query(scheduler, 'currentTask', () =>
      scheduler.current?.context === 'task' ? scheduler.current.task!.handle : undefined,
    );
  }

  #swi(thread: Thread): SwiActor | undefined {
    if (thread.context !== 'swi' && thread.context !== 'hwi') {
      throw wrongContext(UNCHECKED, thread, 'ask about the running Swi', 'Ask inside the Swi.');
    }
    return this.#core.scheduler.swi?.owner as SwiActor | undefined;
  }

  #lockCall<Result>(
    name: string,
    args: [Lock, ...unknown[]],
    perform: (thread: Thread) => void,
  ): Call<Result> {
    const { scheduler, settings } = this.#core;
    const isTskCall = oneOf(args[0], LOCKS, 'a lock') === 'task' && settings.kernel === 'DSP/BIOS';
    return call(scheduler, name, args, 'neutral', (thread) => {
      if (isTskCall && !thread.task) {
        throw wrongContext(UNCHECKED, thread, `${name} tasks`, 'Under DSP/BIOS, only a task may.');
      }
      perform(thread);
    });
  }
}
