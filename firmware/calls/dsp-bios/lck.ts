import { ModelError } from '../../../base/errors.js';
import type { Bindings } from '../binding.js';
import { create, destroy, timeoutOf } from '../instances.js';
import { GATE } from '../sysbios/gates.js';

/** A LCK is a GateMutex. */
export const LCK_CALLS: Bindings = {
  LCK_create: (program) =>
    create(program, GATE, { at: 0, label: 0 }, (name) => ({ object: program.cpu.gateMutex(name) })),
  LCK_delete: (program, handle) => destroy(program, GATE, handle),
  *LCK_pend({ objects }, handle, ticks) {
    if (timeoutOf(ticks) !== undefined)
      throw new ModelError(
        'LCK_pend with a timeout is not modelled.',
        'Wait with SYS_FOREVER, or use a SEM.',
      );
    const key = yield* objects.get(GATE, handle).object.enter();
    const kept = objects.get(GATE, handle);
    objects.update(GATE, handle, { ...kept, keys: [...(kept.keys ?? []), key] });
    return true;
  },
  LCK_post({ objects }, handle) {
    const { keys = [], ...kept } = objects.get(GATE, handle);
    objects.update(GATE, handle, keys.length > 1 ? { ...kept, keys: keys.slice(0, -1) } : kept);
    return kept.object.leave(keys.at(-1) ?? 0);
  },
};
