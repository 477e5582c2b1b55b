import type { HwiMask } from '../../../actors/kernel/core.js';
import type { Hwi } from '../../../actors/kernel/hwi.js';
import type { Call } from '../../../actors/runtime/call.js';
import { MisuseError } from '../../../base/errors.js';
import type { Program } from '../../program.js';
import type { Binding, Bindings } from '../binding.js';
import {
  bodyOf,
  create,
  destroy,
  entryOf,
  lifeOf,
  orErrorId,
  setFuncOf,
  type Entry,
  type KeptThread,
  type Module,
} from '../instances.js';
import { keyNow } from './locks.js';

/** What numbers an interrupt: the CPU, or a controller that puts many events on one of the CPU's. */
export type Controller = 'cpu' | 'EventCombiner' | 'CpIntc';

export interface KeptHwi extends KeptThread<Hwi> {
  readonly controller: Controller;
  readonly intNum: number | undefined;
}

export interface HwiSettings {
  readonly controller?: Controller;
  readonly intNum: number | undefined;
  /** As TI numbers it. */
  readonly priority: number;
  readonly mask: HwiMask;
  readonly isEnabled: boolean;
}

export const HWI: Module<KeptHwi> = { module: 'Hwi' };

/** In the order of TI's numbers. The gap is its BITMASK. */
export const MASKS = ['none', 'all', 'self', undefined, 'lower'] as const;

const LEAST_URGENT = 255;
/** The bits of all the interrupts that a C6000 can mask. */
const MASKABLE = 0xfff0;

export const HWI_CALLS = {
  ...lifeOf('Hwi', HWI),
  *procsync_Hwi_create(
    program,
    at,
    label,
    pointer,
    arg,
    intNum,
    priority,
    option,
    bits,
    isEnabled,
    mayFail,
  ) {
    const mask = MASKS[option] ?? maskOfBits(program, bits);
    const settings = { intNum, priority, mask, isEnabled: isEnabled !== 0 };
    const made = yield* orErrorId(
      mayFail,
      create(program, HWI, { at, label, pointer }, (name) =>
        declareHwi(program, name, { pointer, args: [arg] }, settings),
      ),
    );
    return typeof made === 'number' ? made : 0;
  },
  procsync_Hwi_entry: entryOf(HWI),
  Hwi_setFunc: setFuncOf(HWI),
  Hwi_plug: (program, intNum, pointer) =>
    plug(program, { pointer, args: [] }, { intNum, priority: -1, mask: 'all', isEnabled: true }),
  Hwi_getHandle: (program, intNum) => handlesOf(program, numbered(intNum))[0] ?? 0,
  Hwi_disable: ({ cpu }) => cpu.disable('hwi'),
  *Hwi_enable(program) {
    const key = yield* keyNow(program, 'hwi');
    yield* program.cpu.enable('hwi');
    return key;
  },
  Hwi_restore: ({ cpu }, key) => cpu.restore('hwi', key),
  Hwi_post: (program, intNum) => post(program, intNum),
  Hwi_disableInterrupt: onInterrupt((hwi) => hwi.disableInterrupt()),
  Hwi_enableInterrupt: onInterrupt((hwi) => hwi.enableInterrupt()),
  Hwi_restoreInterrupt: onInterrupt((hwi, key) => hwi.restoreInterrupt(key)),
  Hwi_clearInterrupt: onInterrupt((hwi) => hwi.clearInterrupt()),
} satisfies Bindings;

export function declareHwi(
  program: Program,
  name: string,
  entry: Entry,
  { controller = 'cpu', intNum, priority, mask, isEnabled }: HwiSettings,
): KeptHwi {
  const own = controller === 'cpu' ? intNum : undefined;
  const options = {
    ...program.arrivalsOf({ name, intNum: own, pointer: entry.pointer ?? 0 }),
    // Any number of Hwis may have 0, which is what the constants of an absent driver are.
    intNum: own || undefined,
    priority: urgencyOf(priority),
    mask,
    enableInt: isEnabled,
  };
  return {
    object: program.cpu.hwi(name, options, bodyOf(program, entry)),
    entry,
    controller,
    intNum,
  };
}

/** Where a device has priorities, the smaller number wins. The default is the least urgent. */
export function urgencyOf(priority: number): number {
  return priority >= 0 && priority <= LEAST_URGENT ? LEAST_URGENT - priority : 0;
}

/** Gives an interrupt a function, in place of any that it has. */
export function* plug(program: Program, entry: Entry, settings: HwiSettings): Call {
  const { controller, intNum } = settings;
  const isReplaced = (kept: KeptHwi): boolean =>
    numbered(intNum!, controller)(kept) && (intNum !== 0 || kept.entry.pointer === entry.pointer);
  for (const handle of handlesOf(program, isReplaced)) yield* destroy(program, HWI, handle);
  yield* create(program, HWI, { at: 0, label: 0, pointer: entry.pointer }, (name) =>
    declareHwi(program, name, entry, settings),
  );
}

export function* post(program: Program, intNum: number, controller?: Controller): Call {
  const hwis = hwisOf(program, numbered(intNum, controller));
  if (hwis.length === 0) {
    const problem = `Interrupt ${intNum} was posted, but it has no Hwi.`;
    throw new MisuseError('E_noIsr', problem, 'Create its Hwi first.');
  }
  for (const { object } of hwis) yield* object.post();
}

/** A binding whose first argument is an interrupt's number. One that has no Hwi is disabled. */
export function onInterrupt(
  perform: (hwi: Hwi, key: number) => Call<number | void>,
  controller?: Controller,
): Binding {
  return function* (program, intNum, key) {
    let result = 0;
    for (const { object } of hwisOf(program, numbered(intNum, controller)))
      result |= (yield* perform(object, key)) ?? 0;
    return result;
  };
}

/** Bit n is interrupt n. Of the Hwis that are made later, it holds back all or none. */
export function maskOfBits(program: Program, bits: number): HwiMask {
  if ((bits & MASKABLE) === MASKABLE) return 'all';
  const masked = hwisOf(
    program,
    ({ controller, intNum = 32 }) =>
      controller === 'cpu' && intNum < 32 && ((bits >>> intNum) & 1) === 1,
  );
  return masked.length === 0 ? 'self' : masked.map(({ object }) => object.name);
}

export function hwisOf(program: Program, test: (kept: KeptHwi) => boolean): KeptHwi[] {
  return handlesOf(program, test).map((handle) => program.objects.get(HWI, handle));
}

function handlesOf({ objects }: Program, test: (kept: KeptHwi) => boolean): number[] {
  const found = new Map<Hwi, number>();
  for (;;) {
    const handle = objects.handleOf(HWI, (kept) => test(kept) && !found.has(kept.object));
    if (handle === 0) return [...found.values()];
    found.set(objects.get(HWI, handle).object, handle);
  }
}

function numbered(intNum: number, controller: Controller = 'cpu'): (kept: KeptHwi) => boolean {
  return (kept) => kept.controller === controller && kept.intNum === intNum;
}
