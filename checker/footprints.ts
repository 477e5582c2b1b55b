import type { Core } from '../actors/kernel/core.js';
import type { PollRules } from '../actors/runtime/poll-watch.js';
import type { Runtime } from '../actors/runtime/runtime.js';
import type { Thread } from '../actors/runtime/thread.js';
import type { EventOf } from '../streams/events.js';
import { PATIENT_ROUNDS, ROUNDS, type Knowledge } from './bounds.js';
import { hashOf, hashOfValue, mix } from './hash.js';
import type { Names } from './names.js';
import type { Step } from './step.js';

/** Objects whose use on a general-purpose host moves the scheduler itself. */
const SCHEDULING = new Set(['processor', 'task', 'idle', 'swi', 'hwi', 'clock']);
/** Machines that move whenever a host switches tasks, which is no conflict in itself. */
const SWITCHING = new Set(['scheduler', 'task']);
const PROPERTIES = '(properties)';

/**
 * Records what each step reads and writes. Every step of a core reads the core's own place, so
 * whatever interrupts or wakes that core conflicts with all of its steps by writing there.
 */
export class Footprints implements PollRules {
  private step: Step | undefined = undefined;
  private core: Core | undefined = undefined;
  /** The step is a task's on a general-purpose host, where kernel objects are shared too. */
  private isHosted = false;
  private target: string | undefined = undefined;
  private changesBefore = 0;
  /** By agent: how often what it reads has changed. By place: who has read it since it changed. */
  private readonly changes: number[] = [];
  private readonly readers: (number[] | undefined)[] = [];
  private globalChanges = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly names: Names,
    private readonly knowledge: Knowledge,
  ) {
    const { bus } = runtime;
    runtime.polls = this;
    bus.on('access', (event) => this.access(event));
    bus.on('call', (event) => this.call(event));
    bus.on('halt', () => this.step && (this.step.isGlobal = true));
  }

  /** Call it once the system is built. */
  watch(): void {
    const { runtime } = this;
    runtime.onUnsettle = (core) => core !== this.core && this.write(core.id, 0);
    for (const id of this.knowledge.observed) {
      runtime.find(id)?.state$.subscribe(() => this.write(PROPERTIES, 0));
    }
    if (!runtime.cores.some(({ settings }) => settings.kernel === 'Linux')) return;
    runtime.bus.on('lock', () => this.writeHost());
    runtime.bus.on('priority', () => this.writeHost());
    runtime.bus.on('transition', ({ object }) => {
      if (!this.isHosted || object === this.core!.id || object === this.step!.thread) return;
      if (!SWITCHING.has(runtime.find(object)?.machine?.id ?? '')) this.write(object, 0);
    });
  }

  /** `core` is the one whose thread steps, and `task` that thread if it is an agent of its own. */
  begin(step: Step, core?: Core, task?: Thread): void {
    this.step = step;
    this.core = core;
    this.isHosted = task !== undefined;
    this.target = undefined;
    this.changesBefore = this.runtime.changes;
    if (!core) return;
    const isHostsInterrupt = !task && core.settings.kernel === 'Linux';
    (isHostsInterrupt ? step.writes : step.reads).push(this.names.numberOf(core.id));
    if (task?.isInRoutine) this.write(core.id, 1);
  }

  end(task?: Thread): void {
    const step = this.step!;
    if (task) {
      // A library call keeps state of its own on the processor, which no event shows.
      if (task.isInRoutine) this.write(task.core.id, 1);
      if (this.target !== undefined) this.record(this.target, 0, task.impact !== 'reads');
    }
    if (this.knowledge.isOpaque) this.write(PROPERTIES, 0);
    this.tellPollers(step);
    this.step = this.core = undefined;
    this.isHosted = false;
  }

  write(object: string, address: number): void {
    this.record(object, address, true);
  }

  /** Lets every poll go round again. */
  stir(): void {
    this.globalChanges++;
  }

  roundsFor(thread: Thread): number {
    const { patient } = this.knowledge;
    if (patient.length === 0) return ROUNDS;
    return patient.includes(this.runtime.analyses.threads.get(thread.id).index)
      ? PATIENT_ROUNDS
      : ROUNDS;
  }

  changesSeenBy(thread: Thread): number {
    return this.globalChanges + (this.changes[this.names.numberOf(agentName(thread))] ?? 0);
  }

  private access({ object, address, mode }: EventOf<'access'>): void {
    if (!this.step) return;
    this.record(object, address, mode === 'write');
    if (this.runtime.find(object)?.kind !== 'shared') return;
    this.step.variable = object;
    this.step.isStore = mode === 'write';
  }

  private call({ object, name, args }: EventOf<'call'>): void {
    const { step } = this;
    if (!step) return;
    step.operation = mix(hashOf(name), hashOf(object ?? ''));
    step.fingerprint = mix(mix(step.fingerprint, step.operation), hashOfValue(args[0]));
    if (!this.isHosted || object === undefined) return;
    const kind = this.runtime.find(object)?.kind ?? '';
    if (SCHEDULING.has(kind) && name !== 'yield') this.writeHost();
    else if (kind !== 'shared' && kind !== 'processor') this.target = object;
  }

  private writeHost(): void {
    if (this.isHosted) this.write(this.core!.id, 0);
  }

  private record(object: string, address: number, isWrite: boolean): void {
    const { step } = this;
    if (!step) return;
    const places = isWrite ? step.writes : step.reads;
    const place = this.names.placeOf(object, address);
    if (!places.includes(place)) places.push(place);
  }

  /** A poll goes round again only when something that it read has changed. */
  private tellPollers({ agent, reads, writes, isGlobal }: Step): void {
    const { changes, readers } = this;
    if (isGlobal) this.globalChanges++;
    else if (this.runtime.changes !== this.changesBefore) {
      changes[agent] = (changes[agent] ?? 0) + 1;
      for (const place of writes) {
        for (const reader of readers[place] ?? []) changes[reader] = (changes[reader] ?? 0) + 1;
        readers[place] = undefined;
      }
    }
    for (const place of reads) {
      const agents = (readers[place] ??= []);
      if (!agents.includes(agent)) agents.push(agent);
    }
  }
}

/** The thread itself if it is a task of a general-purpose host, and otherwise its core. */
export function agentName({ core, context, id }: Thread): string {
  return context === 'task' && core.settings.kernel === 'Linux' ? id : core.id;
}
