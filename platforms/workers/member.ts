import { ModelError } from '../../base/errors.js';
import type { SystemEvent } from '../../streams/events.js';
import type { RunResult } from '../../streams/result.js';
import type { Core } from '../../actors/kernel/core.js';
import { LiveDriver } from '../live/driver.js';
import { realTimeSettings } from '../live/live-run.js';
import { clockFrom } from '../live/real-time.js';
import { Execution } from '../simulation/execution.js';
import type { SystemDefinition } from '../../actors/system.js';
import { withParameters } from '../../actors/timing/parameters.js';
import { Arena } from './arena.js';
import { Doorbells } from './doorbells.js';
import { Neighbours } from './neighbours.js';
import type { Order, Port, Report, Role } from './protocol.js';
import { Recorder, unreadBatches } from './recorder.js';
import { partOf } from './results.js';
import { refuseUnshareable } from './unshareable.js';
import { WorkerVariable } from './variable.js';
import { WorkerMemory } from './worker-memory.js';

/** Runs whichever processor of `system` the main thread asks for. */
export function serve(
  system: SystemDefinition,
  port: Port<Report, Order>,
  { lifeline, isMainThread }: { lifeline?: string | undefined; isMainThread: boolean },
): void {
  const post = (report: Report): void => port.post(report);
  let member: Member | undefined;
  port.listen((order) => {
    try {
      if (order.procsync === 'build') member = new Member(system, order.role, post, isMainThread);
      else member?.obey(order);
    } catch (error) {
      post(reportOf(error));
    }
  });
  post({ procsync: 'hello', lifeline });
}

export function reportOf(error: unknown): Report {
  const { problem, cure } = Object(error) as Partial<ModelError>;
  if (problem !== undefined && cure !== undefined) return { procsync: 'error', problem, cure };
  return {
    procsync: 'error',
    problem: `It threw ${String(error)}`,
    cure: 'Fix what made it throw.',
  };
}

/** One processor's share of a run. It builds the whole system, and steps only its own core. */
class Member {
  private readonly execution: WatchedExecution;
  private readonly core: Core;
  private readonly driver: LiveDriver;
  private readonly neighbours: Neighbours;
  private readonly recorder: Recorder;
  private readClock!: () => number;
  private hasCrashed = false;

  constructor(
    system: SystemDefinition,
    { buffer, self, processors, seed, debug, until, parameters }: Role,
    private readonly post: (report: Report) => void,
    isMainThread: boolean,
  ) {
    const arena = new Arena(buffer);
    const doorbells = new Doorbells(arena, processors);
    const memory = new WorkerMemory(arena, doorbells, self);
    const place = { arena, self, processors, beforeWrite: (): void => memory.noteWrite() };
    let index = 0;
    const execution = (this.execution = new WatchedExecution(withParameters(system, parameters), {
      ...realTimeSettings(seed + self, debug),
      sharing: {
        memory,
        isPartial: processors > 1,
        variable: (id, initial) => new WorkerVariable(id, initial, { ...place, index: index++ }),
      },
    }));
    const { runtime } = execution;
    const { bus } = runtime;
    this.driver = new LiveDriver(execution, {
      seed,
      isLocal: (core) => core === this.core,
      readClock: () => this.readClock(),
      peers: {
        collect: () => this.neighbours.collect(),
        linger: (isSpent) => this.neighbours.linger(isSpent),
      },
    });
    this.driver.until = until;

    const objects: string[] = [];
    bus.on('create', ({ object }) => runtime.isBuilt || objects.push(object));
    if (processors > 1) bus.on('create', refuseUnshareable);
    execution.build();
    this.core = runtime.cores[self] ?? noSuchProcessor(system, runtime.cores.length, processors);
    this.forgetOthers();

    const onAllSpent = (): void => post({ procsync: 'spent' });
    this.neighbours = new Neighbours(this.core, { arena, doorbells, memory, onAllSpent });
    const unread = isMainThread ? undefined : unreadBatches(arena, processors).subarray(self);
    const recorder = (this.recorder = new Recorder(arena, bus, post, unread));
    memory.onFirstWrite = (): void => recorder.drawTicket();
    execution.afterStep = (): void => {
      memory.endStep();
      recorder.endStep();
    };
    bus.on('finding', ({ finding }) => post({ procsync: 'finding', finding }));
    bus.on('halt', ({ processor, reason }) => {
      if (processor !== this.core.id || reason !== 'crash') return;
      this.hasCrashed = true;
      this.driver.stop();
    });
    post({ procsync: 'built', objects });
  }

  obey(order: Exclude<Order, { procsync: 'build' }>): void {
    if (order.procsync === 'start') this.start(order.origin);
    else if (order.procsync === 'stop') this.driver.stop(order.reason);
    else if (order.isOn) this.recorder.start((event) => this.isOwn(event));
    else this.recorder.stop();
  }

  private start(origin: number): void {
    const { driver, recorder, neighbours, post } = this;
    this.readClock = clockFrom(origin);
    driver.start();
    void driver.result
      .then((result) => this.ownPartOf(result), reportOf)
      .then((report) => {
        recorder.stop();
        neighbours.close();
        post(report);
      });
  }

  /** Here the other processors never boot or fail, and what reads their objects would be misled. */
  private forgetOthers(): void {
    const { clock, runtime } = this.execution;
    const others = new Set(runtime.cores.filter((core) => core !== this.core).map(({ id }) => id));
    for (const alarm of clock.alarms.entries.filter(({ source }) => others.has(source))) {
      alarm.clear();
    }
    if (others.size > 0) runtime.afterStep = undefined;
  }

  private isOwn(event: SystemEvent): boolean {
    return event.type !== 'halt' || event.processor === this.core.id;
  }

  private ownPartOf(whole: RunResult): Report {
    return { procsync: 'result', result: partOf(whole, this.core.id), hasCrashed: this.hasCrashed };
  }
}

class WatchedExecution extends Execution {
  afterStep!: () => void;

  override step(core: Core): void {
    super.step(core);
    this.afterStep();
  }
}

function noSuchProcessor({ options }: SystemDefinition, found: number, wanted: number): never {
  throw new ModelError(
    `Its system, ${options.name}, has ${found} of the ${wanted} processors.`,
    'Give serveSystem and runWorkers the same system.',
  );
}
