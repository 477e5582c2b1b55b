import { ModelError } from '../../../base/errors.js';
import type { Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { codeOf, constantOf, textOf } from './values.js';

export const MULTI_PROC: Bindings = {
  MultiProc_self: ({ cpu }) => cpu.multiProc.self(),
  MultiProc_getNumProcessors: ({ cpu }) => cpu.multiProc.getNumProcessors(),
  MultiProc_getNumProcsInCluster: ({ cpu }) => cpu.multiProc.getNumProcsInCluster(),
  MultiProc_getBaseIdOfCluster: ({ cpu }) => cpu.multiProc.getBaseIdOfCluster(),
  MultiProc_setBaseIdOfCluster: ({ cpu }, id) => codeOf(cpu.multiProc.setBaseIdOfCluster(id)),
  MultiProc_getName: (program, id) => textOf(program, program.cpu.multiProc.getName(id)),

  *MultiProc_getId(program, name) {
    return program.cpu.multiProc.getId(yield* program.readText(name));
  },

  MultiProc_getClusterProcList(program) {
    const ids = Uint16Array.from(program.cpu.multiProc.getClusterProcList());
    return constantOf(program, 'the list of processors', new Uint8Array(ids.buffer));
  },

  /** A program whose script leaves its id open has the id of the core that it was put on. */
  MultiProc_setLocalId({ cpu, plan }, id) {
    const status = cpu.multiProc.setLocalId(id);
    if (plan.script?.settings.self.value !== null) return codeOf(status);
    if (id === cpu.multiProc.self()) return 0;
    throw new ModelError(
      `${cpu.id} sets its id to ${id}, but it runs as processor ${cpu.multiProc.self()}.`,
      'Derive the id from DNUM, or give each core its program with --core.',
    );
  },

  procsync_coreNumber: coreNumberOf,
  CSL_chipReadDNUM: coreNumberOf,
  platform_get_coreid: coreNumberOf,
};

/** The C6000's DNUM: the number in a name such as CORE3, or else the core's place among the DSPs. */
function coreNumberOf({ plan, firmware }: Program): number {
  const [, number] = /^CORE(\d+)$/i.exec(plan.name) ?? [];
  const dsps = firmware.cores
    .map(({ name }) => name)
    .filter((name) => !/^(HOST|ARM|IPU|EVE)/.test(name));
  return number === undefined ? Math.max(0, dsps.indexOf(plan.name)) : Number(number);
}
