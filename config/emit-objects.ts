import type { ProcessorOptions } from '../actors/system.js';
import { objectsOf, type Declared, type Kind, type Setting } from './inventory.js';
import { present, unless } from './plan.js';
import type { Core } from './read-core.js';
import { call, Code, comment, type Variables } from './source.js';

const INDENT = '  ';
const LONGEST_NAME = 180;
const USUAL_LEVELS = 16;
/** The names of a processor's own objects in a model. */
const OWN_NAMES = ['main()', '(Clock Swi)', '(tick)', 'Ipc'];
const GATES = /^Gate(Hwi|Swi|Task|All|Mutex|MutexPri|Null)$/;
const MASKS: Record<string, string> = { NONE: 'none', ALL: 'all', LOWER: 'lower' };
const MODES: Record<string, string> = {
  BINARY: 'binary',
  COUNTING_PRIORITY: 'countingPriority',
  BINARY_PRIORITY: 'binaryPriority',
};

/** Names that a model accepts: not blank, not too long, and each once. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: readonly string[] = []) {
    this.taken = new Set(taken);
  }

  for(wanted: string): string {
    const stem = wanted.trim() === '' ? 'unnamed' : wanted.slice(0, LONGEST_NAME);
    let name = stem;
    for (let n = 2; this.taken.has(name); n++) name = `${stem}#${n}`;
    this.taken.add(name);
    return name;
  }
}

export function kernelOptionsOf(core: Core): ProcessorOptions {
  const { tickPeriod, taskPriorities, swiPriorities } = core.settings;
  const isTconf = core.dialect === 'Tconf';
  const levels = (
    kind: 'task' | 'swi',
    { value }: Setting<number>,
    least: number,
  ): number | undefined => {
    const needed = objectsOf(core, kind).map(({ fields }) => (fields.priority.value ?? 0) + 1);
    const count = Math.max(least, value ?? Math.max(USUAL_LEVELS, ...needed));
    return count === USUAL_LEVELS ? undefined : count;
  };
  const tick = unless(tickPeriod, 1000);
  return present({
    kernel: isTconf ? 'DSP/BIOS' : undefined,
    tick: tick ? `${tick}us` : undefined,
    taskPriorities: levels('task', taskPriorities, 2),
    swiPriorities: levels('swi', swiPriorities, 1),
  });
}

/** The declarations of a core's objects, and then of its threads, in groups of lines. */
export function emitObjects(core: Core, processor: Code, variables: Variables): string[][] {
  const names = new Names(OWN_NAMES);
  const events = new Map<string | null, Code>();
  const declare = (
    method: string,
    object: Declared,
    options: object = {},
    variable?: Code,
  ): string[] => {
    const { fxn } = object.fields as { fxn?: Setting<string> };
    const hint =
      fxn?.value && fxn.value !== object.name ? comment(INDENT + INDENT, `${fxn.value}()`) : [];
    const body = new Code(
      `function* () {${hint.length > 0 ? `\n${hint.join('\n')}\n${INDENT}` : ''}}`,
    );
    const head = `${variable ? `const ${variable.text} = ` : ''}${processor.text}.${method}`;
    return [
      ...caveats(object),
      call(INDENT, head, names.for(object.name), present(options), ...(fxn ? [body] : [])),
    ];
  };
  const each = <Of extends Kind>(kind: Of, emit: (object: Declared<Of>) => string[]): string[] =>
    objectsOf(core, kind).flatMap(emit);
  const bound = (event: Setting<string>, id: Setting<number>, key: string): object =>
    events.has(event.value) ? { [key]: events.get(event.value), [`${key}Id`]: unless(id, 1) } : {};
  const referred = [
    ...objectsOf(core, 'semaphore').map(({ fields }) => fields.event.value),
    ...objectsOf(core, 'mailbox').flatMap(({ fields }) => [
      fields.readerEvent.value,
      fields.writerEvent.value,
    ]),
  ];
  const { numGates, gateArrayAddress, initGates } = core.settings;

  const objects = [
    ...each('event', (event) => {
      const variable =
        referred.includes(event.name) && !events.has(event.name)
          ? variables.for(event.name)
          : undefined;
      if (variable) events.set(event.name, variable);
      return declare('event', event, {}, variable);
    }),
    ...each('semaphore', (semaphore) => {
      const { count, mode, event, eventId } = semaphore.fields;
      const options = {
        count: count.value ?? undefined,
        mode: MODES[mode.value ?? ''],
        ...bound(event, eventId, 'event'),
      };
      return declare(core.dialect === 'Tconf' ? 'sem' : 'semaphore', semaphore, options);
    }),
    ...each('mailbox', (mailbox) => {
      const { numMsgs, readerEvent, readerEventId, writerEvent, writerEventId } = mailbox.fields;
      return declare('mailbox', mailbox, {
        capacity: numMsgs.value ?? undefined,
        ...bound(readerEvent, readerEventId, 'readerEvent'),
        ...bound(writerEvent, writerEventId, 'writerEvent'),
      });
    }),
    ...each('queue', (queue) => declare('queue', queue)),
    ...each('gate', (gate) => {
      const { type, index } = gate.fields;
      if (type.value !== 'GateDualCore') {
        return GATES.test(type.value!)
          ? declare(`g${type.value!.slice(1)}`, gate)
          : leftOut(type.value, gate);
      }
      return declare('gateDualCore', gate, {
        index: index.value ?? undefined,
        numGates: unless(numGates, 4),
        gateArrayAddress: unless(gateArrayAddress, 0x7f0),
        initGates: initGates.value ?? undefined,
      });
    }),
    ...each('heap', (heap) => leftOut('local heap', heap)),
  ];
  const hwis = each('hwi', (hwi) => {
    const { intNum, mask } = hwi.fields;
    return declare('hwi', hwi, {
      intNum: intNum.value ?? undefined,
      mask: MASKS[mask.value ?? ''],
    });
  });
  const timers = each('timer', (timer) => {
    const { fxn, period, periodType, runMode, startMode } = timer.fields;
    if (/Clock_(doT|t)ick$/.test(fxn.value ?? ''))
      return comment(INDENT, 'A timer drives the tick, as the processor does here.');
    const time =
      period.value && periodType.value === 'MICROSECS' && startMode.value === 'AUTO'
        ? `${period.value}us`
        : undefined;
    const note = time
      ? []
      : comment(INDENT, 'The script does not tell when this timer fires: give it every.');
    return [
      ...note,
      ...declare(
        'hwi',
        timer,
        runMode.value === 'ONESHOT' ? { at: time && [time] } : { every: time },
      ),
    ];
  });
  const swis = each('swi', (swi) => {
    const { priority, trigger } = swi.fields;
    return declare('swi', swi, {
      priority: priority.value ?? undefined,
      trigger: unless(trigger, 0),
    });
  });
  const clocks = each('clock', (clock) => {
    const { timeout, period, isStarted } = clock.fields;
    const start = isStarted.value === true && timeout.value !== null;
    return declare('clock', clock, {
      timeout: timeout.value ?? undefined,
      period: unless(period, 0),
      start,
    });
  });
  const tasks = objectsOf(core, 'task')
    .toSorted((a, b) => (a.fields.order.value ?? 0) - (b.fields.order.value ?? 0))
    .flatMap((task) => {
      const priority = task.fields.priority.value ?? undefined;
      const note =
        priority === 0
          ? comment(INDENT, "The script says priority 0, which is the idle task's.")
          : [];
      return [...note, ...declare('task', task, { priority: priority === 0 ? 1 : priority })];
    });
  return [
    objects,
    [...hwis, ...timers],
    [...swis, ...clocks],
    [...tasks, ...each('idle', (idle) => declare('idle', idle))],
  ];
}

function leftOut(what: string | null, { name }: Declared): string[] {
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
