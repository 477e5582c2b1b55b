import { MODULE, portableName, TCONF_MODULES, XDC_MODULES } from './modules.js';
import type { Recorded, Recording } from './recording.js';

/** The modules whose settings bear on what a model does. */
const RELEVANT =
  /^(ti\.sysbios\.(BIOS$|knl\.|hal\.(Hwi|Timer)$|heaps\.|gates\.|syncs\.)|ti\.sdo\.ipc\.|ti\.ndk\.config\.Ip$|(TSK|SWI|HWI|PIE|PRD|CLK|IDL|SEM|MBX|QUE|LCK|BUF|PIP|SIO)$)/;
/** Settings of the build, of placement and of stacks, and the reader's own records. */
const IRRELEVANT =
  /\$|stack|section|seg$|^(name|comment|instance|lib(Type|Dir)|customCCOpts|assertsEnabled|logsEnabled|includeXdcRuntime|use(SK|Dispatcher))$/i;

/** What an emitted model has, or has a comment of its own on: a module's settings and an instance's. */
const EMITTED: Readonly<Record<string, string>> = {
  [MODULE.BIOS]: 'clockEnabled heapSize',
  [MODULE.Task]: 'numPriorities fxn priority',
  [MODULE.Swi]: 'numPriorities fxn priority trigger',
  [MODULE.Hwi]: 'fxn intNum maskSetting enableInt',
  [MODULE.Timer]: 'id fxn period periodType runMode startMode',
  [MODULE.Clock]: 'tickPeriod tickSource swiPriority fxn timeout period startFlag',
  [MODULE.Idle]: 'idleFxns funcList',
  [MODULE.Semaphore]: 'supportsEvents count mode event eventId',
  [MODULE.Mailbox]: 'msgSize numMsgs readerEvent readerEventId writerEvent writerEventId',
  [MODULE.HeapMem]: 'size usePrimaryHeap primaryHeapBaseAddr primaryHeapEndAddr',
  [MODULE.HeapBuf]: 'blockSize numBlocks align',
  [MODULE.Ipc]: 'procSync',
  [MODULE.SharedRegion]: 'numEntries translate cacheLineSize',
  [MODULE.Notify]: 'numEvents',
  [MODULE.MessageQ]: 'numHeaps numReservedEntries',
  [MODULE.HeapBufMP]: 'trackAllocs',
  [MODULE.Da830Notify]: 'useSecondLine',
  [MODULE.Dm6446Notify]: 'useSecondLine',
  TSK: 'PRIORITY fxn priority order',
  SWI: 'fxn priority mailbox',
  HWI: 'fxn',
  PIE: 'fxn',
  PRD: 'USECLK fxn period mode',
  CLK: 'ENABLECLK MICROSECONDS fxn',
  IDL: 'fxn',
  SEM: 'count',
  MBX: 'messageSize length',
};

/**
 * What a script sets and an emitted model lacks. `names` has the name of each instance that the
 * inventory lists. A setting that is not known to be emitted counts as left out, unless `isUsed`.
 */
export function leftOutOf(
  recording: Recording,
  names: readonly (string | undefined)[],
  isUsed: (owner: Recorded, key: string) => boolean = () => false,
): string[] {
  const lostIn = (owner: Recorded): string[] =>
    changedIn(owner).filter((key) => !isUsed(owner, key));
  const isRelevant = ({ module }: Recorded): boolean => RELEVANT.test(portableName(module));
  const settings = recording.modules
    .filter(isRelevant)
    .flatMap((module) => lostIn(module).map((key) => `${shortName(module)}.${key}`));
  const instances = recording.instances.flatMap((instance, index) => {
    const name = names[index];
    if (!isRelevant(instance)) return [];
    if (name !== undefined) return lostIn(instance).map((key) => `the ${key} of ${name}`);
    const own = instance.values.name?.value;
    const kind = shortName(instance);
    return instance.site
      ? [typeof own === 'string' ? `the ${kind} ${own}` : `an unnamed ${kind}`]
      : [];
  });
  return [...settings, ...instances];
}

function changedIn({ module, values }: Recorded): string[] {
  const name = portableName(module);
  const shape = XDC_MODULES[name] ?? TCONF_MODULES[name];
  const defaults = { ...shape?.settings, ...shape?.params };
  const emitted = EMITTED[name]?.split(' ') ?? [];
  return Object.entries(values)
    .filter(([key, { site, value }]) => site && value !== null && value !== defaults[key])
    .map(([key]) => key)
    .filter((key) => !emitted.includes(key) && !IRRELEVANT.test(key));
}

function shortName({ module }: Recorded): string {
  return module.split('.').at(-1)!;
}
