import type { UserFxn } from '../../../actors/ipc/attach/hooks.js';
import { IPC_STATUSES } from '../../../actors/ipc/status.js';
import { named } from '../../../base/digest.js';
import type { Declared } from '../../../config/inventory.js';
import type { Program } from '../../program.js';
import { addressOf } from '../../script-addresses.js';
import { symbolOf } from '../../script-symbols.js';
import type { Bindings } from '../binding.js';
import { codeOf } from './values.js';

export const ATTACH: Bindings = {
  *Ipc_start({ cpu }) {
    return codeOf(yield* cpu.ipc.start(), 'Ipc');
  },
  *Ipc_stop({ cpu }) {
    return codeOf(yield* cpu.ipc.stop(), 'Ipc');
  },
  *Ipc_attach({ cpu }, remote) {
    return codeOf(yield* cpu.ipc.attach(remote), 'Ipc');
  },
  *Ipc_detach({ cpu }, remote) {
    return codeOf(yield* cpu.ipc.detach(remote), 'Ipc');
  },
  *Ipc_isAttached({ cpu }, remote) {
    return yield* cpu.ipc.isAttached(remote);
  },
  Ipc_clusterConfig: ({ cpu }) => codeOf(cpu.ipc.clusterConfig()),

  *Ipc_writeConfig(program, remote, tag, config, size) {
    const bytes = config === 0 ? null : yield* program.read(config, size >>> 0);
    return codeOf(yield* program.cpu.ipc.writeConfig(remote, tag >>> 0, bytes, size >>> 0));
  },

  *Ipc_readConfig(program, remote, tag, config, size) {
    const bytes = yield* program.cpu.ipc.readConfig(remote, tag >>> 0, size >>> 0);
    if (typeof bytes === 'string') return codeOf(bytes);
    yield* program.write(config, bytes);
    return 0;
  },
};

/** One `Ipc.addUserFxn` of the script. */
export function addUserFxn(program: Program, { fields, site }: Declared<'userFxn'>): void {
  const arg = fields.arg.value ?? 0;
  const hooks = (['attach', 'detach'] as const).flatMap((kind) => {
    const symbol = fields[kind].value;
    if (symbol === null) return [];
    const pointer = addressOf(program, symbolOf(program.plan.script!, symbol, site), site);
    const hook: UserFxn['attach'] = function* (_, remote) {
      const code = (yield* program.invoke(pointer, [arg, remote])) | 0;
      if (code >= 0) return 'S_SUCCESS';
      return IPC_STATUSES.find((status) => codeOf(status, 'Ipc') === code) ?? 'E_FAIL';
    };
    return [[kind, named(hook, `${program.cpu.id} ${symbol} ${arg}`)] as const];
  });
  program.cpu.ipc.addUserFxn(Object.fromEntries(hooks));
}
