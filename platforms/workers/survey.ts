import { ModelError, show } from '../../base/errors.js';
import type { SystemEvent } from '../../streams/events.js';
import { LiveDriver } from '../live/driver.js';
import { realTimeSettings } from '../live/live-run.js';
import { Execution } from '../simulation/execution.js';
import type { SystemDefinition } from '../../actors/system.js';
import { checkShareable, MAX_VARIABLES } from './variable.js';

/** A system that was built but is never stepped. It knows the model's names and its rules. */
export interface Survey {
  readonly execution: Execution;
  /** The events of the builder, with which a trace begins. */
  readonly declarations: readonly SystemEvent[];
}

/** Builds a system on the calling thread, so that a fault in it is thrown before any worker starts. */
export function survey(system: SystemDefinition, debug: boolean): Survey {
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
  new LiveDriver(execution, { seed: 1 });
  const declarations: SystemEvent[] = [];
  const subscription = execution.runtime.bus.events$.subscribe((each) => declarations.push(each));
  execution.build();
  subscription.unsubscribe();
  return { execution, declarations };
}
