import { listOf } from '../base/errors.js';
import type { Core } from './core.js';
import { objectsOf } from './inventory.js';
import { fitsHeap, isTickedByUser, periodOf, tickTimerOf } from './model-options.js';
import type { ProcessorPlan } from './plan.js';

/** What a reader must know of how an emitted processor differs from its script. */
export function differencesOf(core: Core, { name, options }: ProcessorPlan): string[] {
  if (!core.kernel) return [`The script of ${name} configures no kernel. A model's has SYS/BIOS.`];
  const hasSetup = options.ipc?.sr0MemorySetup !== undefined;
  const leftOut = core.leftOut.filter((text) => !(hasSetup && text === 'Ipc.sr0MemorySetup'));
  return [
    tickRemark(core, name),
    clockRemark(core, name),
    heapRemark(core, name),
    leftOut.length > 0 &&
      `The script of ${name} sets what this model leaves out: ${listOf(leftOut)}.`,
  ].filter((text) => typeof text === 'string');
}

function tickRemark(core: Core, name: string): string | undefined {
  const { clockEnabled, tickSource } = core.settings;
  if (clockEnabled.value === false || tickSource.value === 'NULL')
    return `${name} has no tick, so its sleeps and timeouts never end.`;
  if (isTickedByUser(core))
    return `${name} ticks only when a thread calls its tick(). Call that where the C code ticks.`;
  const timer = tickTimerOf(core);
  if (!timer) return undefined;
  return periodOf(timer)
    ? `The timer that drives the clock of ${name} is its tick here.`
    : `The script does not tell when the timer that drives the clock of ${name} fires: check its tick.`;
}

function heapRemark(core: Core, name: string): string | undefined {
  const { defaultHeap, heapSize } = core.settings;
  const instead = 'Here it is a HeapMem of 4,096 bytes.';
  if (defaultHeap.value !== null) {
    const isListed = objectsOf(core, 'heap').some((heap) => heap.name === defaultHeap.value);
    return isListed ? undefined : `The default heap of ${name} is ${defaultHeap.value}. ${instead}`;
  }
  const { value: size } = heapSize;
  if (size === null || fitsHeap(size)) return undefined;
  return `The default heap of ${name} has ${size} bytes. ${instead}`;
}

export function clockRemark(
  core: Core,
  name: string,
  subject: string = 'A model',
): string | undefined {
  const { clockSwiPriority, swiPriorities, swiEnabled, clockEnabled } = core.settings;
  const cannot = `${subject} cannot: it runs them at the highest Swi priority.`;
  if (core.dialect === 'Tconf') {
    if (objectsOf(core, 'clock').length === 0) return undefined;
    const swi = objectsOf(core, 'builtIn').find((each) => each.name === 'PRD_swi');
    const priority = swi?.fields.priority.value ?? undefined;
    return `${name} runs PRD functions in PRD_swi${priority === undefined ? '' : `, at priority ${priority}`}, and CLK functions in the timer's interrupt. ${cannot}`;
  }
  if (clockEnabled.value === false) return undefined;
  if (swiEnabled.value === false)
    return `With no Swis, ${name} runs Clock functions in the timer's interrupt. ${cannot}`;
  const { value, site } = clockSwiPriority;
  if (!site || value === (swiPriorities.value ?? 0) - 1) return undefined;
  return `${name} runs Clock functions and timeouts at Swi priority ${value ?? '?'} (Clock.swiPriority). ${cannot}`;
}
