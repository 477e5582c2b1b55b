import type { Bus } from '../bus.js';
import type { EventOf } from '../events.js';
import { grouped } from '../report/text.js';
import { isWrapped, WRAP_CURE, WORD_RANGE } from '../../base/wrap.js';
import type { ThreadRecord, ThreadTable } from './threads.js';

/**
 * A length just below one of these may be meant. It counts as wrapped only if it is negative by
 * about as much as the task's earlier waits were long, and those were far shorter.
 */
const NARROW_RANGES = [
  { range: 2 ** 16, how: 'as a 16-bit unsigned number' },
  { range: WORD_RANGE / 1000, how: 'as a 32-bit unsigned number of thousandths of a tick' },
] as const;
const MOST_PERIODS_LATE = 8;
const LEAST_RATIO = 64;

/** Reports a sleep or a timeout whose length is a small negative number, taken as unsigned. */
export function reportWrappedWaits(bus: Bus, threads: ThreadTable): void {
  /** Each thread's longest wait so far that was not reported. */
  const longest = threads.column<number>('longest timeout', (ticks) => ticks);
  threads.on('timed', (thread, wait, timeout) => {
    const usual = longest.get(thread) ?? 0;
    if (timeout <= usual || thread.info.internal) return;
    const reading = negativeReading(timeout, usual);
    if (reading === undefined) longest.set(thread, timeout);
    else if (wait.time > 0) report(bus, thread, wait, reading);
    else {
      // No deadline has passed at time 0, so this one is meant if the run sees it out.
      bus.on('stop', () => thread.wait === wait && report(bus, thread, wait, reading));
    }
  });
}

function negativeReading(ticks: number, usual: number): string | undefined {
  if (isWrapped(ticks)) return `${ticks - WORD_RANGE} as a 32-bit unsigned number`;
  const narrow = NARROW_RANGES.find(
    ({ range }) =>
      ticks < range && range - ticks <= MOST_PERIODS_LATE * usual && LEAST_RATIO * usual < range,
  );
  return narrow && `${Math.round(ticks - narrow.range)} ${narrow.how}`;
}

function report(bus: Bus, { id }: ThreadRecord, wait: EventOf<'block'>, reading: string): void {
  const { on, timeout } = wait;
  const what = on === undefined ? 'sleeps for' : `waits on ${on} with a timeout of`;
  bus.report({
    kind: 'wrapped-timeout',
    time: wait.time,
    threads: [id],
    objects: on === undefined ? [] : [on],
    message: `${id} ${what} ${grouped(timeout!)} ticks. That is ${reading}, so the length seems to have wrapped round.`,
    cure: `${WRAP_CURE} If the length is meant, allow 'wrapped-timeout'.`,
  });
}
