import { qualitiesOf, type GateKind } from '../../../actors/gates/declare.js';
import type { GateProvider } from '../../../actors/gates/gate.js';
import type { Bindings } from '../binding.js';
import { create, lifeOf, methodsOf, type Kept, type Module } from '../instances.js';

export interface KeptGate extends Kept<GateProvider> {
  /** Of a LCK, whose calls have none: the keys of its holder, the innermost last. */
  readonly keys?: readonly number[];
}

/** One type for every kind, since any gate's handle may be cast to an IGateProvider's. */
export const GATE: Module<KeptGate> = { module: 'Gate' };

const KINDS = ['Hwi', 'Swi', 'Task', 'All', 'Mutex', 'MutexPri', 'Null'] as const;
/** By TI's numbers. */
const QUALITIES = [undefined, 'blocking', 'preempting'] as const;
const method = methodsOf(GATE);
const enter = method((gate) => gate.enter());
const leave = method((gate, key) => gate.leave(key));

export const GATE_CALLS: Bindings = {
  ...lifeOf('Gate', GATE),
  ...Object.fromEntries(
    KINDS.flatMap((kind) => Object.entries(callsOf(`Gate${kind}`, `gate${kind}`))),
  ),
  IGateProvider_enter: enter,
  IGateProvider_leave: leave,
  Gate_enterSystem: ({ cpu }) => cpu.disable('hwi'),
  Gate_leaveSystem: ({ cpu }, key) => cpu.restore('hwi', key),
};

function callsOf(module: string, kind: GateKind): Bindings {
  return {
    [`procsync_${module}_create`]: (program, at, label) =>
      create(program, GATE, { at, label }, (name) => ({ object: program.cpu[kind](name) })),
    [`${module}_enter`]: enter,
    [`${module}_leave`]: leave,
    [`${module}_query`]: (_, quality) => qualitiesOf(kind)[QUALITIES[quality] ?? 'other'],
  };
}
