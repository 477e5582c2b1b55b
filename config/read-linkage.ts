import { leftOutOf } from './left-out.js';
import type { Extras, Handler, Linkage, NamedFunction, Operand } from './linkage.js';
import { MODULE, portableName } from './modules.js';
import type { Recorded, Recording, Value } from './recording.js';

type Source = readonly [
  role: NamedFunction['role'],
  module: string,
  key: string,
  switchedBy?: string,
];

/** Where a script names functions, in the order in which they run. */
const FUNCTIONS: readonly Source[] = [
  ['startUp', MODULE.Startup, 'resetFxn'],
  ['startUp', MODULE.Reset, '$fxns'],
  ['startUp', MODULE.Startup, '$firstFxns'],
  ['startUp', MODULE.Startup, '$lastFxns'],
  ['startUp', 'GBL', 'USERINITFXN', 'CALLUSERINITFXN'],
  ['start', MODULE.BIOS, '$startupFxns'],
  ['exit', MODULE.System, '$atexitFxns'],
  ['error', MODULE.Error, 'raiseHook'],
  ['idle', MODULE.Task, 'allBlockedFunc'],
  ['hook', 'TSK', 'CREATEFXN'],
  ['hook', 'TSK', 'DELETEFXN'],
  ['hook', 'TSK', 'EXITFXN'],
  ['hook', 'TSK', 'SWITCHFXN', 'CALLSWITCHFXN'],
  ['hook', 'TSK', 'READYFXN', 'CALLREADYFXN'],
];
/** What a script gives these is a handler, which only C has a use for. */
export const CONTROLLERS: readonly string[] = [MODULE.EventCombiner, MODULE.CpIntc, 'ECM'];
const ARGUMENT = /^arg(\d?)$/;
/** The settings that C has and a model lacks, and those that only say where things lie. */
const USED =
  /^(arg\d?|env|envPointer|minBlockAlign|interruptMask|allBlockedFunc|cpuFreq|extFreq|trackMaxAllocs|heap|eventId|interruptSelectNumber|runtimeCreatesEnabled|supportsPriority|vitalTaskFlag|exitFlag|rtsGateType|enableIdleTask|align|\w+FXN)$/;
/** What takes the text that a program prints. */
const OUTPUTS = /^xdc\.runtime\.Sys(Min|Callback)$/;

/** `names` has the name of each instance that the inventory lists. */
export function linkageOf(recording: Recording, names: readonly (string | undefined)[]): Linkage {
  const written = (module: string, key: string): Recorded['values'][string] | undefined =>
    recording.modules.find((each) => each.module === module)?.values[key];
  const valueOf = (module: string, key: string): Value | undefined => written(module, key)?.value;
  const instanceAt = (value: Value | undefined): Recorded | undefined =>
    hasKey(value, 'instance') ? recording.instances[value.instance] : undefined;
  const megahertz = numberOf(valueOf('GBL', 'CLKOUT'));
  const hook = written(MODULE.Error, 'raiseHook');
  const policy = JSON.stringify(['policy', 'policyFxn'].map((key) => valueOf(MODULE.Error, key)));
  const named = FUNCTIONS.filter(([, module, , flag]) => !flag || valueOf(module, flag)).flatMap(
    ([role, module, key]) => {
      const { value, site } = written(module, key) ?? {};
      const setting = `${shortName(module)}.${key.replace('$', '')}`;
      return [value].flat().flatMap((each) => functionOf(each, { role, setting, site }));
    },
  );
  return {
    constants: Object.entries(recording.globals).flatMap(([name, value]) =>
      typeof value === 'object' ? [] : [[name, typeof value === 'string' ? value : Number(value)]],
    ),
    others: recording.instances.flatMap((instance, index) =>
      names[index] === undefined && instance.site ? extrasOf(recording, index, names) : [],
    ),
    handlers: handlersOf(recording, names),
    functions: [...named, ...hookSetsOf(recording)],
    cpuFreq: megahertz ? megahertz * 1e6 : numberOf(valueOf(MODULE.BIOS, '$cpuFreq')),
    heapGate: instanceAt(valueOf(MODULE.HeapMem, '$gate'))?.module,
    mallocHeap: textOf(instanceAt(valueOf('MEM', 'MALLOCSEG'))?.values.name?.value),
    printsErrors: !hook || hasKey(hook.value, 'unknown'),
    areErrorsFatal: /TERMINATE|policySpin/.test(policy),
    deletesTerminatedTasks: valueOf(MODULE.Task, 'deleteTerminatedTasks') === true,
    leftOut: [
      ...leftOutOf(recording, names, isUsed),
      ...recording.modules.flatMap(({ module, values }) =>
        Object.keys(values)
          .filter((key) => OUTPUTS.test(module) && key.endsWith('Fxn') && values[key]!.value)
          .map((key) => `${shortName(module)}.${key}`),
      ),
    ],
  };
}

