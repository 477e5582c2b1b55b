import { instances } from './registry.js';
import { run } from './run.js';

/** `Program.global`. An instance with no name of its own goes by its key here. */
export const programGlobal: Record<string, unknown> = {};

const replaced: { key: string; value: unknown; site: number }[] = [];

export function setGlobal(key: string, value: unknown): void {
  if (Object.hasOwn(programGlobal, key))
    replaced.push({ key, value: programGlobal[key], site: run.place });
  programGlobal[key] = value;
}

/** The instances whose global was given to something else, and that are left with none. */
export function lostGlobals(): { key: string; instance: number; site: number }[] {
  const kept = new Set(Object.values(programGlobal));
  const indices = new Map(instances.map(({ standIn }, index) => [standIn.proxy as unknown, index]));
  return replaced.flatMap(({ key, value, site }) =>
    indices.has(value) && !kept.has(value) ? [{ key, instance: indices.get(value)!, site }] : [],
  );
}
