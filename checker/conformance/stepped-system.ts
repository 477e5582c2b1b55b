import type { Processor } from '../../actors/processor.js';
import { spinStep, type Call } from '../../actors/runtime/call.js';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { definePlainObject } from '../../actors/runtime/definition.js';
import type { Types } from '../../actors/runtime/ref.js';
import { Execution } from '../../platforms/simulation/execution.js';
import { STEP_LIMIT } from '../../platforms/simulation/simulation.js';
import { defineSystem, type System } from '../../actors/system.js';
import type { Bus } from '../../streams/bus.js';
import type { Time } from '../../base/time.js';

type Job = () => Call<unknown>;

/** What a processor spins on until it has a call to make. */
const path = definePlainObject<Types & { readonly settings: ReadonlyMap<Processor, Job> }>({
  kind: 'path',
  initial: () => ({}),
  isSpinOver: ({ settings: jobs }, processor: Processor) => jobs.has(processor),
});

/** A simulated system that stands still until one of its processors is given a call to make. */
export class SteppedSystem<Parts> {
  readonly bus: Bus;
  /** What the builder gave. */
  readonly parts: Parts;
  private readonly execution: Execution;
  private readonly jobs = new Map<Processor, Job>();

  /** `build` passes each processor that is to make calls through `served`. */
  constructor(
    options: Parameters<typeof defineSystem>[0],
    build: (system: System, served: (processor: Processor) => Processor) => Parts,
  ) {
    let parts!: Parts;
    const definition = defineSystem(options, (system) => {
      parts = build(system, (processor) => this.serve(processor));
    });
    const chooser = new SeededChooser(1);
    const settings = { chooser, sites: 0, pollRounds: Infinity, stepLimit: STEP_LIMIT };
    this.execution = new Execution(definition, settings);
    this.bus = this.execution.runtime.bus;
    this.execution.build();
    this.parts = parts;
    this.passTo(0);
  }

  /** When something next happens by itself, or `Infinity`. */
  get nextInstant(): Time {
    return this.execution.nextInstant;
  }

  /** Its last call has not returned. */
  isBusy(processor: Processor): boolean {
    return this.jobs.has(processor);
  }

  /** Starts a call, and runs until nothing more can happen at this instant. */
  run(processor: Processor, job: Job): void {
    this.jobs.set(processor, job);
    this.passTo(this.bus.now);
  }

  passTo(end: Time): void {
    const { execution } = this;
    const { clock, runtime } = execution;
    while (!runtime.hasFailed) {
      const core = runtime.cores.find(({ canStep }) => canStep);
      if (clock.alarms.deadline <= clock.now) {
        execution.ring(clock.alarms.first!);
        runtime.settle();
      } else if (core) execution.step(core);
      else if (clock.now < end) execution.advanceTo(Math.min(execution.nextInstant, end));
      else return;
    }
    const reason = runtime.analyses.findings.list()[0]?.message;
    throw new Error(`A defect in procsync: its own side of a path failed. ${reason}`);
  }

  private serve(processor: Processor): Processor {
    const { jobs } = this;
    const { runtime } = this.execution;
    const source = runtime.spawn(path, runtime.originOf(undefined, 'the path'), jobs);
    processor.task('client', function* () {
      for (;;) {
        yield* spinStep(source, processor);
        yield* jobs.get(processor)!();
        jobs.delete(processor);
      }
    });
    return processor;
  }
}
