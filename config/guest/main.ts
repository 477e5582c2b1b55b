/** The entry of what runs inside the sandbox, beside the script. The host bundles it. */
import {
  HOOKS,
  type Compiled,
  type HostCalls,
  type Recorded,
  type Recording,
  type Value,
} from '../recording.js';
import { hooks } from './hooks.js';
import { runMain, share } from './includes.js';
import { lostGlobals, programGlobal } from './program-global.js';
import { entries, instances, modules, type Entry } from './registry.js';
import { run } from './run.js';
import { fact, resolve, standInOf, unknownOf } from './stand-in.js';
import { completeTconf, tconfGlobals } from './tconf.js';
import { completeXdc, xdcGlobals } from './xdc.js';

const LONGEST_TEXT = 1000;
const LONGEST_LIST = 1000;

/** Runs the script. `input`, the result and what `include` gives are JSON. */
export function start(
  input: string,
  include: (name: string, from: string) => string,
  evaluated: HostCalls['evaluated'],
  define: HostCalls['define'],
): string {
  run.input = JSON.parse(input) as typeof run.input;
  run.hostCalls = {
    include: (name, from) => JSON.parse(include(name, from)) as Compiled | null,
    evaluated,
    define,
  };
  // A script's `for … in` over an array must not meet `$add`.
  Object.defineProperty(Array.prototype, '$add', { value: Array.prototype.push, writable: true });
  const xdc = xdcGlobals();
  const java = fact('java');
  Object.assign(globalThis, xdc, tconfGlobals(xdc.Program as Record<string, unknown>), {
    [HOOKS]: { ...hooks, share },
    print: () => undefined,
    arguments: fact('arguments'),
    environment: fact('environment'),
    java,
    Packages: standInOf(fact('Packages'))?.withMembers({ java }).proxy,
  });
  let failure: Recording<number>['failure'];
  try {
    runMain();
  } catch (error) {
    const stack = error instanceof Error ? String(error.stack) : '';
    failure = { text: String(error).slice(0, LONGEST_TEXT), stack, site: run.place };
  }
  run.isXdc ||= Object.keys(programGlobal).length + standInOf(xdc.Program)!.values.size > 0;
  return JSON.stringify({ ...recording(), failure });
}

function recording(): Recording<number> {
  const usesSysBios = [...modules.keys()].some((name) => name.startsWith('ti.sysbios.'));
  // A script that is nothing but a missing include shows its dialect by its name alone.
  const isUntold = !run.isXdc && !run.isTconf && run.lacksInclude;
  const isXdc = run.isXdc || (isUntold && /\.cfg$/i.test(run.input.file));
  const isTconf = !usesSysBios && (run.isTconf || (isUntold && !isXdc));
  if (isTconf) completeTconf();
  else completeXdc();
  const indices = new Map(instances.map(({ standIn }, index) => [standIn.proxy as unknown, index]));
  const keys = new Map(
    Object.entries(programGlobal)
      .reverse()
      .map(([key, value]) => [value, key]),
  );
  for (const { standIn } of isTconf ? [] : instances) {
    const given: unknown = (Object(standIn.read('instance')) as { name?: unknown }).name;
    standIn.withDefaults({ name: given ?? keys.get(standIn.proxy) ?? null });
  }

  const encode = (given: unknown, isNested = false): Value => {
    const value = resolve(given);
    const standIn = standInOf(value);
    if (indices.has(value)) return { instance: indices.get(value)! };
    if (standIn) return unknownOf(value) ? { unknown: standIn.causes! } : { named: standIn.path };
    if (typeof value === 'string') return value.slice(0, LONGEST_TEXT);
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
    if (typeof value === 'boolean') return value;
    if (!Array.isArray(value) || isNested)
      return value === null || value === undefined ? null : { named: 'an object' };
    return Array.from(value.slice(0, LONGEST_LIST), (item) => encode(item, true));
  };
  const record = ({ module, site, standIn }: Entry): Recorded<number> => ({
    module,
    site,
    values: Object.fromEntries(
      [...standIn.values].map(([key, stored]) => [key, { ...stored, value: encode(stored.value) }]),
    ),
  });
  return {
    dialect: isTconf ? 'Tconf' : isXdc ? 'XDCtools' : null,
    modules: [...modules.values()].map(record),
    instances: instances.map(record),
    entries: entries.map(record),
    globals: Object.fromEntries(
      Object.entries(programGlobal).map(([key, value]) => [key, encode(value)]),
    ),
    lostGlobals: lostGlobals(),
    decisions: run.decisions,
    remarks: run.remarks,
  };
}
