import type { AnyStateMachine, ContextFrom, EventFromLogic, InputFrom, OutputFrom } from 'xstate';
import { named } from '../base/digest.js';
import { ModelError, show } from '../base/errors.js';
import { notModelled } from '../base/not-modelled.js';
import { declareGate, type GateKind } from './gates/declare.js';
import type { Gate } from './gates/gate.js';
import { MultiCore } from './ipc/multi-core.js';
import type { Node } from './ipc/node.js';
import type { MultiCoreOptions } from './ipc/settings.js';
import { Bios } from './kernel/bios.js';
import { declareClock, type Clock, type ClockOptions } from './kernel/clock.js';
import { coreOf, type Core } from './kernel/core.js';
import { declareDriver, type Driver, type DriverOptions } from './kernel/driver.js';
import { declareEvent, type Event } from './kernel/event.js';
import { declareFault, type FaultOptions } from './kernel/faults.js';
import { declareHwi, type Hwi, type HwiOptions } from './kernel/hwi.js';
import { declareIdle } from './kernel/idle.js';
import { declareMailbox, type Mailbox, type MailboxOptions } from './kernel/mailbox.js';
import { declareMain } from './kernel/main.js';
import { declareQueue, type Queue, type QueueOptions } from './kernel/queue.js';
import { declareSem, type Sem, type SemOptions } from './kernel/sem.js';
import { declareSemaphore, type Semaphore, type SemaphoreOptions } from './kernel/semaphore.js';
import { declareSwi, type Swi, type SwiOptions } from './kernel/swi.js';
import { declareTask, type Task, type TaskOptions } from './kernel/task.js';
import { declareTimer, type Timer, type TimerOptions } from './kernel/timer.js';
import {
  declareHeapBuf,
  declareHeapMem,
  declareHeapMultiBuf,
  type HeapBufOptions,
  type HeapMemOptions,
  type HeapMultiBufOptions,
} from './memory/declare.js';
import type { HeapBuf, HeapMem, HeapMultiBuf } from './memory/heaps.js';
import { MemoryModule } from './memory/memory.js';
import { declareNdk, type Ndk } from './net/ndk.js';
import type { NdkOptions } from './net/settings.js';
import {
  declareGateProcess,
  type GateProcess,
  type GateProcessOptions,
} from './process/gate-process.js';
import {
  declareSemProcess,
  type SemProcess,
  type SemProcessOptions,
} from './process/sem-process.js';
import { actorOf } from './runtime/actor.js';
import { ambient, call, currentThread, NO_ARGS, type Body, type Call } from './runtime/call.js';
import type { ObjectOptions } from './runtime/options.js';
import { ofAnotherRun, requireTaskOrMain } from './runtime/refusals.js';
import {
  declareMachineActor,
  type MachineActor,
  type MachineActorOptions,
} from './statechart/machine-actor.js';

type ThreadArguments<Options> = [body: Body] | [options: Options, body: Body];

/** One core of the system. Its methods declare its threads and objects. */
export class Processor extends MultiCore {
  readonly #core: Core;
  #bios: Bios | undefined;
  #memory: MemoryModule | undefined;

  /** @internal */
  constructor(core: Core, system: MultiCoreOptions, own: MultiCoreOptions) {
    super(core, system, own);
    this.#core = core;
  }

  /** @internal For a function, `user`, that declares something on its first argument. */
  static coreOf(processor: unknown, user: string): Core {
    if (processor instanceof Processor) return processor.#declaring();
    throw new ModelError(
      `${user} was given ${show(processor)}, not a processor.`,
      'Its first argument is what system.processor gave.',
    );
  }

