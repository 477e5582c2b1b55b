import type { GateMP } from '../../../actors/ipc/gate-mp/handle.js';
import { LOCAL_PROTECTS, REMOTE_PROTECTS } from '../../../actors/ipc/gate-mp/layout.js';
import type { GateMPParams } from '../../../actors/ipc/gate-mp/module.js';
import { MisuseError } from '../../../base/errors.js';
import type { HandleType, Program } from '../../program.js';
import type { Bindings } from '../binding.js';
import { forgetIfDeleted, handleFor } from './handles.js';
import { sharedObjectCalls } from './shared-objects.js';

export const GATE_MP_HANDLE: HandleType<GateMP> = { module: 'GateMP' };

export const GATE_MP: Bindings = {
  ...sharedObjectCalls<GateMPParams, GateMP>({
    name: 'GateMP',
    of: (cpu) => cpu.gateMP,
    params: (_, local, remote) => ({
      localProtect: choice(LOCAL_PROTECTS, local, 'localProtect'),
      remoteProtect: choice(REMOTE_PROTECTS, remote, 'remoteProtect'),
    }),
    add: (program, gate) => handleFor(program, GATE_MP_HANDLE, gate),
    get: gateOf,
    remove: (program, handle) => void forgetIfDeleted(program, GATE_MP_HANDLE, handle),
  }),

  *GateMP_enter(program, handle) {
    return yield* gateOf(program, handle).enter();
  },
  *GateMP_leave(program, handle, key) {
    yield* gateOf(program, handle).leave(key);
  },
  GateMP_getDefaultRemote: (program) =>
    handleFor(program, GATE_MP_HANDLE, program.cpu.gateMP.getDefaultRemote()),
  GateMP_getLocalProtect: (program, handle) =>
    LOCAL_PROTECTS.indexOf(gateOf(program, handle).getLocalProtect()),
  GateMP_getRemoteProtect: (program, handle) =>
    REMOTE_PROTECTS.indexOf(gateOf(program, handle).getRemoteProtect()),
};

/** The `gate` of a heap's or a list's parameters. */
export function gateParam(program: Program, handle: number): { gate?: GateMP } {
  return handle === 0 ? {} : { gate: gateOf(program, handle) };
}

function gateOf({ objects }: Program, handle: number): GateMP {
  return objects.get(GATE_MP_HANDLE, handle);
}

function choice<Word>(words: readonly Word[], index: number, field: string): Word {
  if (index in words) return words[index]!;
  const problem = `The ${field} of a GateMP is ${index}, which is none of its values.`;
  throw new MisuseError('A_invArgument', problem, 'Call GateMP_Params_init first.');
}
