import { show } from '../../streams/errors.js';
import type { Core } from '../kernel/core.js';
import type { Origin } from '../runtime/entity.js';
import { checkOptions, type ObjectOptions } from '../runtime/options.js';
import { GateAllActor } from './gate-all.js';
import { MutexActor } from './gate-mutex.js';
import { GateNullActor } from './gate-null.js';
import { Gate, type GateActor } from './gate.js';
import { LockGateActor } from './lock-gate.js';

const GATES = {
  gateHwi: (origin) => new LockGateActor(origin, 'hwi'),
  gateSwi: (origin) => new LockGateActor(origin, 'swi'),
  gateTask: (origin) => new LockGateActor(origin, 'task'),
  gateAll: (origin) => new GateAllActor(origin),
  gateMutex: (origin) => new MutexActor(origin, 'gateMutex'),
  gateMutexPri: (origin) => new MutexActor(origin, 'gateMutexPri'),
  gateNull: (origin) => new GateNullActor(origin),
} satisfies Record<string, (origin: Origin) => object>;

export type GateKind = keyof typeof GATES;

function addGate(core: Core, kind: GateKind, name: string, options?: ObjectOptions): GateActor {
  return core.runtime.add(
    GATES[kind](core.originOf(name, 'gate', options)) as unknown as GateActor,
  );
}

/** A gate of the library's own, which is made when it is first needed. */
export function libraryGate(core: Core, kind: GateKind, name: string): GateActor {
  const known = core.runtime.find(`${core.id}.${name}`) as GateActor | undefined;
  return known ?? addGate(core, kind, name);
}

export function declareGate(
  core: Core,
  kind: GateKind,
  name: string,
  options: ObjectOptions,
): Gate {
  return new Gate(
    addGate(core, kind, name, checkOptions(options, ['findings'], `gate ${show(name)}`)),
  );
}
