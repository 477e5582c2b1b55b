import { MILLISECOND, type Time } from '../../base/time.js';

/** `setTimeout` fires at once if it is given more than this many milliseconds. */
export const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** Gives a clock that counts nanoseconds from now. */
export function stopwatch(): () => Time {
  return clockShiftedBy(-performance.now());
}

/** The same from `origin`, in milliseconds since the epoch, on which all threads agree. */
export function clockFrom(origin: number): () => Time {
  return clockShiftedBy(performance.timeOrigin - origin);
}

function clockShiftedBy(milliseconds: number): () => Time {
  // A run reads it at each step, and Node's global is a getter that costs as much as the reading.
  const clock = performance;
  return () => Math.round((clock.now() + milliseconds) * MILLISECOND);
}

/** Calls `callback` after some milliseconds, or with 0 at the event loop's next turn. Gives a cancel. */
export function startTimer(milliseconds: number, callback: () => void): () => void {
  if (milliseconds <= 0) return atNextTurn(callback);
  let timer: ReturnType<typeof setTimeout>;
  const wait = (left: number): void => {
    timer =
      left > LONGEST_TIMEOUT
        ? setTimeout(() => wait(left - LONGEST_TIMEOUT), LONGEST_TIMEOUT)
        : setTimeout(callback, left);
  };
  wait(Math.ceil(milliseconds));
  return () => clearTimeout(timer);
}

/** A browser delays nested timeouts by 4 ms, but not a message. */
function atNextTurn(callback: () => void): () => void {
  if (typeof setImmediate === 'function') {
    const immediate = setImmediate(callback);
    return () => clearImmediate(immediate);
  }
  const { port1, port2 } = new MessageChannel();
  const cancel = (): void => {
    port1.onmessage = null;
    port1.close();
  };
  port1.onmessage = () => {
    cancel();
    callback();
  };
  port2.postMessage(null);
  return cancel;
}
