import type { Swi } from '../../../actors/kernel/swi.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { settingsOf } from '../cpu-time.js';
import {
  bodyOf,
  create,
  entryOf,
  lifeOf,
  methodsOf,
  type Entry,
  type KeptThread,
  type Module,
} from '../instances.js';
import { isEnabled } from './locks.js';

export const SWI: Module<KeptThread<Swi>> = { module: 'Swi' };

const method = methodsOf(SWI);

export const SWI_CALLS = {
  ...lifeOf('Swi', SWI),
  procsync_Swi_create: (program, at, label, pointer, priority, trigger, ...args) =>
    create(program, SWI, { at, label, pointer }, (name) =>
      declareSwi(program, name, { pointer, args }, priority, trigger),
    ),
  *procsync_Swi_setAttrs(program, handle, pointer, priority, trigger, ...args) {
    const kept = program.objects.get(SWI, handle);
    const entry = { pointer: pointer || kept.entry.pointer, args };
    yield* kept.object.setAttrs({ ...optionsOf(priority, trigger), body: bodyOf(program, entry) });
    program.objects.update(SWI, handle, { ...kept, entry });
  },
  procsync_Swi_entry: entryOf(SWI),
  procsync_Swi_firstTrigger: method(function* (swi) {
    return (yield* swi.getAttrs()).trigger;
  }),
  procsync_Swi_numPriorities: (program) => settingsOf(program).swiPriorities,
  Swi_post: method((swi) => swi.post()),
  Swi_inc: method((swi) => swi.inc()),
  Swi_dec: method((swi) => swi.dec()),
  Swi_or: method((swi, mask) => swi.or(mask >>> 0)),
  Swi_andn: method((swi, mask) => swi.andn(mask >>> 0)),
  Swi_getPri: method((swi) => swi.getPri()),
  Swi_setPri: method((swi, priority) => swi.setPri(priority)),
  Swi_getTrigger: ({ cpu }) => cpu.getTrigger(),
  *Swi_self({ cpu, objects }) {
    const swi = yield* cpu.currentSwi();
    return objects.handleOf(SWI, ({ object }) => object === swi);
  },
  Swi_disable: ({ cpu }) => cpu.disable('swi'),
  Swi_enable: ({ cpu }) => cpu.enable('swi'),
  Swi_restore: ({ cpu }, key) => cpu.restore('swi', key),
  Swi_enabled: (program) => isEnabled(program, 'swi'),
} satisfies Bindings;

export function declareSwi(
  program: Program,
  name: string,
  entry: Entry,
  priority: number,
  trigger: number,
): KeptThread<Swi> {
  return {
    object: program.cpu.swi(name, optionsOf(priority, trigger), bodyOf(program, entry)),
    entry,
  };
}

/** A priority of all ones asks for the default. */
function optionsOf(priority: number, trigger: number): { priority?: number; trigger: number } {
  return { ...(priority !== -1 && { priority }), trigger: trigger >>> 0 };
}