  get memory(): MemoryModule {
    return (this.#memory ??= named(new MemoryModule(MultiCore.nodeOf(this)), `${this.id}.memory`));
  }

  get bios(): Bios {
    return (this.#bios ??= named(new Bios(this.#core), `${this.id}.bios`));
  }

  /** @deprecated Not modelled. */
  get power(): never {
    throw notModelled('The Power module', 'power');
  }

  /** @deprecated Not modelled. */
  get memProtect(): never {
    throw notModelled('The MemProtect module', 'protection');
  }

  /** @deprecated Not modelled. */
  get core(): never {
    throw notModelled('The Core module', 'smp');
  }

  /** @deprecated Not modelled. */
  get seconds(): never {
    throw notModelled('The Seconds module', 'calendar');
  }

  /** What it runs at boot, with tasks, Swis and interrupts held back until that returns. */
  main(body: Body): void {
    declareMain(this.#declaring(), body);
  }

  /** A function that runs once each time the CPU falls idle. It may not block. */
  idle(name: string, body: Body): void {
    declareIdle(this.#declaring(), name, body);
  }

  task(name: string, ...rest: ThreadArguments<TaskOptions>): Task {
    return declareTask(this.#declaring(), name, ...withOptions(rest));
  }

  /**
   * A task that runs your own XState machine. It takes one event at a time, and `after` is in virtual
   * time. An action that is a generator runs in that task, and may make any call.
   *
   * @example
   * const door = cpu.actor('door', doorMachine, { priority: 2, input: { code: 1234 } });
   * cpu.hwi('button', { at: ['5ms'] }, () => door.send({ type: 'open' }));
   */
  actor<Machine extends AnyStateMachine>(
    name: string,
    machine: Machine,
    options: MachineActorOptions<InputFrom<Machine>> = {},
  ): MachineActor<EventFromLogic<Machine>, ContextFrom<Machine>, OutputFrom<Machine>> {
    return declareMachineActor(this.#declaring(), name, machine, options);
  }

  swi(name: string, ...rest: ThreadArguments<SwiOptions>): Swi {
    return declareSwi(this.#declaring(), name, ...withOptions(rest));
  }

  hwi(name: string, ...rest: ThreadArguments<HwiOptions>): Hwi {
    return declareHwi(this.#declaring(), name, ...withOptions(rest));
  }

  clock(name: string, options: ClockOptions, body: Body): Clock {
    return declareClock(this.#declaring(), name, options, body);
  }

  /** A hardware timer, whose function runs as a Hwi. */
  timer(name: string, options: TimerOptions, body: Body): Timer {
    return declareTimer(this.#declaring(), name, options, body);
  }

  /**
   * A blocking driver, such as for I2C, SPI or a UART.
   *
   * @example
   * const i2c = mcu.driver('i2c', { duration: '200us', results: ['ACK', 'NACK'], loss: 0.001 });
   */
  driver<const Result = 'S_SUCCESS'>(
    name: string,
    options: DriverOptions<Result> = {},
  ): Driver<Result> {
    return declareDriver(this.#declaring(), name, options);
  }

  semaphore(name: string, options: SemaphoreOptions = {}): Semaphore {
    return declareSemaphore(this.#declaring(), name, options);
  }

  /** DSP/BIOS 5's SEM. */
  sem(name: string, options: SemOptions = {}): Sem {
    return declareSem(this.#declaring(), name, options);
  }

  event(name: string, options: ObjectOptions = {}): Event {
    return declareEvent(this.#declaring(), name, options);
  }

  mailbox<Message = unknown>(name: string, options: MailboxOptions = {}): Mailbox<Message> {
    return declareMailbox(this.#declaring(), name, options);
  }

  /** DSP/BIOS 5's QUE, or SYS/BIOS's Queue. */
  queue<Element extends object = object>(name: string, options: QueueOptions = {}): Queue<Element> {
    return declareQueue(this.#declaring(), name, options);
  }

  /** A heap of its own memory, for blocks of any size. */
  heapMem(name: string, options: HeapMemOptions): HeapMem {
    return declareHeapMem(this.#declaringHeap(), name, options);
  }

  /** A heap of its own memory, for blocks of one size. */
  heapBuf(name: string, options: HeapBufOptions): HeapBuf {
    return declareHeapBuf(this.#declaringHeap(), name, options);
  }

  /** A heap of its own memory, for blocks of a few sizes. */
  heapMultiBuf(name: string, options: HeapMultiBufOptions): HeapMultiBuf {
    return declareHeapMultiBuf(this.#declaringHeap(), name, options);
  }

  /** Holds back interrupts, and so everything else. */
  gateHwi(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateHwi', name, options);
  }

  /** Holds back Swis and tasks. */
  gateSwi(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateSwi', name, options);
  }

  /** Holds back task switches. */
  gateTask(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateTask', name, options);
  }

  /** Holds back interrupts and Swis. */
  gateAll(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateAll', name, options);
  }

  /** A mutex for tasks, with waiters in the order of arrival and no priority inheritance. */
  gateMutex(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateMutex', name, options);
  }

  /** A mutex for tasks, whose owner inherits the priority of a more urgent waiter. */
  gateMutexPri(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateMutexPri', name, options);
  }

  /** A gate that protects nothing. */
  gateNull(name: string, options: ObjectOptions = {}): Gate {
    return this.#gate('gateNull', name, options);
  }

  /** XDCtools' gate between processes, which name it by a key. */
  gateProcess(name: string, options: GateProcessOptions): GateProcess {
    return declareGateProcess(this.#declaring(), name, options);
  }

  /** XDCtools' semaphore between processes, which name it by a key. */
  semProcess(name: string, options: SemProcessOptions): SemProcess {
    return declareSemProcess(this.#declaring(), name, options);
  }

  /** Its NDK network stack. A processor has at most one. */
  ndk(options: NdkOptions = {}): Ndk {
    return declareNdk(this.#core, options);
  }

  /** Declares a crash or a reset. */
  fault(options: FaultOptions): void {
    declareFault(this.#declaring(), options);
  }

  /**
   * Creates objects while the system runs, from a task or `main`. A new task that is more urgent
   * than its creator runs before this returns.
   *
   * @example
   * const done = yield* dsp.create(() => dsp.semaphore('done'));
   */
  create<Created>(declare: () => Created): Call<Created> {
    const core = this.#core;
    if (typeof declare !== 'function') {
      throw new ModelError(
        'create takes a function.',
        "Write yield* dsp.create(() => dsp.semaphore('name')).",
      );
    }
    return call(core.scheduler, 'create', NO_ARGS, 'changes', (thread) => {
      requireTaskOrMain(thread, 'create an object');
      core.runtime.creator = thread;
      try {
        thread.reply(declare());
      } catch (error) {
        if (error instanceof ModelError) throw error;
        thread.rethrow(error);
      } finally {
        core.runtime.creator = undefined;
      }
    });
  }

  /** From another processor: lets this one, declared with `{ boot: 'held' }`, out of reset. */
  release(): Call {
    const { runtime, scheduler, power } = this.#core;
    const caller = coreOf(currentThread('release'));
    if (caller.runtime !== runtime) caller.checkAccess(scheduler);
    return call(undefined, 'release', [this.id], 'changes', (thread) => {
      thread.access(this.id, 0, 'write');
      thread.send(power, { type: 'release' });
    });
  }

  #gate(kind: GateKind, name: string, options: ObjectOptions): Gate {
    return declareGate(this.#declaring(), kind, name, options);
  }

  #declaringHeap(): Node {
    this.#declaring();
    return MultiCore.nodeOf(this);
  }

  #declaring(): Core {
    const core = this.#core;
    const { thread } = ambient;
    if (actorOf(core.scheduler).isClosed) throw ofAnotherRun(core.id);
    if (thread && coreOf(thread).runtime === core.runtime) {
      throw new ModelError(
        `${thread.id} declared an object while it ran, which is a kernel call.`,
        `Wrap the declaration: yield* ${core.id}.create(() => ${core.id}.task(…)).`,
      );
    }
    const { creator } = core.runtime;
    if (creator && creator.core !== core) {
      throw new ModelError(
        `${creator.id} tried to create an object on another processor, ${core.id}.`,
        `A kernel's objects are local to it. Create it in a thread of ${core.id}, or in the builder.`,
      );
    }
    return core;
  }
}

function withOptions<Options>(rest: ThreadArguments<Options>): [Options, Body] {
  return (rest.length < 2 ? [{}, rest[0]] : rest) as [Options, Body];
}
