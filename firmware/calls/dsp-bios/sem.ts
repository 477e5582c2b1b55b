import type { Sem } from '../../../actors/kernel/sem.js';
import type { Call } from '../../../actors/runtime/call.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { create, destroy, methodsOf, timeoutOf, type Kept, type Module } from '../instances.js';

export const SEM: Module<Kept<Sem>> = { module: 'SEM' };

const method = methodsOf(SEM);

export const SEM_CALLS: Bindings = {
  procsync_SEM_create: (program, count, label) => createSem(program, 0, label, count),
  *SEM_new(program, at, count) {
    const known = program.objects.find(SEM, at);
    if (known) return yield* known.object.reset(count);
    yield* program.read(at, 1);
    yield* createSem(program, at, 0, count);
  },
  SEM_delete: (program, handle) => destroy(program, SEM, handle),
  SEM_pend: method((sem, ticks) => sem.pend(timeoutOf(ticks))),
  SEM_pendBinary: method((sem, ticks) => sem.pendBinary(timeoutOf(ticks))),
  SEM_post: method((sem) => sem.post()),
  SEM_ipost: method((sem) => sem.post()),
  SEM_postBinary: method((sem) => sem.postBinary()),
  SEM_count: method((sem) => sem.count()),
  SEM_reset: method((sem, count) => sem.reset(count)),
};

function createSem(program: Program, at: number, label: number, count: number): Call<number> {
  return create(program, SEM, { at, label }, (name) => ({
    object: program.cpu.sem(name, { count }),
  }));
}
