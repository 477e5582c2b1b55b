import { ModelError } from '../../base/errors.js';
import type { EventOf } from '../../streams/events.js';

/** A shared variable lives in shared memory, and a span only marks the trace. */
const HARMLESS = ['processor', 'shared', 'span'];

/** Refuses an object that belongs to no processor, since each worker would get a copy of its own. */
export function refuseUnshareable({ object, kind, processor }: EventOf<'create'>): void {
  if (processor !== undefined || HARMLESS.includes(kind)) return;
  throw new ModelError(
    `${object} joins processors within one thread, so it cannot join workers.`,
    kind === 'ethernet'
      ? 'Run a system that has an Ethernet segment with runLive or simulate.'
      : "Between workers, use a GateMP or a MessageQ in place of the delegate 'keyed'.",
  );
}
