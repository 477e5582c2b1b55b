import type { Finding } from '../streams/finding.js';
import { NONE, type Declared, type Described, type Inventory } from './inventory.js';
import { leftOutOf } from './left-out.js';
import { extrasOf, linkageOf } from './read-linkage.js';
import { ifSet, settingsOf } from './read-settings.js';
import { lacksInclude, type Recorded, type Recording } from './recording.js';
import { fixed, mapped, Values } from './values.js';

const TASK_PRIORITIES = 16;
const SWI_PRIORITIES = 15;
/** The C28x numbers its PIE's vectors from here, eight to a group. */
const FIRST_PIE_VECTOR = 32;
/** The event combiner's outputs are the first events. */
const EVENT_GROUPS = 4;
const NAMED_INTERRUPTS: Record<string, number> = { HWI_RESET: 0, HWI_NMI: 1 };

/** The inventory of one run of a Tconf script. Values of the wrong type go to `findings`. */
export function readTconf(recording: Recording, findings: Finding[]): Inventory {
  const isPartial = lacksInclude(recording);
  const module = (name: string): Values => {
    const recorded = recording.modules.find((each) => each.module === name);
    return new Values(recorded, findings, isPartial ? [] : undefined);
  };
  const procId = module('GBL').number('PROCID');
  const clockEnabled = module('CLK').flag('ENABLECLK');
  const hasCombiner = module('ECM').flag('ENABLE').value === true;
  const names = recording.instances.map((each) => new Values(each, []).text('name').value ?? '?');
  const listed: string[] = [];
  const objects = recording.instances.flatMap((instance, index) => {
    const values = new Values(instance, findings);
    const name = names[index]!;
    const described = describe(instance, name, values, { isPartial, hasCombiner });
    const site = instance.site ?? Object.values(instance.values).find((each) => each.site)?.site;
    if (!described || !site) return [];
    listed[index] = name;
    return [{ ...described, name, site, extras: extrasOf(recording, index, names) } as Declared];
  });
  return {
    dialect: 'Tconf',
    kernel: 'DSP/BIOS',
    settings: {
      ...settingsOf(() => new Values(undefined, findings), false),
      procId: procId.site ? procId : NONE,
      taskEnabled: module('TSK').flag('ENABLETSK'),
      stackSize: ifSet(module('TSK').number('STACKSIZE')),
      clockEnabled,
      taskPriorities: fixed(TASK_PRIORITIES),
      swiPriorities: fixed(SWI_PRIORITIES),
      tickPeriod: clockEnabled.value === false ? NONE : module('CLK').number('MICROSECONDS'),
      tickSource: mapped(module('PRD').flag('USECLK'), (isOn) => (isOn ? 'TIMER' : 'USER')),
    },
    objects,
    leftOut: leftOutOf(recording, listed),
    linkage: linkageOf(recording, listed),
    used: new Map(),
    isPartial,
  };
}

function describe(
  { module, site }: Recorded,
  name: string,
  values: Values,
  { isPartial, hasCombiner }: { isPartial: boolean; hasCombiner: boolean },
): Described | undefined {
  const fxn = values.text('fxn');
  if (module === 'HWI' || module === 'PIE') {
    const eventId = values.number('interruptSelectNumber');
    const isPlugged = fxn.site && !/^_?(HWI|PIE)_unused$/.test(fxn.value ?? '');
    const isCombined = hasCombiner && (eventId.value ?? EVENT_GROUPS) < EVENT_GROUPS;
    if (!isPlugged && !isCombined) return undefined;
    return {
      kind: 'hwi',
      fields: {
        intNum: { value: interruptOf(name) },
        fxn: isPlugged ? fxn : { value: 'ECM_dispatch', site: eventId.site },
        eventId,
        mask: NONE,
        isEnabled: NONE,
      },
    };
  }
  if (module === 'MEM') {
    if (!values.flag('createHeap').value) return undefined;
    return {
      kind: 'heap',
      fields: {
        type: fixed('MEM'),
        size: values.number('heapSize'),
        blockSize: NONE,
        numBlocks: NONE,
        align: NONE,
      },
    };
  }
  const priority = values.number('priority');
  // What the script did not create is DSP/BIOS's own, unless a missing include created it.
  if (!site && !(isPartial && fxn.site)) {
    return priority.site ? { kind: 'builtIn', fields: { priority } } : undefined;
  }
  switch (module) {
    case 'TSK':
      return {
        kind: 'task',
        fields: {
          priority,
          fxn,
          stackSize: values.number('stackSize'),
          order: values.number('order'),
        },
      };
    case 'SWI':
      return { kind: 'swi', fields: { priority, fxn, trigger: values.number('mailbox') } };
    case 'PRD': {
      const timeout = values.number('period');
      const isStarted = mapped(values.text('mode'), (mode) => mode === 'continuous');
      return {
        kind: 'clock',
        fields: { timeout, period: isStarted.value === false ? fixed(0) : timeout, isStarted, fxn },
      };
    }
    case 'CLK':
      return {
        kind: 'clock',
        fields: { timeout: fixed(1), period: fixed(1), isStarted: fixed(true), fxn },
      };
    case 'IDL':
      return { kind: 'idle', fields: { fxn } };
    case 'SEM':
      return {
        kind: 'semaphore',
        fields: { count: values.number('count'), mode: NONE, event: NONE, eventId: NONE },
      };
    case 'MBX': {
      const events = {
        readerEvent: NONE,
        readerEventId: NONE,
        writerEvent: NONE,
        writerEventId: NONE,
      };
      return {
        kind: 'mailbox',
        fields: {
          msgSize: values.number('messageSize'),
          numMsgs: values.number('length'),
          ...events,
        },
      };
    }
    case 'QUE':
      return { kind: 'queue', fields: {} };
    case 'LCK':
      return { kind: 'gate', fields: { type: fixed('GateMutex'), index: NONE } };
    default:
      return undefined;
  }
}

function interruptOf(name: string): number | null {
  const [, group, member] = /^PIE_INT(\d+)_(\d+)$/.exec(name) ?? [];
  if (group) return FIRST_PIE_VECTOR + 8 * (Number(group) - 1) + Number(member) - 1;
  const [, number] = /^HWI_INT(\d+)$/.exec(name) ?? [];
  return number ? Number(number) : (NAMED_INTERRUPTS[name] ?? null);
}
