import { run } from './run.js';
import type { StandIn, Stored } from './stand-in.js';

const sitesByList = new WeakMap<object, Map<string, number>>();

/** An empty array that remembers the line on which each element was set. */
export function trackedList(): unknown[] {
  const sites = new Map<string, number>();
  const list = new Proxy<unknown[]>([], {
    set: (target, key, value) => {
      sites.set(String(key), run.place);
      return Reflect.set(target, key, value);
    },
  });
  sitesByList.set(list, sites);
  return list;
}

/** The elements of one of a module's lists, by index. Holes and nulls are left out. */
export function elementsOf(module: StandIn, key: string): [index: number, Stored][] {
  const list = module.read(key);
  if (!Array.isArray(list)) return [];
  const assigned = module.values.get(key)?.site;
  return Object.entries(list as unknown[])
    .filter(([, value]) => value !== null && value !== undefined)
    .map(([index, value]) => [
      Number(index),
      { value, site: sitesByList.get(list)?.get(index) ?? assigned ?? run.place },
    ]);
}
