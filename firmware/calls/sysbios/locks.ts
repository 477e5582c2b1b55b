import { MultiCore } from '../../../actors/ipc/multi-core.js';
import { keyOf } from '../../../actors/kernel/scheduler.js';
import { query, type Call } from '../../../actors/runtime/call.js';
import type { Lock } from '../../../machines/kernel/scheduler.js';
import type { Program } from '../../program.js';

/** What `disable` would give: 0 if the lock is free. */
export function keyNow({ cpu }: Program, lock: Lock): Call<number> {
  const { core } = MultiCore.nodeOf(cpu);
  return query(core.scheduler, 'getKey', () => keyOf(core, lock), [lock]);
}

export function* isEnabled(program: Program, lock: Lock): Call<boolean> {
  return (yield* keyNow(program, lock)) === 0;
}
