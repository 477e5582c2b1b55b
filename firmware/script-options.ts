import type { ProcessorOptions } from '../actors/system.js';
import type { Declared } from '../config/inventory.js';
import { fitsHeap, present } from '../config/model-options.js';
import type { Script } from './firmware.js';

/** Of a heap whose size no script gives, so that no guess of ours makes a program run out. */
export const AMPLE_HEAP = 1 << 20;
/** How many timers a device has is not known either. */
const AMPLE_TIMERS = 32;
const HEAP_GATES = ['gateMutex', 'gateMutexPri', 'gateTask', 'gateSwi', 'gateHwi'] as const;

/** The options in which a processor that runs C differs from a model of the same script. */
export function programOptions(script: Script | undefined): ProcessorOptions {
  const { cpuFreq, heapGate } = script?.linkage ?? {};
  // Any other gate, such as GateNull or GateAll, may be entered from anywhere.
  const gate = HEAP_GATES.find((kind) => heapGate?.endsWith(kind.slice(1))) ?? 'gateHwi';
  return present({
    heapSize: givenHeapSize(script) ?? AMPLE_HEAP,
    heapGate: heapGate === undefined ? undefined : gate,
    numTimers: AMPLE_TIMERS,
    clockRate: cpuFreq && cpuFreq >= 1 ? `${Math.round(cpuFreq)}Hz` : undefined,
  });
}

/** The size of the default heap, if the script gives one. */
export function givenHeapSize(script: Script | undefined): number | undefined {
  if (!script) return undefined;
  const { heapSize, defaultHeap } = script.settings;
  const heap = script.objects.find(
    ({ kind, name }) => kind === 'heap' && name === defaultHeap.value,
  );
  const given = heapSize.site && defaultHeap.value === null ? heapSize.value : null;
  const size = (heap as Declared<'heap'> | undefined)?.fields.size.value ?? given;
  return fitsHeap(size) ? size : undefined;
}
