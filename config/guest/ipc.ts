import { DEVICE, DEVICE_FACTS } from '../devices.js';
import { INVALID_ID, MODULE } from '../modules.js';
import { addEntry } from './registry.js';
import { remark } from './run.js';
import { derive, describe, fact, StandIn, unknownOf } from './stand-in.js';

/** The functions that a script may call on one of IPC's modules. */
export function ipcFunctions(module: StandIn): Record<string, unknown> {
  const record = (defaults: Record<string, unknown>, ...sources: unknown[]): void => {
    const entry = new StandIn(module.path).withDefaults(defaults);
    for (const source of sources) entry.assign(source);
    addEntry(module.path, entry);
  };
  switch (module.path) {
    case MODULE.MultiProc:
      return multiProc(module);
    case MODULE.Ipc:
      return {
        setEntryMeta: (entry: unknown) =>
          record({ remoteProcId: null, setupNotify: true, setupMessageQ: true }, entry),
        // A plain function, because scripts write `new Ipc.UserFxn()`.
        UserFxn: function () {
          return { attach: null, detach: null };
        },
        addUserFxn: (fxn: unknown, arg: unknown) => record({}, fxn, { arg, isUserFxn: true }),
      };
    case MODULE.SharedRegion:
      return {
        setEntryMeta: (id: unknown, entry: unknown) => {
          const cacheLineSize = module.read('cacheLineSize');
          const defaults = { ownerProcId: 0, isValid: false, cacheEnable: true, createHeap: true };
          record({ base: null, len: null, name: null, cacheLineSize, ...defaults }, entry, { id });
        },
      };
    case MODULE.MessageQ:
      return { registerHeapMeta: (heap: unknown, id: unknown) => record({}, { heap, id }) };
    case MODULE.Settings:
      return {
        getDeviceProcNames: deviceNames,
        getNotifySetupDelegate: () => ofDevice(DEVICE_FACTS.notify),
        getMessageQSetupDelegate: () => ofDevice(DEVICE_FACTS.transport),
      };
    default:
      return {};
  }
}

/** Naming the device settles it, unless that was done and the device is not in the table. */
function ofDevice(expression: string): unknown {
  return fact(expression, unknownOf(fact(DEVICE)) ? DEVICE : expression);
}

function deviceNames(): unknown {
  const names = fact(DEVICE_FACTS.names);
  return Array.isArray(names) ? [...names] : names;
}

function multiProc(module: StandIn): Record<string, unknown> {
  const positionOf = (name: unknown): unknown => {
    const list = module.read('nameList');
    const operands = [name, ...(Array.isArray(list) ? list : [list])];
    if (operands.some(unknownOf)) return derive(`getIdMeta(${describe(name)})`, operands);
    if (name === null || name === undefined) return module.read('id');
    const position = Array.isArray(list) ? list.indexOf(name) : -1;
    return position < 0 ? INVALID_ID : position;
  };
  return {
    getDeviceProcNames: deviceNames,
    getIdMeta: positionOf,
    setConfig: (name: unknown, names: unknown) => {
      const list = Array.isArray(names) ? [...(names as unknown[])] : names;
      const length: unknown = (Object(list) as unknown[]).length;
      if (module.isWritten('baseIdOfCluster') && !module.isWritten('numProcessors')) {
        remark(
          'error',
          'With baseIdOfCluster, MultiProc.numProcessors must be set before setConfig.',
        );
      }
      module.write('nameList', list);
      module.write('$self', name ?? null);
      for (const key of ['numProcessors', 'numProcsInCluster']) {
        if (!module.isWritten(key)) module.withDefaults({ [key]: length });
      }
      // TI's tools refuse a later change to either of these.
      module.write('$numProcessors', module.read('numProcessors'));
      module.write('$baseIdOfCluster', module.read('baseIdOfCluster'));
      module.withDefaults({ id: length === 1 ? module.read('baseIdOfCluster') : INVALID_ID });
      if (name === null || name === undefined) return;
      const parts = [positionOf(name), module.read('baseIdOfCluster')];
      const id = parts.some(unknownOf)
        ? derive('MultiProc.id', parts)
        : Number(parts[0]) + Number(parts[1]);
      module.withDefaults({ id });
    },
  };
}
