/** The threads that SYS/BIOS makes from a module's settings, with no `create` in the script. */
import { MODULE, portableName } from '../modules.js';
import { elementsOf, trackedList } from './lists.js';
import { addEntry, addInstance, modules } from './registry.js';
import { run } from './run.js';
import { describe, resolve, StandIn, standInOf } from './stand-in.js';

const NO_INTERRUPT = -1;
const EVENT_GROUPS = 4;

/** The lists and the functions that a script may use on one of SYS/BIOS's modules. */
export function kernelMembers(module: StandIn): Record<string, unknown> {
  const list = (key: string): unknown[] => module.read(key) as unknown[];
  const addFunc = (fxn: unknown): void => void list('funcList').push(fxn);
  const addHookSet = (): void => module.write('hooks', true);
  switch (portableName(module.path)) {
    case MODULE.Idle:
      return { idleFxns: trackedList(), funcList: trackedList(), addFunc, addCoreFunc: addFunc };
    case MODULE.EventCombiner: {
      const eventGroupHwiNum = trackedList();
      eventGroupHwiNum.push(...Array<number>(EVENT_GROUPS).fill(NO_INTERRUPT));
      return {
        eventGroupHwiNum,
        events: tableOf(module, 'events'),
        dispatchEventGroup: (group: number, intNum: unknown) =>
          void (list('eventGroupHwiNum')[group] = intNum),
      };
    }
    case MODULE.CpIntc:
      return {
        $hwiNums: trackedList(),
        sysInts: tableOf(module, 'sysInts'),
        mapHostIntToHwiMeta: (hostInt: number, intNum: unknown) =>
          void (list('$hwiNums')[hostInt] = intNum),
      };
    case MODULE.Hwi: {
      const plugged = new StandIn(`${module.path}.nonDispatchedInterrupts`);
      return {
        addHookSet,
        nonDispatchedInterrupts: plugged.proxy,
        plugMeta: (intNum: unknown, fxn: unknown) =>
          plugged.write(`int${describe(intNum)}`, { intNum, fxn }),
      };
    }
    case MODULE.Task:
    case MODULE.Swi:
      return { addHookSet };
    default:
      return {};
  }
}

/** Creates those threads, as TI's tools do once the script has ended. */
export function createImpliedThreads(): void {
  for (const { module, standIn, site } of modules.values()) {
    if (site === undefined) continue;
    if (module === MODULE.Idle) addIdleFunctions(standIn);
    else if (module === MODULE.EventCombiner) {
      addDispatchers(standIn, 'eventGroupHwiNum', 'EventCombiner', 'group');
      addHandlers(standIn, 'events');
    } else if (module === MODULE.CpIntc) {
      addDispatchers(standIn, '$hwiNums', 'CpIntc', 'hostInt');
      addHandlers(standIn, 'sysInts');
    } else if (portableName(module) === MODULE.Hwi) addPlugged(standIn);
  }
}

function addIdleFunctions(idle: StandIn): void {
  for (const [, fxn] of [...elementsOf(idle, 'funcList'), ...elementsOf(idle, 'idleFxns')]) {
    run.place = fxn.site!;
    addEntry(MODULE.Idle, new StandIn(MODULE.Idle).assign({ fxn: fxn.value }));
  }
}

function addDispatchers(module: StandIn, key: string, owner: string, source: string): void {
  for (const [index, { value: intNum, site }] of elementsOf(module, key)) {
    if (resolve(intNum) === NO_INTERRUPT) continue;
    const values = {
      intNum,
      fxn: `&${owner}_dispatch`,
      ...(source === 'group' && { eventId: index }),
    };
    addHwi(site!, values, `${owner}_${source}${Number.isNaN(index) ? '' : index}`);
  }
}

/** A controller's handlers, by the numbers of their events. */
function tableOf(module: StandIn, key: string): object {
  const table = new StandIn(`${module.path}.${key}`);
  table.lookUp = (index) => {
    if (!/^\d+$/.test(index)) return undefined;
    table.write(index, new StandIn(`${table.path}[${index}]`).proxy);
    return table.read(index);
  };
  return table.proxy;
}

function addHandlers(module: StandIn, key: string): void {
  for (const [index, { value, site }] of standInOf(module.read(key))?.values ?? []) {
    run.place = site!;
    const handler = new StandIn(module.path).assign(value);
    addEntry(module.path, handler.withDefaults({ event: Number(index) }));
  }
}

function addPlugged(hwi: StandIn): void {
  const table = standInOf(hwi.read('nonDispatchedInterrupts'));
  for (const { value, site } of table?.values.values() ?? []) {
    const { intNum, fxn } = Object(value) as Record<string, unknown>;
    addHwi(site!, { intNum, fxn });
  }
}

function addHwi(site: number, values: object, name: string | null = null): void {
  run.place = site;
  addInstance(
    MODULE.Hwi,
    new StandIn(MODULE.Hwi).assign(values).withMembers({ instance: { name } }),
  );
}
