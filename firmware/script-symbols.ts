// The names by which the script's C file and the builder know the same things.
import { show } from '../base/errors.js';
import { InputError } from '../base/input-error.js';
import type { Site } from '../base/site.js';
import { NONE, type Declared, type Setting } from '../config/inventory.js';
import type { Operand } from '../config/linkage.js';
import type { Script } from './firmware.js';

const IDENTIFIER = /^[A-Za-z_]\w*$/;
const LONG_NAME = /^(?:ti_sysbios|xdc_runtime)(?:_[a-z\d]+)*_([A-Z]\w*?)(?:__[EFI])?$/;
/** These find out which event came, and call its function. Each such function is a Hwi here. */
const DISPATCHER = /(EventCombiner|CpIntc|ECM)_dispatch/;

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

/** The name in C of what a script names. DSP/BIOS's tools put an underscore before it. */
export function symbolOf({ dialect }: Script, name: string, site: Site | undefined): string {
  const symbol = dialect === 'Tconf' ? name.replace(/^_/, '') : name.replace(LONG_NAME, '$1');
  if (isIdentifier(symbol)) return symbol === 'Clock_doTick' ? 'Clock_tick' : symbol;
  throw new InputError(
    `${show(name)} is not a name in C.`,
    "Give a function's or a variable's.",
    site,
  );
}

/** The function of a thread, unless it has none or one that does nothing. */
export function functionOf(script: Script, { fields, site, name }: Declared): string | undefined {
  const { fxn } = fields as { fxn?: Setting<string> };
  if (fxn?.causes) {
    const cure = 'Run procsync config on the script, which says what it lacks.';
    throw new InputError(`The function of ${name} is not known.`, cure, site);
  }
  return fxn?.value && !fxn.value.endsWith('FXN_F_nop')
    ? symbolOf(script, fxn.value, site)
    : undefined;
}

/** A script's objects, with a Hwi for each handler that it gives a controller. */
export function objectsOf({ objects, linkage }: Script): Declared[] {
  const hwis = linkage.handlers.map(
    ({ module, event, fxn, arg, isEnabled, site }): Declared<'hwi'> => ({
      kind: 'hwi',
      name: fxn ?? `event ${event}`,
      site,
      fields: {
        intNum: { value: event },
        fxn: fxn === undefined ? { value: null, causes: [] } : { value: fxn },
        eventId: NONE,
        mask: { value: 'LOWER', site },
        isEnabled: { value: isEnabled },
      },
      extras: { module, globals: [], args: [arg] },
    }),
  );
  return [...objects, ...hwis];
}

export function isDispatcher({ kind, fields }: Declared): boolean {
  return kind === 'hwi' && DISPATCHER.test((fields as Declared<'hwi'>['fields']).fxn.value ?? '');
}

/** A function of our own that calls one of the kernel's, which has no address. */
export function wrapperOf(fxn: string): string {
  return `procsync_call_${fxn}`;
}

/** The variable whose address is an object's handle. `globals` are its names in C. */
export function storageOf({ dialect }: Script, globals: readonly string[]): string | undefined {
  const name = globals.find(isIdentifier);
  return name === undefined || dialect === 'Tconf' ? name : `procsync_object_${name}`;
}

export function operandsOf({ extras }: Declared): Operand[] {
  return extras ? [...extras.args, extras.env ?? 0] : [];
}

/** Every text that C must have an address for. The variable of each is `textOf` its place here. */
export function textsOf(script: Script): string[] {
  const texts = objectsOf(script).flatMap((object) => [
    ...[object.extras?.instanceName ?? []].flat(),
    ...operandsOf(object).flatMap((each) =>
      typeof each === 'object' && 'text' in each ? each.text : [],
    ),
  ]);
  return [...new Set(texts)];
}

export function textOf(place: number): string {
  return `procsync_text_${place}`;
}
