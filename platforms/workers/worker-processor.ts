import { ModelError } from '../../base/errors.js';
import { LiveDriver } from '../live/driver.js';
import { realTimeSettings } from '../live/live-run.js';
import { clockFrom } from '../live/real-time.js';
import { Execution } from '../simulation/execution.js';
import type { SystemDefinition } from '../../actors/system.js';
import { withParameters } from '../../actors/timing/parameters.js';
import { Arena } from './arena.js';
import { Doorbells } from './doorbells.js';
import { WorkerPeers } from './peers.js';
import type { Command, Report, WorkerSettings } from './protocol.js';
import { Recorder } from './recorder.js';
import { refuseUnshareable } from './dry-build.js';
import { WorkerVariable } from './variable.js';
import { WorkerMemory } from './worker-memory.js';

/** Gives the function that carries out the main thread's commands, for whichever processor it names. */
export function commandHandler(
  system: SystemDefinition,
  post: (report: Report) => void,
  isMainThread: boolean,
): (command: Command) => void {
  let processor: WorkerProcessor | undefined;
  return (command) => {
    try {
      if (command.procsync !== 'build') processor?.handle(command);
      else processor = new WorkerProcessor(system, command.settings, post, isMainThread);
    } catch (error) {
      post(reportOf(error));
    }
  };
}

export function reportOf(error: unknown): Report {
  const { problem, cure } = Object(error) as Partial<ModelError>;
  if (problem !== undefined && cure !== undefined) return { procsync: 'error', problem, cure };
  const thrown = `It threw ${String(error)}`;
  return { procsync: 'error', problem: thrown, cure: 'Fix what made it throw.' };
}

/** One processor's part of a run. It builds the whole system, and steps only its own core. */
class WorkerProcessor {
  private readonly driver: LiveDriver;
  private readonly peers: WorkerPeers;
  private readonly recorder: Recorder;
  private hasCrashed = false;

  constructor(
    system: SystemDefinition,
    { buffer, self, processors, seed, debug, until, parameters }: WorkerSettings,
    private readonly post: (report: Report) => void,
    isMainThread: boolean,
  ) {
    const arena = new Arena(buffer);
    const memory = new WorkerMemory(arena, new Doorbells(arena, processors), self);
    let index = 0;
    const execution = new Execution(withParameters(system, parameters), {
      ...realTimeSettings(seed + self, debug),
      sharing: {
        memory,
        isPartial: processors > 1,
        variable: (id, initial) => new WorkerVariable(id, initial, memory, index++),
      },
    });
    const { runtime, clock } = execution;
    const { bus, cores } = runtime;
    this.driver = new LiveDriver(execution, seed);
    this.driver.until = until;

    const objects: string[] = [];
    bus.on('create', ({ object }) => runtime.isBuilt || objects.push(object));
    if (processors > 1) bus.on('create', refuseUnshareable);
    execution.build();
    const core = cores[self] ?? noSuchProcessor(system, cores.length, processors);
    // Here the other processors never boot or fail, and what reads their objects would be misled.
    for (const alarm of clock.alarms.entries.filter(({ source }) => source !== core.id))
      if (runtime.coreOf(alarm.source)) alarm.clear();
    if (cores.length > 1) runtime.afterStep = undefined;

    this.peers = new WorkerPeers(core, memory, () => post({ procsync: 'spent' }));
    this.recorder = memory.recorder = new Recorder(core, arena, post, isMainThread);
    bus.on('finding', ({ finding }) => post({ procsync: 'finding', finding }));
    bus.on('halt', ({ processor, reason }) => {
      if (processor !== core.id || reason !== 'crash') return;
      this.hasCrashed = true;
      this.driver.stop();
    });
    post({ procsync: 'built', objects });
  }

  handle(command: Exclude<Command, { procsync: 'build' }>): void {
    if (command.procsync === 'start') this.start(command.origin);
    else if (command.procsync === 'stop') this.driver.stop(command.reason);
    else this.recorder.record(command.streams);
  }

  private start(origin: number): void {
    this.driver.start(this.peers, clockFrom(origin));
    void this.driver.result
      .then(
        (result): Report => ({ procsync: 'result', result, hasCrashed: this.hasCrashed }),
        reportOf,
      )
      .then((report) => {
        this.recorder.record([]);
        this.peers.close();
        this.post(report);
      });
  }
}

function noSuchProcessor({ options }: SystemDefinition, found: number, wanted: number): never {
  throw new ModelError(
    `Its system, ${options.name}, has ${found} of the ${wanted} processors.`,
    'Give serveSystem and runWorkers the same system.',
  );
}
