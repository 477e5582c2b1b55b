import { currentThread } from '../../../actors/runtime/call.js';
import type { Bindings } from '../binding.js';
import { create, destroy } from '../instances.js';
import { declareSwi, SWI, SWI_CALLS as SYSBIOS } from '../sysbios/swi.js';

/** Its calls nest and have no keys, so those are kept here, the innermost last. */
const KEYS = 'keys of SWI_disable';

export const SWI_CALLS: Bindings = {
  procsync_SWI_create: (program, pointer, priority, trigger, ...args) =>
    create(program, SWI, { at: 0, label: 0, pointer }, (name) =>
      declareSwi(program, name, { pointer: pointer || undefined, args }, priority, trigger),
    ),
  procsync_SWI_setattrs: SYSBIOS.procsync_Swi_setAttrs,
  procsync_SWI_entry: SYSBIOS.procsync_Swi_entry,
  procsync_SWI_priority: SYSBIOS.Swi_getPri,
  procsync_SWI_firstMailbox: SYSBIOS.procsync_Swi_firstTrigger,
  SWI_delete: (program, handle) => destroy(program, SWI, handle),
  SWI_post: SYSBIOS.Swi_post,
  SWI_inc: SYSBIOS.Swi_inc,
  SWI_dec: SYSBIOS.Swi_dec,
  SWI_or: SYSBIOS.Swi_or,
  SWI_orHook: SYSBIOS.Swi_or,
  SWI_andn: SYSBIOS.Swi_andn,
  SWI_andnHook: SYSBIOS.Swi_andn,
  SWI_getmbox: SYSBIOS.Swi_getTrigger,
  SWI_self: SYSBIOS.Swi_self,
  SWI_isSWI: () => currentThread('SWI_isSWI').context === 'swi',
  *SWI_disable(program) {
    const key = yield* program.cpu.disable('swi');
    program.set(KEYS, [...(program.get<number[]>(KEYS) ?? []), key]);
  },
  SWI_enable(program) {
    const keys = program.get<number[]>(KEYS) ?? [];
    program.set(KEYS, keys.length > 1 ? keys.slice(0, -1) : undefined);
    return keys.length === 0 ? program.cpu.enable('swi') : program.cpu.restore('swi', keys.at(-1)!);
  },
};
