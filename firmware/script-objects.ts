import type { Event } from '../actors/kernel/event.js';
import { atSite } from '../actors/runtime/sites.js';
import type { GateKind } from '../actors/gates/declare.js';
import { errorAt } from '../base/errors.js';
import { drivesTick, type Declared, type Kind, type Setting } from '../config/inventory.js';
import type { Operand } from '../config/linkage.js';
import { fitsHeap } from '../config/model-options.js';
import { MODULE } from '../config/modules.js';
import { SEM } from './calls/dsp-bios/sem.js';
import { bodyOf, type Entry, type Kept } from './calls/instances.js';
import { declareGateDualCore } from './calls/ipc/gate-dual-core.js';
import { CLOCK, declareClock } from './calls/sysbios/clock.js';
import { EVENT } from './calls/sysbios/event.js';
import { GATE } from './calls/sysbios/gates.js';
import { declareHwi, HWI, MASKS, type Controller } from './calls/sysbios/hwi.js';
import { MAILBOX } from './calls/sysbios/mailbox.js';
import { QUEUE, type Element } from './calls/sysbios/queue.js';
import { MODES, SEMAPHORE } from './calls/sysbios/semaphore.js';
import { declareSwi, SWI } from './calls/sysbios/swi.js';
import { declareTask, TASK } from './calls/sysbios/task.js';
import { declareTimer, TIMER } from './calls/sysbios/timer.js';
import { addHeapAlias, HEAP, setDefaultHeap, setSegments } from './calls/xdc/heap.js';
import type { Script } from './firmware.js';
import type { HandleType, Program } from './program.js';
import { addressOf, functionsFor } from './script-addresses.js';
import { declareIpc } from './script-ipc.js';
import { AMPLE_HEAP } from './script-options.js';
import {
  functionOf,
  isDispatcher,
  objectsOf,
  storageOf,
  symbolOf,
  textOf,
  textsOf,
} from './script-symbols.js';

/** Each comes after all that it may refer to. */
const ORDER = [
  ...(['event', 'semaphore', 'mailbox', 'queue', 'gate', 'heap'] as const),
  ...(['hwi', 'timer', 'swi', 'clock', 'task', 'idle'] as const),
] satisfies Kind[];
const GATES = /^Gate(Hwi|Swi|Task|All|Mutex|MutexPri|Null)$/;
const CONTROLLERS: Readonly<Record<string, Controller>> = {
  [MODULE.EventCombiner]: 'EventCombiner',
  [MODULE.CpIntc]: 'CpIntc',
  ECM: 'EventCombiner',
};
const SEMAPHORE_MODES = ['COUNTING', 'BINARY', 'COUNTING_PRIORITY', 'BINARY_PRIORITY'];

/** In the builder: the objects of a core's script, under the handles that its C has for them. */
export function declareScriptObjects(program: Program): void {
  const { script } = program.plan;
  if (script) new ScriptObjects(program, script).declareAll();
}

class ScriptObjects {
  /** By the names of the objects. */
  private readonly handles = new Map<string, number>();
  private readonly texts: readonly string[];

  constructor(
    private readonly program: Program,
    private readonly script: Script,
  ) {
    this.texts = textsOf(script);
  }

  declareAll(): void {
    const { program, script } = this;
    const orderOf = ({ fields }: Declared): number =>
      (fields as { order?: Setting<number> }).order?.value ?? 0;
    for (const kind of ORDER) {
      const objects = objectsOf(script).filter((object) => object.kind === kind);
      for (const object of objects.toSorted((a, b) => orderOf(a) - orderOf(b)))
        atSite(object.site, () => this[kind](object as never));
    }
    declareIpc(program, script, this.handles);
    if (script.dialect === 'Tconf') {
      const heaps = script.objects.filter(({ kind }) => kind === 'heap');
      setSegments(
        program,
        heaps.map(({ name }) => this.handles.get(name)!),
      );
    }
    for (const { module, globals } of script.linkage.others) {
      const at = /\.Heap\w+$/.test(module) && !module.endsWith('MP') && this.storageOf(globals);
      if (at) addHeapAlias(program, at);
    }
    for (const pointer of functionsFor(program, 'idle'))
      program.cpu.idle(
        program.objects.nameFor(program.nameOfFunction(pointer)),
        program.body(pointer, []),
      );
  }

