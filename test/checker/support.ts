import { defineSystem } from 'procsync';
import { search } from 'procsync/testing';

/** Searches a system, with time enough for a busy machine. */
export const searched = (system, options = {}) => search(system, { budget: '10min', ...options });

/** The same for the system that `build` declares. */
export function searchSystem(build, { system = {}, ...options } = {}) {
  return searched(defineSystem({ name: 'test', ...system }, build), options);
}

/** Searches a system of one processor, named `cpu`. */
export function searchCpu(build, { cpu = {}, ...options } = {}) {
  return searchSystem((system) => build(system.processor('cpu', cpu), system), options);
}

export const kindsOf = ({ findings }) => findings.map(({ kind }) => kind);

export function* increment(variable) {
  yield* variable.write((yield* variable.read()) + 1);
}
