import { drivesTick, objectsOf, type Declared, type Setting } from './inventory.js';
import { fitsHeap, periodOf, present, tickTimerOf, unless } from './model-options.js';
import { Names, type Variables } from './names.js';
import type { Core } from './core.js';
import { call, Code, comment, INDENT } from './source.js';

/** The names of a processor's own objects in a model. */
const OWN_NAMES = ['main()', '(Clock Swi)', '(tick)', 'Ipc'];
const GATES = /^Gate(Hwi|Swi|Task|All|Mutex|MutexPri|Null)$/;
const MASKS: Record<string, string> = { NONE: 'none', ALL: 'all', LOWER: 'lower' };
const MODES: Record<string, string> = {
  BINARY: 'binary',
  COUNTING_PRIORITY: 'countingPriority',
  BINARY_PRIORITY: 'binaryPriority',
};

/** Writes the declarations of one core's objects and threads. */
export class ObjectWriter {
  private readonly names = new Names(OWN_NAMES);
  /** The variable of each event that a semaphore or a mailbox refers to. */
  private readonly events = new Map<string | null, Code>();

  constructor(
    private readonly core: Core,
    private readonly processor: Code,
    private readonly variables: Variables,
  ) {}

  /** The objects, and then the threads, in groups of lines. */
  write(): string[][] {
    const { core } = this;
    const tasks = objectsOf(core, 'task').toSorted(
      (a, b) => (a.fields.order.value ?? 0) - (b.fields.order.value ?? 0),
    );
    return [
      [
        ...objectsOf(core, 'event').flatMap((event) => this.event(event)),
        ...objectsOf(core, 'semaphore').flatMap((semaphore) => this.semaphore(semaphore)),
        ...objectsOf(core, 'mailbox').flatMap((mailbox) => this.mailbox(mailbox)),
        ...objectsOf(core, 'queue').flatMap((queue) => this.declaration('queue', queue)),
        ...objectsOf(core, 'gate').flatMap((gate) => this.gate(gate)),
        ...objectsOf(core, 'heap').flatMap((heap) => this.heap(heap)),
        ...objectsOf(core, 'userFxn').flatMap(({ name }) =>
          comment(INDENT, `Add ${name} with ipc.addUserFxn, as the script does.`),
        ),
        ...objectsOf(core, 'heapId').flatMap(({ name, fields }) =>
          comment(
            INDENT,
            `Register ${fields.heap.value ?? 'a heap'} as MessageQ's heap ${name}, as the script does.`,
          ),
        ),
      ],
      [
        ...objectsOf(core, 'hwi').flatMap((hwi) => this.hwi(hwi)),
        ...objectsOf(core, 'timer').flatMap((timer) => this.timer(timer)),
      ],
      [
        ...objectsOf(core, 'swi').flatMap((swi) => this.swi(swi)),
        ...objectsOf(core, 'clock').flatMap((clock) => this.clock(clock)),
      ],
      [
        ...tasks.flatMap((task) => this.task(task)),
        ...objectsOf(core, 'idle').flatMap((idle) => this.declaration('idle', idle)),
      ],
    ];
  }

  private event(event: Declared<'event'>): string[] {
    const { name } = event;
    if (this.events.has(name) || !isReferredTo(this.core, name)) {
      return this.declaration('event', event);
    }
    const variable = this.variables.for(name);
    this.events.set(name, variable);
    return this.declaration('event', event, {}, variable);
  }

  private semaphore(semaphore: Declared<'semaphore'>): string[] {
    const { count, mode, event, eventId } = semaphore.fields;
    return this.declaration(this.core.dialect === 'Tconf' ? 'sem' : 'semaphore', semaphore, {
      count: count.value ?? undefined,
      mode: MODES[mode.value ?? ''],
      ...this.binding('event', event, eventId),
    });
  }

  private mailbox(mailbox: Declared<'mailbox'>): string[] {
    const { msgSize, numMsgs, readerEvent, readerEventId, writerEvent, writerEventId } =
      mailbox.fields;
    return this.declaration('mailbox', mailbox, {
      capacity: numMsgs.value ?? undefined,
      msgSize: msgSize.value || undefined,
      ...this.binding('readerEvent', readerEvent, readerEventId),
      ...this.binding('writerEvent', writerEvent, writerEventId),
    });
  }

  private gate(gate: Declared<'gate'>): string[] {
    const type = gate.fields.type.value!;
    if (GATES.test(type)) return this.declaration(`g${type.slice(1)}`, gate);
    if (type !== 'GateDualCore') return leftOut(type, gate);
    const { numGates, gateArrayAddress, initGates } = this.core.settings;
    return this.declaration('gateDualCore', gate, {
      index: gate.fields.index.value ?? undefined,
      numGates: unless(numGates, 4),
      gateArrayAddress: unless(gateArrayAddress, 0x7f0),
      initGates: initGates.value ?? undefined,
    });
  }

