import type { Processor, RunResult, SimulateOptions, SystemDefinition } from 'procsync';
import type { Observable } from 'rxjs';
import type { AnyStateMachine } from 'xstate';
import { actorOf } from '../../actors/runtime/actor.js';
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

  /** From a builder: collects the same as `simulate` does, in whichever run `processor` is part of. */
  tap(processor: Processor): void {
    Object.assign(actorOf(processor.ref).scope, { taken: this.taken });
  }

  /** The transitions of a chart that no scenario took, as in `'blocked: wake [isInactive] → inactive'`. */
  missed(machine: AnyStateMachine): string[] {
    const taken = [...this.taken].filter(({ target }) => target.machine === machine);
    return coverageOf(machine, taken).transitions.missed;
  }
}
