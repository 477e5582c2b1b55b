import type { RunResult, SimulateOptions, SystemDefinition } from 'procsync';
import type { Observable } from 'rxjs';
import type { AnyStateMachine } from 'xstate';
import { coverageOf } from '../../checker/search/coverage.js';
import { transitionOf, type Transition } from '../../machines/transitions.js';
import { Simulation } from '../../platforms/simulation/simulation.js';
import type { SystemEvent } from '../../streams/events.js';

/**
 * The transitions that scenarios take.
 *
 * @example
 * const taken = new TakenTransitions();
 * taken.simulate(system);
 * runCpu(build, { observe: taken.observe });
 * expect(taken.missed(semaphoreMachine)).toEqual([]);
 */
export class TakenTransitions {
  private readonly taken = new Set<Transition>();

  /** For the `observe` option of any run, or for any other stream of events. */
  readonly observe = (events$: Observable<SystemEvent>): void => {
    events$.subscribe((event) => {
      const transition = event.type === 'transition' && transitionOf(event.event);
      if (transition) this.taken.add(transition);
    });
  };

  /** `simulate`, which also collects those of a library's own objects, of which no event tells. */
  simulate(system: SystemDefinition, options: SimulateOptions = {}): RunResult {
    const simulation = new Simulation(system, options);
    simulation.execution.runtime.taken = this.taken;
    return simulation.run(Infinity);
  }

  /** The transitions of a chart that no scenario took, as in `'blocked: wake [isInactive] → inactive'`. */
  missed(machine: AnyStateMachine): string[] {
    const taken = [...this.taken].filter(({ target }) => target.machine === machine);
    return coverageOf(machine, taken).transitions.missed;
  }
}
