import { run } from './run.js';
import type { StandIn } from './stand-in.js';

export interface Entry {
  readonly module: string;
  readonly standIn: StandIn;
  /** Where it was created or first used. What the platform supplies has none. */
  site?: number;
}

const MOST_OBJECTS = 5000;

/** What the script has configured so far. */
export const modules = new Map<string, Entry>();
export const instances: Entry[] = [];
export const entries: Entry[] = [];

export function addInstance(module: string, standIn: StandIn): Entry {
  return add(instances, module, standIn);
}

export function addEntry(module: string, standIn: StandIn): Entry {
  return add(entries, module, standIn);
}

function add(list: Entry[], module: string, standIn: StandIn): Entry {
  if (instances.length + entries.length === MOST_OBJECTS) {
    throw new RangeError(`more than ${MOST_OBJECTS} objects, which is the reader's limit`);
  }
  const entry = { module, standIn, site: run.place };
  list.push(entry);
  return entry;
}
