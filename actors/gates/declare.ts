import { show } from '../../base/errors.js';
import type { Core } from '../kernel/core.js';
import type { Origin } from '../runtime/actor.js';
import type { Definition } from '../runtime/definition.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import type { Waiter } from '../runtime/waiter.js';
import { NESTED, type GateRef, type GateTypes, type Qualities } from './entries.js';
import { gateAll } from './gate-all.js';
import { gateMutex, gateMutexPri, MUTEX, MUTEX_PRI } from './gate-mutex.js';
import { gateNull } from './gate-null.js';
import { Gate } from './gate.js';
import { gateHwi, gateSwi, gateTask } from './lock-gate.js';

const NONE: Qualities = { blocking: false, preempting: false, other: false };
const PREEMPTING: Qualities = { ...NONE, preempting: true };

export type GateKind = `gate${'Hwi' | 'Swi' | 'Task' | 'All' | 'Mutex' | 'MutexPri' | 'Null'}`;

const GATES: Record<GateKind, [Definition, Qualities]> = {
  gateHwi: [gateHwi, NONE],
  gateSwi: [gateSwi, PREEMPTING],
  gateTask: [gateTask, PREEMPTING],
  gateAll: [gateAll, NONE],
  gateMutex: [gateMutex, MUTEX],
  gateMutexPri: [gateMutexPri, MUTEX_PRI],
  gateNull: [gateNull, NONE],
};

export function qualitiesOf(kind: GateKind): Qualities {
  return GATES[kind][1];
}

function addGate(core: Core, kind: GateKind, origin: Origin, by?: Waiter): GateRef {
  const [definition, qualities] = GATES[kind];
  const settings = { core, qualities, key: NESTED };
  return core.runtime.create(
    definition as Definition<GateTypes>,
    origin,
    settings,
    by && { site: by.callSite },
  );
}

/** A gate of the library's own, which is made when it is first needed. Within a step, `by` gives its line. */
export function libraryGate(core: Core, kind: GateKind, name: string, by?: Waiter): GateRef {
  const known = core.runtime.find(`${core.id}.${name}`) as GateRef | undefined;
  return known ?? addGate(core, kind, core.originOf(name), by);
}

/** The same for one that is never held between two steps, and so has nothing to show. */
export function hiddenGate(core: Core, kind: GateKind, name: string): GateRef {
  const known = core.runtime.find(`${core.id}.${name}`) as GateRef | undefined;
  return known ?? addGate(core, kind, { ...core.originOf(name), isHidden: true });
}

export function declareGate(
  core: Core,
  kind: GateKind,
  name: string,
  options: ObjectOptions,
): Gate {
  checkOptions(options, ['findings'], `gate ${show(name)}`);
  return new Gate(addGate(core, kind, core.originOf(name, 'gate', options)));
}
