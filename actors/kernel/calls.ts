import { ModelError, show, UNCHECKED } from '../../base/errors.js';
import { isForever, toTicks, type Duration, type Time } from '../../base/time.js';
import { call, currentThread, query, type Call } from '../runtime/call.js';
import { wrongContext } from '../runtime/refusals.js';
import { coreOf } from './core.js';
import { drawLength, readLength, type Length } from './lengths.js';
import type { TaskRef } from './task.js';

export type { Range } from './lengths.js';

/**
 * Uses the CPU. It is the only code that takes time, and more urgent threads preempt it.
 *
 * @example
 * yield* work('300us');
 * yield* work({ min: '100us', max: '2ms' });
 * yield* work(['4100 cycles', '4180 cycles', '5020 cycles']);
 */
export function work(length: Length): Call {
  const open = readLength(length, currentThread('work').core.settings, 'a length of work');
  return call(undefined, 'work', [length], 'changes', (thread) => {
    const { chooser } = coreOf(thread).runtime.platform;
    thread.send(thread, { type: 'work', duration: drawLength(open, chooser, 'work', thread.id) });
  });
}

/** Blocks the task until that many ticks have come. A length of time is rounded up to ticks. */
export function sleep(length: Duration): Call {
  const { settings } = currentThread('sleep').core;
  const ticks = isForever(length) ? Infinity : toTicks(length, settings, 'a length of sleep');
  return call(undefined, 'sleep', [length], 'neutral', (thread) => {
    if (thread.context !== 'task') {
      const cure = 'Only a task can wait. To spend time here, use work.';
      throw wrongContext(UNCHECKED, thread, 'sleep', cure);
    }
    thread.send(thread as unknown as TaskRef, { type: 'sleep', ticks });
  });
}

/** The virtual time, in nanoseconds. */
export function now(): Call<Time> {
  return query(undefined, 'now', ({ bus }) => bus.now);
}

/** One of `options`. `run` picks from its seed, and `check` tries each. */
export function choose<const Option>(options: readonly Option[]): Call<Option> {
  if (!Array.isArray(options) || options.length === 0) {
    const given = Array.isArray(options) ? 'an empty array' : show(options);
    throw new ModelError(`choose was given ${given}.`, 'List the options: choose([true, false]).');
  }
  return call(undefined, 'choose', [options], 'changes', (thread) => {
    const { chooser } = coreOf(thread).runtime.platform;
    thread.reply(options[chooser.pick(options.length, 'choose', thread.id)]);
  });
}
