import { ModelError, show, UNCHECKED } from '../../streams/errors.js';
import { isForever, toTicks, toTime, type Duration, type Time } from '../../streams/time.js';
import { call, currentThread, query, type Call } from '../runtime/call.js';
import { checkOptions } from '../runtime/options.js';
import { wrongContext } from '../runtime/refusals.js';

/** A length that varies. `run` draws one from its seed, and `check` tries several. */
export interface Range {
  readonly min: Duration;
  readonly max: Duration;
}

/**
 * Uses the CPU. It is the only code that takes time, and more urgent threads preempt it.
 *
 * @example
 * yield* work('300us');
 * yield* work({ min: '100us', max: '2ms' });
 */
export function work(length: Duration | Range): Call {
  const { tick } = currentThread('work').core.settings;
  const isRange = typeof length === 'object' && length !== null;
  if (isRange) checkOptions(length, ['min', 'max'], 'a range of work');
  const least = toTime(isRange ? length.min : length, tick, 'a length of work');
  const most = isRange ? toTime(length.max, tick, 'a length of work') : least;
  if (most < least) throw new ModelError('The max of this work is below its min.', 'Swap them.');
  return call(undefined, 'work', [length], 'changes', (thread) => {
    const { core } = thread;
    const { chooser } = core.runtime.platform;
    core.work(thread, least === most ? least : chooser.between(least, most, 'work', thread.id));
  });
}

/** Blocks the task until that many ticks have come. A length of time is rounded up to ticks. */
export function sleep(length: Duration): Call {
  const { tick } = currentThread('sleep').core.settings;
  const ticks = isForever(length) ? Infinity : toTicks(length, tick, 'a length of sleep');
  return call(undefined, 'sleep', [length], 'neutral', (thread) => {
    if (thread.context !== 'task') {
      const cure = 'Only a task can wait. To spend time here, use work.';
      throw wrongContext(UNCHECKED, thread, 'sleep', cure);
    }
    thread.task!.sleep(ticks);
  });
}

/** The virtual time, in nanoseconds. */
export function now(): Call<Time> {
  return query(undefined, 'now', ({ core }) => core.bus.now);
}

/** One of `options`. `run` picks from its seed, and `check` tries each. */
export function choose<const Option>(options: readonly Option[]): Call<Option> {
  if (!Array.isArray(options) || options.length === 0) {
    const given = Array.isArray(options) ? 'an empty array' : show(options);
    throw new ModelError(`choose was given ${given}.`, 'List the options: choose([true, false]).');
  }
  return call(undefined, 'choose', [options], 'changes', (thread) => {
    const { chooser } = thread.core.runtime.platform;
    thread.reply(options[chooser.pick(options.length, 'choose', thread.id)]);
  });
}
