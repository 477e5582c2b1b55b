import { idOf, objectsOf, type Declared, type Kind, type Setting } from './inventory.js';
import type { Core } from './core.js';

const LISTS = {
  regions: 'region',
  tasks: 'task',
  swis: 'swi',
  hwis: 'hwi',
  semaphores: 'semaphore',
  clocks: 'clock',
  timers: 'timer',
  idles: 'idle',
  mailboxes: 'mailbox',
  events: 'event',
  queues: 'queue',
  gates: 'gate',
  heaps: 'heap',
  heapIds: 'heapId',
  ipcEntries: 'link',
  userFxns: 'userFxn',
  builtIns: 'builtIn',
} as const satisfies Record<string, Kind>;

/** A core as `--json` gives it. */
export function coreJson(core: Core): object {
  const { file, dialect, kernel, isPartial, unknowns } = core;
  const { self, procId: _, processors, procSync, tickPeriod, ...rest } = core.settings;
  const known = Object.entries(rest).filter(([, { value }]) => value !== null);
  return {
    file,
    dialect,
    kernel,
    ...valuesOf({ self, id: { value: idOf(core) }, processors, procSync, tickPeriod }),
    ...Object.fromEntries(
      Object.entries(LISTS).map(([key, kind]) => [
        key,
        (objectsOf(core, kind) as Declared[]).map(objectJson),
      ]),
    ),
    settings: valuesOf(Object.fromEntries(known)),
    partial: isPartial,
    unknowns,
  };
}

function objectJson({ kind, name, isAnonymous, conditions, site, fields }: Declared): object {
  const { label = null, ...values } = valuesOf(fields);
  const isNumbered = kind === 'region' || kind === 'link' || kind === 'heapId';
  return {
    ...(!isNumbered && { name }),
    ...values,
    ...(kind === 'region' && { name: label }),
    ...(isAnonymous && { anonymous: true }),
    ...(conditions && { conditional: true }),
    site,
  };
}

function valuesOf(settings: object): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(settings).map(([key, setting]) => [key, (setting as Setting).value]),
  );
}
