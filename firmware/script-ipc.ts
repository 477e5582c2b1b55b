import type { Declared } from '../config/inventory.js';
import { addUserFxn } from './calls/ipc/attach.js';
import type { Program } from './program.js';
import { sharedSpaceOf } from './shared-space.js';

/** In the builder, once every processor is declared: what the script says of IPC. */
export function declareIpc(program: Program): void {
  const { cpu, plan } = program;
  sharedSpaceOf(program);
  for (const entry of plan.entries) cpu.ipc.setEntryMeta(entry);
  for (const object of plan.script?.objects ?? [])
    if (object.kind === 'userFxn') addUserFxn(program, object as Declared<'userFxn'>);
}