  event(event: Declared<'event'>): void {
    this.add(EVENT, event, (name) => ({ object: this.program.cpu.event(name) }));
  }

  semaphore(semaphore: Declared<'semaphore'>): void {
    const { cpu } = this.program;
    const { fields } = semaphore;
    const count = fields.count.value ?? 0;
    if (this.script.dialect === 'Tconf')
      return void this.add(SEM, semaphore, (name) => ({ object: cpu.sem(name, { count }) }));
    const options = {
      count,
      mode: MODES[SEMAPHORE_MODES.indexOf(fields.mode.value ?? 'COUNTING')],
      event: this.eventOf(fields.event),
      eventId: fields.eventId.value ?? undefined,
    };
    this.add(SEMAPHORE, semaphore, (name) => ({ object: cpu.semaphore(name, options) }));
  }

  mailbox(mailbox: Declared<'mailbox'>): void {
    const { fields } = mailbox;
    const options = {
      capacity: fields.numMsgs.value ?? undefined,
      msgSize: fields.msgSize.value || undefined,
      readerEvent: this.eventOf(fields.readerEvent),
      readerEventId: fields.readerEventId.value ?? undefined,
      writerEvent: this.eventOf(fields.writerEvent),
      writerEventId: fields.writerEventId.value ?? undefined,
    };
    if (fields.msgSize.causes) {
      const cure = 'Run procsync config on the script, which says what it lacks.';
      throw errorAt(mailbox.site, `The size of a message of ${mailbox.name} is not known.`, cure);
    }
    this.add(MAILBOX, mailbox, (name) => ({
      object: this.program.cpu.mailbox<Uint8Array>(name, options),
    }));
  }

  queue(queue: Declared<'queue'>): void {
    this.add(QUEUE, queue, (name) => ({ object: this.program.cpu.queue<Element>(name) }));
  }

  /** The calls of a gate that is not modelled are refused. */
  gate(gate: Declared<'gate'>): void {
    const type = gate.fields.type.value!;
    if (type === 'GateDualCore') {
      const index = gate.fields.index.value ?? 0;
      this.add(GATE, gate, (name) => ({ object: declareGateDualCore(this.program, name, index) }));
    }
    if (!GATES.test(type)) return;
    const kind = `g${type.slice(1)}` as GateKind;
    this.add(GATE, gate, (name) => ({ object: this.program.cpu[kind](name) }));
  }

  heap(heap: Declared<'heap'>): void {
    const { program, script } = this;
    const { size, blockSize, numBlocks, align } = heap.fields;
    const isDefault =
      heap.name === (script.settings.defaultHeap.value ?? script.linkage.mallocHeap);
    const handle = this.add(HEAP, heap, (name) => ({
      object:
        blockSize.value && numBlocks.value
          ? program.cpu.heapBuf(name, {
              blockSize: Math.max(8, blockSize.value),
              numBlocks: numBlocks.value,
              align: align.value && align.value > 8 ? align.value : undefined,
              trackMaxAllocs: true,
              isDefault,
            })
          : program.cpu.heapMem(name, {
              size: fitsHeap(size.value) ? size.value : AMPLE_HEAP,
              minBlockAlign: heap.extras!.minBlockAlign,
              isDefault,
            }),
    }));
    if (isDefault) setDefaultHeap(program, handle);
  }

  hwi(hwi: Declared<'hwi'>): void {
    if (isDispatcher(hwi)) return;
    const { intNum, mask, isEnabled } = hwi.fields;
    const { module, priority = -1, mask: dispatched } = hwi.extras!;
    // Under DSP/BIOS, an interrupt that is not dispatched runs with the others off.
    const wanted =
      this.script.dialect === 'Tconf' ? (dispatched ?? 'all') : mask.value?.toLowerCase();
    const masksEquals = module.includes('.arm.') && !mask.site;
    const settings = {
      controller: CONTROLLERS[module] ?? 'cpu',
      intNum: intNum.value ?? undefined,
      priority,
      mask: masksEquals ? 'lower' : (MASKS.find((each) => each === wanted) ?? 'self'),
      isEnabled: isEnabled.value ?? true,
    } as const;
    this.add(HWI, hwi, (name) => declareHwi(this.program, name, this.entryOf(hwi), settings));
  }

