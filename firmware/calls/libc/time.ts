import { sleep } from '../../../actors/kernel/calls.js';
import type { Bindings } from '../binding.js';
import { countAt } from '../cpu-time.js';

/** The C library's `CLOCKS_PER_SEC`. */
const CLOCK_RATE = 1e9;

/** Both clocks are virtual, and begin with the run. */
export const TIME_CALLS: Bindings = {
  *time(program, result) {
    const seconds = yield* countAt(1);
    if (result)
      yield* program.write(result, new Uint8Array(BigInt64Array.of(BigInt(seconds)).buffer));
    return seconds;
  },
  clock: () => countAt(CLOCK_RATE),
  sleep: (_, seconds) => sleep(`${seconds >>> 0}s`),
  usleep: (_, microseconds) => sleep(`${microseconds >>> 0}us`),
};
