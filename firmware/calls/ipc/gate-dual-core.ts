import { GateDualCore } from '../../../actors/ipc/gate-mp/gate-dual-core-handle.js';
import { present } from '../../../config/model-options.js';
import { fault } from '../../faults.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { create } from '../instances.js';
import { GATE, GATE_CALLS } from '../sysbios/gates.js';

export const GATE_DUAL_CORE: Bindings = {
  procsync_GateDualCore_create: (program, at, label, index) =>
    create(program, GATE, { at, label }, (name) => ({
      object: declareGateDualCore(program, name, index),
    })),
  GateDualCore_enter: GATE_CALLS.IGateProvider_enter!,
  GateDualCore_leave: GATE_CALLS.IGateProvider_leave!,
  GateDualCore_sync({ objects }, handle) {
    const { object } = objects.get(GATE, handle);
    if (object instanceof GateDualCore) return object.sync();
    throw fault(
      'bad-handle',
      'GateDualCore_sync was given another kind of gate.',
      "Give it a GateDualCore's handle.",
    );
  },
};

export function declareGateDualCore(
  { cpu, plan }: Program,
  name: string,
  index: number,
): GateDualCore {
  const { numGates, gateArrayAddress, initGates } = plan.script?.settings ?? {};
  const options = {
    index,
    numGates: numGates?.value ?? undefined,
    gateArrayAddress: gateArrayAddress?.value ?? undefined,
    initGates: initGates?.value ?? undefined,
  };
  return cpu.gateDualCore(name, present(options));
}
