// The interrupt controllers of the C6000 and the C2000.
import { query, type Call } from '../../../actors/runtime/call.js';
import { ModelError } from '../../../base/errors.js';
import type { Program } from '../../program.js';
import type { Binding, Bindings } from '../binding.js';
import { hwisOf, onInterrupt, plug, post, type Controller } from './hwi.js';

/** Gives an interrupt's bit in an enable register, or 0 if it has none there. */
type Register = (intNum: number) => number;

const FIRST_PIE_VECTOR = 32;
const PIE_GROUP = 8;
const ALL_BITS = 0xffff;

const C6000_IER: Register = (intNum) => (intNum < 16 ? 1 << intNum : 0);
const disableSysInt = onInterrupt((hwi) => hwi.disableInterrupt(), 'CpIntc');
const enableSysInt = onInterrupt((hwi) => hwi.enableInterrupt(), 'CpIntc');

export const FAMILY_CALLS = {
  Hwi_enableIER: (program, bits) => write(program, C6000_IER, bits, ALL_BITS),
  Hwi_disableIER: (program, bits) => write(program, C6000_IER, bits, 0),
  Hwi_restoreIER: (program, bits) => write(program, C6000_IER, ALL_BITS, bits),
  procsync_C28_enable: (program, group, bits) => write(program, c28Register(group), bits, ALL_BITS),
  procsync_C28_disable: (program, group, bits) => write(program, c28Register(group), bits, 0),
  procsync_C28_restore: (program, group, bits) =>
    write(program, c28Register(group), ALL_BITS, bits),

  EventCombiner_dispatchPlug: plugInto('EventCombiner'),
  EventCombiner_enableEvent: onInterrupt((hwi) => hwi.enableInterrupt(), 'EventCombiner'),
  EventCombiner_disableEvent: onInterrupt((hwi) => hwi.disableInterrupt(), 'EventCombiner'),
  EventCombiner_dispatch: dispatcherOf('EventCombiner'),
  CpIntc_dispatchPlug: plugInto('CpIntc'),
  CpIntc_enableSysInt: (program, _, sysInt) => enableSysInt(program, sysInt),
  CpIntc_disableSysInt: (program, _, sysInt) => disableSysInt(program, sysInt),
  CpIntc_postSysInt: (program, _, sysInt) => post(program, sysInt, 'CpIntc'),
  CpIntc_dispatch: dispatcherOf('CpIntc'),
} satisfies Bindings;

/** Gives those bits of a register that are `chosen` their `values`, and gives all as they were. */
function* write(program: Program, bitOf: Register, chosen: number, values: number): Call<number> {
  const hwis = hwisOf(
    program,
    ({ controller, intNum }) => controller === 'cpu' && intNum !== undefined && bitOf(intNum) !== 0,
  );
  const old = yield* query(undefined, 'getIER', () =>
    hwis.reduce(
      (bits, { object, intNum }) => (object.ref.hasTag('disabled') ? bits : bits | bitOf(intNum!)),
      0,
    ),
  );
  for (const { object, intNum } of hwis)
    if (chosen & bitOf(intNum!))
      yield* object.restoreInterrupt(Number((values & bitOf(intNum!)) !== 0));
  return old;
}

/** The group 0 is the IER. */
function c28Register(group: number): Register {
  return (intNum) => {
    const place = intNum - FIRST_PIE_VECTOR;
    const own = place < 0 ? intNum : 1 + Math.floor(place / PIE_GROUP);
    if (group === 0) return own >= 1 && own <= 16 ? 1 << (own - 1) : 0;
    return place >= 0 && own === group ? 1 << (place % PIE_GROUP) : 0;
  };
}

function plugInto(controller: Controller): Binding {
  return (program, intNum, pointer, arg, unmask) =>
    plug(
      program,
      { pointer, args: [arg] },
      { controller, intNum, priority: -1, mask: 'lower', isEnabled: unmask !== 0 },
    );
}

function dispatcherOf(controller: Controller): Binding {
  return () => {
    throw new ModelError(
      `${controller}_dispatch ran, but which of its events came is not known.`,
      'Each function that is plugged in is a Hwi of its own: give its name to --interrupt.',
    );
  };
}
