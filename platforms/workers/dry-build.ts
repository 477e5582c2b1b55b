import { merge } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import type { EventOf } from '../../streams/events.js';
import { LiveDriver } from '../live/driver.js';
import { realTimeSettings } from '../live/live-run.js';
import { Execution } from '../simulation/execution.js';
import type { SystemDefinition } from '../../actors/system.js';
import type { Recorded } from './protocol.js';
import { checkShareable, MAX_VARIABLES } from './variable.js';

/** A shared variable lives in shared memory, and a span only marks the trace. */
const SHAREABLE = ['processor', 'shared', 'span'];

/** A system that was built but is never stepped. It knows the model's names and its rules. */
export interface DryBuild {
  readonly execution: Execution;
  /** The events and messages of the builder, with which the run's streams begin. */
  readonly declarations: readonly Recorded[];
  readonly objects: readonly EventOf<'create'>[];
}

/** Builds a system on the calling thread, so that a fault in it is thrown before any worker starts. */
export function dryBuild(system: SystemDefinition, debug: boolean): DryBuild {
  let variables = 0;
  const execution = new Execution(system, {
    ...realTimeSettings(1, debug),
    sharing: {
      isPartial: true,
      variable(id, value) {
        checkShareable(id, value);
        if (++variables <= MAX_VARIABLES) return { value };
        throw new ModelError(
          `The shared variable ${show(id)} is one more than the ${MAX_VARIABLES} that workers can share.`,
          'Keep a table in a block of a shared heap.',
        );
      },
    },
  });
  // It is never started. With a driver, `hwiFrom` declares what it does in a worker.
  new LiveDriver(execution, 1);
  const { bus, dispatcher, cores } = execution.runtime;
  const declarations: Recorded[] = [];
  const objects: EventOf<'create'>[] = [];
  bus.on('create', (event) => objects.push(event));
  const subscription = merge(bus.events$, dispatcher.messages$).subscribe((each) =>
    declarations.push(each),
  );
  execution.build();
  subscription.unsubscribe();
  if (cores.length > 1) objects.forEach(refuseUnshareable);
  return { execution, declarations, objects };
}

/** Refuses an object that belongs to no processor, since each worker would get a copy of its own. */
export function refuseUnshareable({ object, kind, processor }: EventOf<'create'>): void {
  if (processor !== undefined || SHAREABLE.includes(kind)) return;
  throw new ModelError(
    `${object} joins processors within one thread, so it cannot join workers.`,
    kind === 'ethernet'
      ? 'Run a system that has an Ethernet segment with runLive or simulate.'
      : "Between workers, use a GateMP or a MessageQ in place of the delegate 'keyed'.",
  );
}