  timer(timer: Declared<'timer'>): void {
    const { period, periodType, runMode, startMode, fxn } = timer.fields;
    const { tickSource } = this.program.plan.options;
    if (drivesTick(fxn) && tickSource !== 'user') return;
    const settings = {
      period: period.value ?? 0,
      isInCounts: periodType.value === 'COUNTS',
      isOneShot: runMode.value === 'ONESHOT',
      startsItself: startMode.value !== 'USER',
      extFreq: timer.extras!.extFreq ?? 0,
      priority: -1,
    };
    this.add(TIMER, timer, (name) =>
      declareTimer(this.program, name, this.entryOf(timer), settings),
    );
  }

  swi(swi: Declared<'swi'>): void {
    const { priority, trigger } = swi.fields;
    this.add(SWI, swi, (name) =>
      declareSwi(this.program, name, this.entryOf(swi), priority.value ?? -1, trigger.value ?? 0),
    );
  }

  clock(clock: Declared<'clock'>): void {
    const { timeout, period, isStarted } = clock.fields;
    const options = {
      timeout: timeout.value ?? undefined,
      period: period.value ?? undefined,
      start: isStarted.value === true && timeout.value !== null,
    };
    this.add(CLOCK, clock, (name) =>
      declareClock(this.program, name, this.entryOf(clock), options),
    );
  }

  task(task: Declared<'task'>): void {
    const { priority, stackSize } = task.fields;
    const settings = {
      priority: priority.value ?? 1,
      env: this.valueOf(task.extras!.env ?? 0, task),
      stackSize: stackSize.value ?? 0,
    };
    this.add(TASK, task, (name) => declareTask(this.program, name, this.entryOf(task), settings));
  }

  idle(idle: Declared<'idle'>): void {
    const { cpu, objects } = this.program;
    cpu.idle(objects.nameFor(idle.name), bodyOf(this.program, this.entryOf(idle)));
  }

  private add<Whole extends Kept<unknown>>(
    type: HandleType<Whole>,
    { name, extras }: Declared,
    declare: (name: string) => NoInfer<Whole>,
  ): number {
    const { objects } = this.program;
    const { instanceName, globals, module } = extras!;
    const label = instanceName === undefined ? 0 : this.textAt(instanceName);
    const at = module === 'MEM' ? undefined : this.storageOf(globals);
    const handle = objects.add(type, { ...declare(objects.nameFor(name)), label }, at);
    if (!this.handles.has(name)) this.handles.set(name, handle);
    return handle;
  }

  private storageOf(globals: readonly string[]): number | undefined {
    const symbol = storageOf(this.script, globals);
    return symbol === undefined ? undefined : this.program.addressOf(symbol);
  }

  private eventOf({ value }: Setting<string>): Event | undefined {
    if (value === null) return undefined;
    return this.program.objects.get(EVENT, this.handles.get(value) ?? 0).object;
  }

  private entryOf(thread: Declared): Entry {
    const fxn = functionOf(this.script, thread);
    return {
      pointer: fxn === undefined ? undefined : addressOf(this.program, fxn, thread.site),
      args: (thread.extras?.args ?? []).map((arg) => this.valueOf(arg, thread)),
    };
  }

  private valueOf(operand: Operand, { site, name }: Declared): number {
    const { program, script } = this;
    if (typeof operand === 'number') return operand | 0;
    if ('text' in operand) return this.textAt(operand.text);
    if ('symbol' in operand)
      return addressOf(program, symbolOf(script, operand.symbol, site), site);
    const { globals = [] } =
      script.objects.find((each) => each.name === operand.object)?.extras ?? {};
    const handle = this.handles.get(operand.object) ?? this.storageOf(globals);
    if (handle !== undefined) return handle;
    const problem = `An argument of ${name} is ${operand.object}, which has no handle in C.`;
    throw errorAt(site, problem, 'Give that a name in Program.global.');
  }

  private textAt(text: string): number {
    return this.program.addressOf(textOf(this.texts.indexOf(text)))!;
  }
}
