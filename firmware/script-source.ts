import { InputError } from '../base/input-error.js';
import type { Declared } from '../config/inventory.js';
import type { Extras, NamedFunction } from '../config/linkage.js';
import { fileName } from '../streams/report/text.js';
import { BINDINGS } from './calls/index.js';
import type { Script } from './firmware.js';
import { KEEP, RAISE } from './ir/symbols.js';
import {
  functionOf,
  isDispatcher,
  isIdentifier,
  objectsOf,
  operandsOf,
  storageOf,
  symbolOf,
  textOf,
  textsOf,
  wrapperOf,
} from './script-symbols.js';

export interface ScriptSources {
  /** By the path under which C includes each. */
  readonly headers: Record<string, string>;
  readonly source: string;
}

const GLOBAL_HEADER = 'xdc/cfg/global.h';
/** The modules that have a header here. The handle of any other is a plain pointer. */
const XDC_HEADERS =
  /^ti\.sysbios\.(knl\.(Task|Swi|Clock|Semaphore|Event|Mailbox|Queue)|hal\.(Hwi|Timer)|gates\.Gate(Hwi|Swi|Task|All|Mutex|MutexPri)|heaps\.Heap(Mem|Buf|MultiBuf)|family\.(c64p|c28|arm\.m3)\.Hwi)$/;
const TCONF_TYPES = /^(TSK|SWI|SEM|QUE|MBX|PRD|CLK|IDL|LCK|LOG|STS)$/;
/** What TI's header includes for the objects that every program has. */
const TCONF_HEADERS = ['std', 'swi', 'tsk', 'log', 'sts', 'clk', 'mem', 'hwi'];
const STORAGE = 'typedef struct { unsigned procsync_opaque[2]; } procsync_Object;';

/** Keeps the functions that `--interrupt` names, which nothing else may use. */
export function withRaised(made: ScriptSources, names: readonly string[]): ScriptSources {
  const lines = [...new Set(names)]
    .filter(isIdentifier)
    .map((name) => `const char ${RAISE}${name} = 0;\n`);
  return { ...made, source: made.source + lines.join('') };
}

/** What TI's tools would generate: the header of the script's names, and the C that defines them. */
export function scriptSources(
  script: Script | undefined,
  scriptFile: string | undefined,
): ScriptSources {
  if (!script)
    return { headers: { [GLOBAL_HEADER]: '#include <xdc/std.h>\n' }, source: `${STORAGE}\n` };
  const isTconf = script.dialect === 'Tconf';
  const objects = [
    ...script.objects.flatMap(({ extras }) => extras ?? []),
    ...script.linkage.others,
  ];
  const stem = fileName(scriptFile ?? '').replace(/\.[^.]*$/, '');
  const header = isTconf ? tconfHeader(objects) : xdcHeader(script, objects);
  const lines = [
    STORAGE,
    ...(isTconf
      ? tconfObjects(script, objects)
      : objects.flatMap((each) => xdcObject(script, each))),
    ...textsOf(script).map((text, place) => `const char ${textOf(place)}[] = ${quoted(text)};`),
    ...functionsOf(script).flatMap(reference),
    ...argumentsOf(script).map((symbol) => `const char ${KEEP}${symbol} = 0;`),
  ];
  const guarded = ['#ifndef PROCSYNC_SCRIPT_H', '#define PROCSYNC_SCRIPT_H', ...header, '#endif'];
  return {
    headers: { [isTconf ? `${stem}cfg.h` : GLOBAL_HEADER]: `${guarded.join('\n')}\n` },
    source: `${lines.join('\n')}\n`,
  };
}

function xdcHeader({ linkage }: Script, objects: readonly Extras[]): string[] {
  const handles = objects.flatMap(({ module, globals }) => {
    // A family's own Hwi and Timer are like the portable ones.
    const known = XDC_HEADERS.test(module)
      ? module
      : module.replace(/.*\.(Hwi|Timer)$/, 'ti.sysbios.hal.$1');
    const hasHeader = XDC_HEADERS.test(known);
    const type = hasHeader ? `${known.split('.').at(-1)}_Handle` : 'Ptr';
    return globals
      .filter(isIdentifier)
      .flatMap((name) => [
        ...(hasHeader ? [`#include <${known.replaceAll('.', '/')}.h>`] : []),
        `extern const ${type} ${name};`,
      ]);
  });
  const constants = linkage.constants
    .filter(([name]) => isIdentifier(name))
    .map(
      ([name, value]) =>
        `#define ${name} ${typeof value === 'string' ? quoted(value) : `(${value})`}`,
    );
  return ['#include <xdc/std.h>', ...new Set(handles), ...constants];
}

