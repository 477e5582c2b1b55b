import { UNCHECKED } from '../../base/errors.js';
import { notModelled } from '../../base/not-modelled.js';
import type { Lock } from '../../machines/kernel/scheduler.js';
import { call, NO_ARGS, query, scoped, type Call, type Thread } from '../runtime/call.js';
import { Handle } from '../runtime/handle.js';
import { checkKey, oneOf } from '../runtime/options.js';
import { requireStarted, underLock, wrongContext } from '../runtime/refusals.js';
import type { Core, ProcessorData, SchedulerTypes } from './core.js';
import { handleOf } from './handle.js';
import { runIdleFunctions } from './idle.js';
import { keyOf, LOCKS, runningSwi } from './scheduler.js';
import { Swi, type SwiRef } from './swi.js';
import { Task, type TaskRef } from './task.js';
import { dependOnTicks } from './ticks.js';
import { userOfTimer } from './timer.js';

/** The calls that a thread makes on its own processor's scheduler. */
export abstract class Kernel extends Handle<ProcessorData> {
  /** @internal */
  declare readonly refType: Core['scheduler'];

  /** @internal */
  constructor(core: Core) {
    super(core.scheduler);
  }

  /** `Hwi_disable`, `Swi_disable` or `Task_disable`. It gives the key for `restore`. */
  disable(lock: Lock): Call<number> {
    return this.#lockCall([lock], { type: 'disable', lock });
  }

  /** Puts the lock back as it was. Whatever it held back runs before this returns. */
  restore(lock: Lock, key: number): Call {
    checkKey(key, `the ${lock} lock`);
    return this.#lockCall([lock, key], { type: 'restore', lock, key });
  }

  /** Releases the lock whatever the nesting. DSP/BIOS's `TSK_enable` undoes one `disable`. */
  enable(lock: Lock): Call {
    return this.#lockCall([lock], { type: 'enable', lock });
  }

  /** Moves the current task behind its equals. From an interrupt, that is the interrupted task. */
  yield(): Call {
    return call(this.ref, 'yield', NO_ARGS, 'neutral', (thread) => {
      requireStarted(thread, 'yield');
      if (thread.caller === 'lockedTask') throw underLock(UNCHECKED, thread, 'yield');
      thread.send(this.ref, { type: 'yield' });
    });
  }

  /** Ends the calling task where it stands. As in C, no `finally` runs. */
  exit(): Call<never> {
    return call(this.ref, 'exit', NO_ARGS, 'changes', (thread) => {
      if (thread.context !== 'task')
        throw wrongContext(UNCHECKED, thread, 'exit', 'Return instead.');
      thread.abandon();
    });
  }

  /** The tick count, which wraps at 32 bits. */
  getTicks(): Call<number> {
    return query(this.ref, 'getTicks', (thread) => {
      requireStarted(thread, 'read the tick count');
      dependOnTicks(this.ref.settings.core);
      return this.ref.settings.core.readClock('getTicks')!;
    });
  }

  /** `Clock_tick`: counts one tick, and has the Clock Swi serve what falls due on it. */
  tick(): Call {
    return call(this.ref, 'tick', NO_ARGS, 'changes', (thread) => {
      requireStarted(thread, 'count a tick');
      thread.send(this.ref.settings.core.ticker, { type: 'tickByHand' });
    });
  }

  /** Stops the tick's timer, so that no timeout falls due. */
  tickStop(): Call {
    return this.#tickerCall('tickStop', 'stopTimer');
  }

  /** The next tick comes a whole period later. */
  tickStart(): Call {
    return this.#tickerCall('tickStart', 'startTimer');
  }

  /** As in TI's code, it leaves the timer stopped. It gives false if the `tickSource` is `'user'`. */
  tickReconfig(): Call<boolean> {
    const { tickSource } = this.ref.settings.core.settings;
    return this.#tickerCall('tickReconfig', 'stopTimer', tickSource === 'timer');
  }

  /** `Timer_getNumTimers`. */
  getNumTimers(): Call<number> {
    return query(this.ref, 'getNumTimers', () => this.ref.settings.core.settings.numTimers);
  }

  /** `Timer_getStatus`. */
  getTimerStatus(id: number): Call<'inUse' | 'free'> {
    const { core } = this.ref.settings;
    return query(this.ref, 'getTimerStatus', () => (userOfTimer(core, id) ? 'inUse' : 'free'), [
      id,
    ]);
  }

  /** `Idle_run`: runs each idle function once, in the calling thread. */
  runIdle(): Call {
    return scoped(this.ref, 'runIdle', () => runIdleFunctions(this.ref.settings.core));
  }

  /** The idle task has no handle, so this gives what `currentTask` gives in an idle function. */
  getIdleTask(): Call<Task | undefined> {
    return query(this.ref, 'getIdleTask', () => undefined);
  }

  /** @deprecated Not modelled. */
  getStackInfo(): never {
    throw notModelled('Hwi_getStackInfo', 'stacks');
  }

  /** @deprecated Not modelled. */
  addHookSet(..._args: unknown[]): never {
    throw notModelled('addHookSet', 'hooks');
  }

  /** The running Swi's trigger, as it was when the Swi started. */
  getTrigger(): Call<number> {
    return query(this.ref, 'getTrigger', (thread) => this.#swi(thread)?.record.latched ?? 0);
  }

  /** `Swi_self`: the Swi in progress. */
  currentSwi(): Call<Swi | undefined> {
    return query(this.ref, 'currentSwi', (thread) => {
      const swi = this.#swi(thread);
      return swi && !swi.threadInfo!.internal ? handleOf(swi, Swi) : undefined;
    });
  }

  /** `Task_self`: the task that is running or was interrupted. */
  currentTask(): Call<Task | undefined> {
    return query(this.ref, 'currentTask', () => {
      const { current } = this.ref.record;
      return current?.context === 'task' ? handleOf(current.owner as TaskRef, Task) : undefined;
    });
  }

  #tickerCall<Result = void>(
    name: string,
    type: 'stopTimer' | 'startTimer',
    result?: Result,
  ): Call<Result> {
    return call(this.ref, name, NO_ARGS, 'changes', (thread) => {
      thread.send(this.ref.settings.core.ticker, { type });
      thread.reply(result);
    });
  }

  #swi(thread: Thread): SwiRef | undefined {
    if (thread.context !== 'swi' && thread.context !== 'hwi') {
      throw wrongContext(UNCHECKED, thread, 'ask about the running Swi', 'Ask inside the Swi.');
    }
    return runningSwi(this.ref.record)?.owner as SwiRef | undefined;
  }

  #lockCall<Result>(
    args: readonly unknown[],
    event: SchedulerTypes['event'] & { readonly lock: Lock },
  ): Call<Result> {
    const { core } = this.ref.settings;
    const { type, lock } = event;
    const isTskCall =
      oneOf(lock, LOCKS, 'a lock') === 'task' && core.settings.kernel === 'DSP/BIOS';
    return call(core.scheduler, type, args, 'neutral', (thread) => {
      if (isTskCall && thread.owner !== thread) {
        throw wrongContext(UNCHECKED, thread, `${type} tasks`, 'Under DSP/BIOS, only a task may.');
      }
      if (type === 'disable') thread.reply(keyOf(core, lock));
      thread.send(core.scheduler, event);
    });
  }
}
