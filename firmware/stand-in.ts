import type { Processor } from '../actors/processor.js';
import { named } from '../base/digest.js';
import { connect } from '../config/connect.js';
import type { CorePlan } from './firmware.js';

/** A processor whose program was not given. It starts IPC if the others expect that, and no more. */
export function declareStandIn(cpu: Processor, { entries, startUp }: CorePlan): void {
  for (const entry of entries) cpu.ipc.setEntryMeta(entry);
  if (startUp) cpu.main(named(() => connect(cpu, startUp), `the stand-in for ${cpu.id}`));
}