function xdcObject(script: Script, { globals }: Extras): string[] {
  const storage = storageOf(script, globals);
  if (storage === undefined) return [];
  const handles = globals.filter(isIdentifier).map((name) => `void *const ${name} = &${storage};`);
  return [`procsync_Object ${storage};`, ...handles];
}

function tconfHeader(objects: readonly Extras[]): string[] {
  const declarations = objects.flatMap(({ module, globals: [name = ''] }) => {
    if (!isIdentifier(name)) return [];
    if (module === 'MEM') return [`extern Int ${name};`];
    if (!TCONF_TYPES.test(module)) return [];
    return [`#include <${module.toLowerCase()}.h>`, `extern ${module}_Obj ${name};`];
  });
  return [...new Set([...TCONF_HEADERS.map((name) => `#include <${name}.h>`), ...declarations])];
}

/** A segment's variable holds its id, which is its place among those that have a heap. */
function tconfObjects(script: Script, objects: readonly Extras[]): string[] {
  const heaps = script.objects.filter(({ kind }) => kind === 'heap').map(({ extras }) => extras);
  const definitions = objects.flatMap((object) => {
    const name = storageOf(script, object.globals);
    if (name === undefined) return [];
    if (object.module === 'MEM') return [`int ${name} = ${Math.max(0, heaps.indexOf(object))};`];
    return TCONF_TYPES.test(object.module) ? [`procsync_Object ${name};`] : [];
  });
  return [...new Set(['procsync_Object LOG_system;', ...definitions])];
}

function functionsOf(script: Script): string[] {
  const ofObjects = objectsOf(script).flatMap((object) => {
    if (object.kind !== 'userFxn')
      return isDispatcher(object) ? [] : (functionOf(script, object) ?? []);
    const { attach, detach } = (object as Declared<'userFxn'>).fields;
    return [attach, detach].flatMap(({ value }) =>
      value ? symbolOf(script, value, object.site) : [],
    );
  });
  const ofModules = script.linkage.functions.map((each) =>
    symbolOf(script, runnable(each), each.site),
  );
  return [...new Set([...ofObjects, ...ofModules])];
}

/** Whether one is a function or a variable is not known, so C cannot declare it. */
function argumentsOf(script: Script): string[] {
  const symbols = objectsOf(script).flatMap((object) =>
    operandsOf(object).flatMap((each) =>
      typeof each === 'object' && 'symbol' in each
        ? symbolOf(script, each.symbol, object.site)
        : [],
    ),
  );
  return [...new Set(symbols)];
}

function runnable({ role, fxn, setting, site }: NamedFunction): string {
  if (role === 'hook') {
    const problem = `The script gives the kernel hooks with ${setting}, and hooks are not modelled.`;
    throw new InputError(problem, 'Leave them out of a copy of the script.', site);
  }
  if (fxn !== undefined) return fxn;
  const cure = 'Run procsync config on the script, which says what it lacks.';
  throw new InputError(`A function in ${setting} is not known.`, cure, site);
}

/** To take a function's address is what keeps it in the program. */
function reference(fxn: string): string[] {
  const isKernels = Object.hasOwn(BINDINGS, fxn);
  return [
    `void ${fxn}();`,
    ...(isKernels ? [`void ${wrapperOf(fxn)}(int a, int b) { ${fxn}(a, b); }`] : []),
    `void (*const procsync_address_${fxn})() = ${isKernels ? wrapperOf(fxn) : fxn};`,
  ];
}

/** Every byte that could mean something to the compiler is written as a number. */
function quoted(text: string): string {
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => {
    const character = String.fromCharCode(byte);
    return /[\w .,:-]/.test(character) ? character : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"${bytes.join('')}"`;
}