/** `names` is for the objects that its arguments refer to. */
export function extrasOf(
  { instances, globals, dialect }: Recording,
  index: number,
  names: readonly (string | undefined)[],
): Extras {
  const { module, values } = instances[index]!;
  const valueOf = (key: string): Value | undefined => values[key]?.value;
  const name = textOf(valueOf('name'));
  const args: Operand[] = [];
  for (const key of Object.keys(values)) {
    const [, place] = ARGUMENT.exec(key) ?? [];
    if (place !== undefined) args[Number(place)] = operandOf(valueOf(key), names);
  }
  const label = valueOf('enableHeapLabel') ? textOf(valueOf('heapLabel')) : undefined;
  const env = valueOf('env') ?? valueOf('envPointer');
  const isTconf = dialect === 'Tconf';
  const keys = Object.keys(globals).filter((key) => {
    const value = globals[key];
    return hasKey(value, 'instance') && value.instance === index;
  });
  return {
    module,
    globals: isTconf ? [label?.replace(/^&_?/, '') ?? name ?? ''] : keys,
    instanceName: name,
    args: Array.from(args, (arg) => arg ?? 0),
    env: env === undefined ? undefined : operandOf(env, names),
    priority: numberOf(valueOf('priority')),
    mask: valueOf('useDispatcher') ? (textOf(valueOf('interruptMask')) ?? 'self') : undefined,
    extFreq: numberOf(valueOf('$extFreq')),
    minBlockAlign: numberOf(valueOf('minBlockAlign')),
  };
}

/** An argument that is not known is 0 in a run, and so counts as left out. */
function isUsed({ module, values }: Recorded, key: string): boolean {
  if (ARGUMENT.test(key) && hasKey(values[key]!.value, 'unknown')) return false;
  return USED.test(key) || (key === 'priority' && portableName(module) === MODULE.Hwi);
}

function operandOf(value: Value | undefined, names: readonly (string | undefined)[]): Operand {
  if (typeof value === 'string')
    return value.startsWith('&')
      ? { symbol: value.slice(1) }
      : (numberOf(value) ?? { text: value });
  const object = hasKey(value, 'instance') ? names[value.instance] : undefined;
  return object === undefined ? (numberOf(value) ?? 0) : { object };
}

/** One of TI's own modules has no part in a run, nor has the function that does nothing. */
function functionOf(value: Value | undefined, use: Omit<NamedFunction, 'fxn'>): NamedFunction[] {
  if (typeof value === 'string')
    return /FXN_F_nop$/.test(value) ? [] : [{ ...use, fxn: value.replace(/^&/, '') }];
  const isOpen = hasKey(value, 'unknown') && !/^(ti|xdc)\./.test(value.unknown[0] ?? '');
  return isOpen ? [{ ...use, fxn: undefined }] : [];
}

function handlersOf(
  { entries, instances }: Recording,
  names: readonly (string | undefined)[],
): Handler[] {
  return [...entries, ...instances].flatMap(({ module, values }) => {
    const { fxn, arg, event, name, unmask, enable } = values;
    if (!CONTROLLERS.includes(module) || !fxn?.site || fxn.value === null) return [];
    const text = textOf(fxn.value)?.replace(/^&/, '');
    if (/HWI_unused$/.test(text ?? '')) return [];
    return {
      module,
      event: numberOf(event?.value) ?? Number(textOf(name?.value)?.replace('EVENT', '')),
      fxn: text,
      arg: operandOf(arg?.value, names),
      isEnabled: Boolean((unmask ?? enable)?.value),
      site: fxn.site,
    };
  });
}

function hookSetsOf({ modules, instances }: Recording): NamedFunction[] {
  const sets = modules.flatMap(({ module, values: { hooks } }) =>
    hooks?.site ? [{ setting: `${shortName(module)}.addHookSet`, site: hooks.site }] : [],
  );
  const objects = instances.flatMap(({ module, site }) =>
    module === 'HOOK' && site ? [{ setting: 'HOOK.create', site }] : [],
  );
  return [...sets, ...objects].map((use) => ({ ...use, role: 'hook', fxn: undefined }));
}

function hasKey<Key extends 'instance' | 'unknown'>(
  value: Value | undefined,
  key: Key,
): value is Extract<Value, Record<Key, unknown>> {
  return typeof value === 'object' && value !== null && key in value;
}

function numberOf(value: Value | undefined): number | undefined {
  const isNumeric = typeof value === 'string' ? value.trim() !== '' : typeof value !== 'object';
  return isNumeric && Number.isFinite(Number(value)) ? Number(value) : undefined;
}

function textOf(value: Value | undefined): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

function shortName(module: string): string {
  return module.split('.').at(-1)!;
}