  private heap(heap: Declared<'heap'>): string[] {
    const { type, size, blockSize, numBlocks, align } = heap.fields;
    const isDefault = this.core.settings.defaultHeap.value === heap.name || undefined;
    if (type.value === 'HeapMem' && fitsHeap(size.value))
      return this.declaration('heapMem', heap, { size: size.value, isDefault });
    if (fitsHeap(blockSize.value) && fitsHeap(blockSize.value * (numBlocks.value ?? 0))) {
      return this.declaration('heapBuf', heap, {
        blockSize: blockSize.value,
        numBlocks: numBlocks.value,
        align: unless(align, 0),
        isDefault,
      });
    }
    return comment(
      INDENT,
      `The heap ${heap.name} is left out: declare it, with its size in bytes.`,
    );
  }

  private hwi(hwi: Declared<'hwi'>): string[] {
    const { intNum, mask, isEnabled } = hwi.fields;
    return [
      ...(mask.value === 'BITMASK'
        ? comment(INDENT, `The script masks by bits for ${hwi.name}: list those Hwis as its mask.`)
        : []),
      ...this.declaration('hwi', hwi, {
        intNum: intNum.value ?? undefined,
        mask: MASKS[mask.value ?? ''],
        enableInt: unless(isEnabled, true),
      }),
    ];
  }

  private timer(timer: Declared<'timer'>): string[] {
    if (timer === tickTimerOf(this.core)) return [];
    const period = periodOf(timer);
    if (!period) {
      return [
        ...comment(INDENT, 'The script does not tell when this timer fires: give it every.'),
        ...this.declaration('hwi', timer),
      ];
    }
    const time = `${period}us`;
    const when = timer.fields.runMode.value === 'ONESHOT' ? { at: [time] } : { every: time };
    return this.declaration('hwi', timer, when);
  }

  private swi(swi: Declared<'swi'>): string[] {
    const { priority, trigger } = swi.fields;
    return this.declaration('swi', swi, {
      priority: priority.value ?? undefined,
      trigger: unless(trigger, 0),
    });
  }

  private clock(clock: Declared<'clock'>): string[] {
    const { timeout, period, isStarted } = clock.fields;
    return this.declaration('clock', clock, {
      timeout: timeout.value ?? undefined,
      period: unless(period, 0),
      start: isStarted.value === true && timeout.value !== null,
    });
  }

  private task(task: Declared<'task'>): string[] {
    const priority = task.fields.priority.value ?? undefined;
    if (priority !== 0) return this.declaration('task', task, { priority });
    return [
      ...comment(INDENT, "The script says priority 0, which is the idle task's."),
      ...this.declaration('task', task, { priority: 1 }),
    ];
  }

  private tickBody(): Code {
    const tick = `${INDENT}${INDENT}yield* ${this.processor.text}.tick();`;
    return new Code(['function* () {', tick, `${INDENT}}`].join('\n'));
  }

  /** The options `key` and `keyId`, if the object has an event. */
  private binding(key: string, event: Setting<string>, id: Setting<number>): object {
    const variable = this.events.get(event.value);
    return variable ? { [key]: variable, [`${key}Id`]: unless(id, 1) } : {};
  }

  private declaration(
    method: string,
    object: Declared,
    options: object = {},
    variable?: Code,
  ): string[] {
    const { fxn } = object.fields as { fxn?: Setting<string> };
    const head = `${variable ? `const ${variable.text} = ` : ''}${this.processor.text}.${method}`;
    const body = fxn ? [drivesTick(fxn) ? this.tickBody() : emptyBody(fxn, object)] : [];
    const name = this.names.for(object.name);
    return [...caveats(object), call(INDENT, head, name, present(options), ...body)];
  }
}

function isReferredTo(core: Core, event: string): boolean {
  return [
    ...objectsOf(core, 'semaphore').map(({ fields }) => fields.event),
    ...objectsOf(core, 'mailbox').flatMap(({ fields }) => [fields.readerEvent, fields.writerEvent]),
  ].some(({ value }) => value === event);
}

/** It names the C function, unless the thread goes by that name. */
function emptyBody({ value: fxn }: Setting<string>, { name }: Declared): Code {
  if (!fxn || fxn === name) return new Code('function* () {}');
  const hint = comment(INDENT + INDENT, `${fxn}()`);
  return new Code(['function* () {', ...hint, `${INDENT}}`].join('\n'));
}

function leftOut(what: string, { name }: Declared): string[] {
  return comment(INDENT, `The ${what} ${name} has no counterpart in a model.`);
}

function caveats({ name, fields, conditions }: Declared): string[] {
  const open = Object.entries<Setting>(fields).flatMap(([key, { causes }]) =>
    causes ? [key] : [],
  );
  return [
    ...(conditions ? comment(INDENT, `The script creates ${name} only on some branches.`) : []),
    ...(open.length > 0
      ? comment(INDENT, `Not known for ${name}, so left to the default: ${open.join(', ')}.`)
      : []),
  ];
}
