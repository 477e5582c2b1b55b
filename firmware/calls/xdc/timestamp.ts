import type { Bindings } from '../binding.js';
import { clockRateOf, countAt } from '../cpu-time.js';
import { storeWord } from '../instances.js';

/** It counts the CPU's cycles. */
export const TIMESTAMP_CALLS = {
  *Timestamp_get32(program) {
    return (yield* countAt(clockRateOf(program))) % 2 ** 32;
  },
  *procsync_Timestamp_get64(program, high, low) {
    const count = yield* countAt(clockRateOf(program));
    yield* storeWord(program, high, Math.floor(count / 2 ** 32));
    yield* storeWord(program, low, count % 2 ** 32);
  },
  procsync_Timestamp_getFreq: clockRateOf,
} satisfies Bindings;
