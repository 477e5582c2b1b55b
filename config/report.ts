import { listOf } from '../base/errors.js';
import { reportFindings } from '../streams/report/findings.js';
import {
  fileName,
  formatSite,
  hex,
  paragraph,
  plural,
  printable,
  table,
  type Medium,
} from '../streams/report/text.js';
import { formatTime } from '../base/time.js';
import type { Boot, Booted } from './boot.js';
import { idOf, type CoreSettings, type Declared, type Kind, type Setting } from './inventory.js';
import type { Core } from './core.js';
import { summarise, type Unknown } from './unknowns.js';

const IN_HEX = /^(base|len|size|heapSize|\w+Addr(ess)?|\w+Mask)$/;
/** Shown even where they have their default. */
const ALWAYS = new Set([
  'base',
  'len',
  'owner',
  'priority',
  'count',
  'intNum',
  'timeout',
  'type',
  'msgSize',
  'numMsgs',
]);
const NEVER = new Set([
  'id',
  'remoteProcId',
  'order',
  'self',
  'procId',
  'processors',
  'procSync',
  'tickPeriod',
]);
const HEADINGS: Partial<Record<Kind, string>> = {
  link: 'attach to',
  userFxn: 'Ipc hook',
  heapId: 'heap id',
  builtIn: 'built-in',
};
const ORDER: readonly Kind[] = [
  'region',
  'link',
  'userFxn',
  'heapId',
  'hwi',
  'timer',
  'swi',
  'clock',
  'task',
  'idle',
  'builtIn',
  'semaphore',
  'mailbox',
  'event',
  'queue',
  'gate',
  'heap',
];

/** What `procsync config` prints. */
export function reportConfiguration(
  { cores, boots, assumptions, findings }: Booted,
  medium: Medium,
): string[] {
  const hasErrors = findings.some(({ severity }) => severity === 'error');
  const notes = [
    ...boots.flatMap((boot) => labelled('boot', describeBoot(boot, hasErrors))),
    ...assumptions.flatMap((text) => labelled('assumed', text)),
  ];
  return [
    ...cores.flatMap((core) => [...reportCore(core, medium), '']),
    ...(notes.length > 0 ? [medium.bold('System'), ...notes, ''] : []),
    ...reportFindings(findings, medium),
  ];
}

function describeBoot(boot: Boot, hasErrors: boolean): string {
  if (boot.verdict === 'not tried') return `Not tried. ${boot.reason}`;
  const [who, count] = [listOf(boot.processors), plural(boot.schedules, 'schedule')];
  const orders = boot.orders
    ? `${who} come up in all ${boot.orders} orders of leaving reset.`
    : `${who} were booted in random orders.`;
  const caveat = hasErrors
    ? ' That covers the handshake alone, and clears none of the errors.'
    : '';
  return {
    passed: `Passed: ${who} come up in every order, in a complete search of ${count}.${caveat}`,
    inconclusive: `${orders} A search of their steps found no failure in ${count}, but is not complete. --budget gives it longer.${caveat}`,
    failed: `Failed after ${count}. To step through it, write the model with --emit and give that to procsync check.`,
  }[boot.verdict];
}

/** One core's inventory. `?` stands for a value that is not known. */
function reportCore(core: Core, medium: Medium): string[] {
  const { self, processors, procSync, tickPeriod, numProcessors, ...rest } = core.settings;
  const id = idOf(core);
  const name = self.value ?? (self.site && !self.causes ? 'id set at boot' : undefined);
  const about = [
    name,
    id !== null && `id ${id}`,
    core.dialect,
    !core.kernel && 'no kernel',
    core.isPartial && 'partial',
  ].filter(Boolean);
  const isCluster =
    numProcessors.site && numProcessors.value !== processors.value?.length && !numProcessors.causes;
  const changed: Partial<Record<keyof CoreSettings, Setting>> = {
    ...(isCluster && { numProcessors }),
    ...rest,
  };
  const rows = [
    ['processors', shown(processors, (names) => names.join(', '))],
    ['procSync', shown(procSync, String)],
    ['tick', shown(tickPeriod, (period) => formatTime(period * 1000))],
    ['settings', details(changed)],
  ].filter(([, text]) => text);
  const objects = core.objects
    .toSorted((a, b) => ORDER.indexOf(a.kind) - ORDER.indexOf(b.kind))
    .map((object) => [
      (HEADINGS[object.kind] ?? object.kind).padEnd(10),
      object.name,
      describe(object),
    ]);
  return [
    `${medium.bold(printable(medium.path(core.file)))}  ${medium.dim(printable(about.join(', ')))}`,
    ...rows.flatMap(([heading, text]) => labelled(heading!, text!)),
    ...table(objects, 'lll').map((line) => `  ${line}`),
    ...core.unknowns.flatMap((unknown) =>
      labelled('unknown', explain(unknown, medium)).map(medium.yellow),
    ),
  ];
}

/** A paragraph under a heading in the margin. */
function labelled(heading: string, text: string): string[] {
  const [first = '', ...rest] = paragraph(printable(text), ' '.repeat(14));
  return [`  ${heading.padEnd(12)}${first.trimStart()}`, ...rest];
}

function explain({ name, flag, affects, site }: Unknown, medium: Medium): string {
  const where = site ? ` (${formatSite(site, { ...medium, path: fileName })})` : '';
  const effect =
    affects.length > 0
      ? `leaves open ${summarise(affects)}`
      : 'decides a branch, and either way gives this inventory';
  return `${name}${where} ${effect}. Settle it with ${flag}.`;
}

function describe({ name, fields, conditions }: Declared): string {
  const rest = Object.entries<Setting>(fields).filter(
    ([key, { value }]) => key !== 'fxn' || value !== name,
  );
  return [details(Object.fromEntries(rest)), conditions && 'only on some branches']
    .filter(Boolean)
    .join(', ');
}

function details(settings: Record<string, Setting>): string {
  return Object.entries(settings)
    .filter(([key, { site }]) => !NEVER.has(key) && (site || ALWAYS.has(key)))
    .map(([key, setting]) => {
      const text = shown(setting, (value) =>
        typeof value === 'number' && IN_HEX.test(key) ? hex(value) : String(value),
      );
      if (!text || key === 'type') return text;
      if (key === 'label') return `'${text}'`;
      if (key === 'fxn') return `${text}()`;
      const [, quality] = typeof setting.value === 'boolean' ? (/^is(\w+)/.exec(key) ?? []) : [];
      return quality ? `${setting.value ? '' : 'not '}${quality.toLowerCase()}` : `${key} ${text}`;
    })
    .filter(Boolean)
    .join(', ');
}

function shown<Type>({ value, causes }: Setting<Type>, format: (value: Type) => string): string {
  return value !== null ? format(value) : causes ? '?' : '';
}
