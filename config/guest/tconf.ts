import { TCONF_MODULES } from '../modules.js';
import { currentFolder, importFile, load, loadCapsule, undeclared } from './includes.js';
import { addInstance, instances, modules, type Entry } from './registry.js';
import { remark, run } from './run.js';
import { derive, describe, fact, StandIn, unknownOf } from './stand-in.js';

/** Objects that every platform has, and that a script may count on without creating them. */
const BUILT_IN = /^(TSK_idle|KNL_swi|PRD_swi|PRD_clock|EVENT\d+|(HWI|PIE)_[A-Z\d_]+)$/;

/** The globals of a Tconf script. `program` is what XDCtools also calls `prog`. */
export function tconfGlobals(program: Record<string, unknown>): Record<string, unknown> {
  const extern = (name: unknown): unknown => (unknownOf(name) ? name : `&${String(name)}`);
  const setTasks = (isOn: boolean) => () => moduleOf('TSK').write('ENABLETSK', isOn);
  const prog = dialect('prog', {
    module: (name: unknown) => moduleOf(String(name)).proxy,
    modules: () => Object.keys(TCONF_MODULES).map((name) => moduleOf(name).proxy),
    get: named,
    extern,
    decl: extern,
    gen: () => true,
  });
  const ownMembers = prog.lookUp!;
  prog.lookUp = (key) => ownMembers(key) ?? (run.isXdc ? program[key] : undefined);
  const bios = dialect('bios', {
    enableTskManager: setTasks(true),
    disableTskManager: setTasks(false),
  });
  const biosFunctions = bios.lookUp!;
  bios.lookUp = (key) => {
    run.isTconf = true;
    return biosFunctions(key) ?? (/^[A-Z]/.test(key) ? named(key) : find(key)?.standIn.proxy);
  };
  const utils = dialect('utils', {
    loadPlatform: () => prog.proxy,
    getProgObjs: () => {
      // The platform's memory segments are not known by name, but their names are in capitals.
      undeclared.lookUp = (name) =>
        /^[A-Z][A-Z\d]+(_\w+)?$/.test(name) ? named(name) : find(name)?.standIn.proxy;
    },
  }).withMembers({
    importFile,
    loadCapsule,
    csd: currentFolder,
    global: globalThis,
    toHex: (value: unknown) =>
      unknownOf(value) ? value : `0x${(Number(value) >>> 0).toString(16)}`,
  });
  const config = new StandIn('config').withDefaults({ hasReportedError: false });
  return {
    prog: prog.proxy,
    bios: bios.proxy,
    utils: utils.proxy,
    config: config.proxy,
    load,
  };
}

/** An object whose `functions` only a Tconf script would call. */
function dialect(name: string, functions: Record<string, unknown>): StandIn {
  const standIn = new StandIn(name);
  standIn.lookUp = (key) => {
    if (!Object.hasOwn(functions, key)) return undefined;
    run.isTconf = true;
    return functions[key];
  };
  return standIn;
}

function named(name: unknown): unknown {
  if (typeof name === 'string' && Object.hasOwn(TCONF_MODULES, name)) return moduleOf(name).proxy;
  if (/^EVENT\d+$/.test(String(name))) return instanceOf('ECM', name);
  const [, prefix] = /^(TSK|SWI|HWI|PIE)_/.exec(String(name)) ?? [];
  return instanceOf(/^(KNL|PRD)_swi$/.test(String(name)) ? 'SWI' : (prefix ?? 'MEM'), name);
}

function find(name: unknown): Entry | undefined {
  return instances.find(({ standIn }) => standIn.values.get('name')?.value === name);
}

/** An instance that the script did not create is taken to be the platform's. */
function instanceOf(module: string, name: unknown): unknown {
  if (unknownOf(name)) return derive(`${module}.instance(${describe(name)})`, [name]);
  const known = find(name);
  if (known) return known.standIn.proxy;
  const entry = add(module, name);
  delete entry.site;
  if (!BUILT_IN.test(String(name))) entry.standIn.causes = [entry.standIn.path];
  return entry.standIn.proxy;
}

function add(module: string, name: unknown): Entry {
  const standIn = new StandIn(`bios.${String(name)}`);
  const entry = addInstance(
    module,
    standIn.withDefaults({ ...TCONF_MODULES[module]?.params, name }),
  );
  standIn.members.set('destroy', () => {
    if (instances.includes(entry)) instances.splice(instances.indexOf(entry), 1);
    return true;
  });
  return entry;
}

function moduleOf(module: string): StandIn {
  const known = modules.get(module);
  if (known) return known.standIn;
  const standIn = new StandIn(`bios.${module}`);
  standIn.withDefaults(TCONF_MODULES[module]?.settings).withMembers({
    name: module,
    instance: (name: unknown) => instanceOf(module, name),
    instances: () =>
      instances.filter((each) => each.module === module).map((each) => each.standIn.proxy),
    create: (name: unknown) => {
      const earlier = find(name);
      if (earlier?.site !== undefined)
        remark('error', `The name ${describe(name)} is already taken.`);
      else if (earlier) instances.splice(instances.indexOf(earlier), 1);
      const created = add(module, name).standIn;
      if (module === 'TSK') created.withDefaults({ priority: standIn.read('PRIORITY') });
      return created.proxy;
    },
  });
  // Unless the script sets it, the tick follows from the platform's timer rate.
  if (module === 'CLK') standIn.write('MICROSECONDS', fact('bios.CLK.MICROSECONDS'));
  modules.set(module, { module, standIn, site: run.place });
  return standIn;
}

/** Brings in the modules whose defaults belong to every Tconf result. */
export function completeTconf(): void {
  for (const module of ['TSK', 'CLK', 'PRD', 'GBL']) moduleOf(module);
}
