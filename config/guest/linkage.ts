/** The settings that only a program in C has a use for, and that lie deeper than a module's own. */
import { MODULE } from '../modules.js';
import { elementsOf, trackedList } from './lists.js';
import { instances, modules } from './registry.js';
import { standInOf, type StandIn } from './stand-in.js';

/** By module: its lists of functions, and what adds to the first. */
const LISTS: Readonly<Record<string, { keys: readonly string[]; adder?: string }>> = {
  [MODULE.Startup]: { keys: ['firstFxns', 'lastFxns'] },
  [MODULE.Reset]: { keys: ['fxns'] },
  [MODULE.BIOS]: { keys: ['startupFxns'], adder: 'addUserStartupFunction' },
  [MODULE.System]: { keys: ['atexitFxns'], adder: 'atexitMeta' },
};

export function functionLists(module: StandIn): Record<string, unknown> {
  const { keys = [], adder } = LISTS[module.path] ?? {};
  const add = (fxn: unknown): void => void (module.read(keys[0]!) as unknown[]).push(fxn);
  const lists = Object.fromEntries(keys.map((key) => [key, trackedList()]));
  return adder ? { ...lists, [adder]: add } : lists;
}

/** Once the script has ended, copies each to a value of its owner's, with a `$` before its name. */
export function recordLinkage(): void {
  for (const { module, standIn } of modules.values()) {
    for (const key of LISTS[module]?.keys ?? []) {
      const elements = elementsOf(standIn, key).map(([, stored]) => stored);
      const value = elements.map((each) => each.value);
      if (value.length > 0) standIn.values.set(`$${key}`, { ...elements[0]!, value });
    }
    if (module === MODULE.BIOS) recordPart(standIn, 'cpuFreq', 'lo', '$cpuFreq');
    if (module === MODULE.HeapMem) recordPart(standIn, 'common$', 'gate', '$gate');
  }
  for (const { standIn } of instances) recordPart(standIn, 'extFreq', 'lo', '$extFreq');
}

function recordPart(owner: StandIn, key: string, part: string, name: string): void {
  const whole = owner.values.get(key)?.value ?? owner.members.get(key);
  const standIn = standInOf(whole);
  const value = standIn
    ? standIn.values.get(part)?.value
    : (Object(whole) as Record<string, unknown>)[part];
  if (value !== undefined) owner.values.set(name, { value });
}
