import { MODULE, portableName, XDC_MODULES, type ModuleShape } from '../modules.js';
import { currentFolder, fromMissingInclude, importFile, loadCapsule } from './includes.js';
import { ipcFunctions } from './ipc.js';
import { createImpliedThreads, kernelMembers } from './kernel.js';
import { functionLists, recordLinkage } from './linkage.js';
import { programGlobal, setGlobal } from './program-global.js';
import { addInstance, instances, modules, type Entry } from './registry.js';
import { remark, run } from './run.js';
import { derive, describe, fact, StandIn, standInOf, unknownOf } from './stand-in.js';

/** The enumerations that the reader interprets. Each value stands for itself, as text. */
const ENUMERATED =
  /^(ProcSync|TickSource|TickMode|Mode|MaskingOption|RunMode|StartMode|PeriodType|LibType)_/;

const packages = new Map<string, StandIn>();

/** The globals of an XDCtools script. */
export function xdcGlobals(): Record<string, unknown> {
  const program = new StandIn('Program').withMembers({
    global: store(programGlobal, setGlobal),
    exportModule: (name: unknown) => void name,
    ...complaints(),
  });
  // These are plain functions because scripts write `new xdc.module('…').Params`.
  const functions = {
    useModule: function (name: unknown) {
      return lookUp(name, true);
    },
    module: function (name: unknown) {
      return lookUp(name, false);
    },
    loadPackage,
    loadCapsule,
    includeFile: importFile,
    csd: currentFolder,
    global: store(globalThis as Record<string, unknown>),
  };
  const xdc = new StandIn('xdc');
  xdc.lookUp = (key) => {
    run.isXdc = true;
    return (functions as Record<string, unknown>)[key];
  };
  const om = new StandIn('xdc.om').withMembers({ $name: 'cfg' });
  om.lookUp = (name) => (modules.has(name) ? lookUp(name, false) : undefined);
  xdc.members.set('om', om.proxy);
  const symbol = (name: unknown): unknown => (typeof name === 'string' ? `&${name}` : name);
  return {
    xdc: xdc.proxy,
    Program: program.proxy,
    $addr: (address: unknown) => address,
    $externFxn: symbol,
    $externPtr: symbol,
  };

  function lookUp(name: unknown, isUsed: boolean): unknown {
    if (unknownOf(name)) return derive(`xdc.module(${describe(name)})`, [name]);
    if (name === 'xdc.cfg.Program') return program.proxy;
    const text = standInOf(name)?.path ?? String(name);
    return (isUsed ? use(text) : moduleOf(text)).standIn.proxy;
  }
}

/** A plain store, in which a missing include may have left anything. */
function store(
  values: Record<string, unknown>,
  write = (key: string, value: unknown): void => void (values[key] = value),
): object {
  return new Proxy(values, {
    set: (_, key, value) => {
      write(key as string, value);
      return true;
    },
    get: (_, key) =>
      typeof key === 'string' && !(key in values) ? fromMissingInclude(key) : values[key as string],
  });
}

function loadPackage(name: unknown): unknown {
  const path = unknownOf(name)?.path ?? String(name);
  if (!packages.has(path)) {
    const standIn = new StandIn(path).withMembers({ $name: path });
    standIn.lookUp = (key) =>
      /^[A-Z]/.test(key) ? moduleOf(`${path}.${key}`).standIn.proxy : undefined;
    packages.set(path, standIn);
    modules.set(`${path}.`, { module: path, standIn: new StandIn(path), site: run.place });
  }
  return packages.get(path)!.proxy;
}

function use(name: string): Entry {
  const entry = moduleOf(name);
  if (entry.site === undefined) {
    entry.site = run.place;
    XDC_MODULES[name]?.uses?.forEach(use);
  }
  return entry;
}

function moduleOf(name: string): Entry {
  const known = modules.get(name);
  if (known) return known;
  const shape: ModuleShape = XDC_MODULES[portableName(name)] ?? {};
  const standIn = new StandIn(name).withDefaults(shape.settings);
  const entry: Entry = { module: name, standIn };
  modules.set(name, entry);
  const defaults = new StandIn(`${name}.PARAMS`).withDefaults(shape.params);
  const paramsFrom = (source: unknown): StandIn => {
    const params = new StandIn(`${name}.Params`).withDefaults(shape.params);
    params.assign(defaults.proxy).assign(source);
    const given =
      params.values.get('instance')?.value ?? standInOf(source)?.members.get('instance');
    const instance = new StandIn('instance').withDefaults({ name: null }).assign(given);
    params.values.delete('instance');
    // A script writes into this structure, and does not assign it.
    const extFreq = standInOf(source)?.members.get('extFreq');
    if (extFreq) params.members.set('extFreq', extFreq);
    return params.withMembers({ instance: instance.proxy });
  };
  const create = (...args: unknown[]): object => {
    use(name);
    const names = shape.arguments ?? [];
    const last = shape.arguments ? args[names.length] : args.at(-1);
    const instance = paramsFrom(last);
    names.forEach((key, i) => instance.write(key, args[i] ?? null));
    return addInstance(name, instance.withMembers({ $module: standIn.proxy })).standIn.proxy;
  };
  standIn.withMembers({
    $name: name,
    PARAMS: defaults.proxy,
    Params: function (source: unknown) {
      return paramsFrom(source).proxy;
    },
    create,
    construct: (_memory: unknown, ...args: unknown[]) => create(...args),
    $written: (key: string) => standIn.isWritten(key),
    ...complaints(),
    ...ipcFunctions(standIn),
    ...kernelMembers(standIn),
    ...functionLists(standIn),
  });
  standIn.lookUp = (key) => {
    if (key === '$used') return entry.site !== undefined || fact(`${name}.$used`);
    // A module that is bound to a proxy answers for the proxy.
    if (key === 'delegate$') return standIn.proxy;
    if (key === '$instances') {
      return instances.filter(({ module }) => module === name).map((each) => each.standIn.proxy);
    }
    return ENUMERATED.test(key) ? key : undefined;
  };
  return entry;
}

/** Brings in the modules whose defaults belong to every SYS/BIOS result. */
export function completeXdc(): void {
  createImpliedThreads();
  recordLinkage();
  for (const name of [MODULE.BIOS, MODULE.Task, MODULE.Swi, MODULE.Clock, MODULE.Semaphore])
    moduleOf(name);
}

function complaints(): Record<string, unknown> {
  const log = (kind: 'error' | 'warning') => (text: unknown) => remark(kind, String(text));
  return { $logWarning: log('warning'), $logError: log('error'), $logFatal: log('error') };
}
