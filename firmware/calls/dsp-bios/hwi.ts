import { currentThread } from '../../../actors/runtime/call.js';
import type { Binding, Bindings } from '../binding.js';
import { FAMILY_CALLS } from '../sysbios/families.js';
import { HWI_CALLS as SYSBIOS, maskOfBits, plug } from '../sysbios/hwi.js';

/** As a mask, it stands for the interrupt's own bit. */
const SELF = 1;

const disableIER: Binding = function* (program, bits) {
  return (yield* FAMILY_CALLS.Hwi_disableIER(program, bits)) & bits;
};

export const HWI_CALLS: Bindings = {
  procsync_HWI_plug(program, intNum, pointer, arg, bits) {
    const mask = bits === SELF ? 'self' : maskOfBits(program, bits);
    return plug(program, { pointer, args: [arg] }, { intNum, priority: -1, mask, isEnabled: true });
  },
  HWI_disable: SYSBIOS.Hwi_disable,
  HWI_enable: ({ cpu }) => cpu.enable('hwi'),
  HWI_restore: SYSBIOS.Hwi_restore,
  HWI_isHWI: () => currentThread('HWI_isHWI').context === 'hwi',
  C62_disableIER: disableIER,
  C64_disableIER: disableIER,
  C62_enableIER: FAMILY_CALLS.Hwi_enableIER,
  C64_enableIER: FAMILY_CALLS.Hwi_enableIER,
};
