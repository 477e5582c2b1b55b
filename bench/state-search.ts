import type { SystemDefinition } from 'procsync';
import type * as ControlledRuns from '../checker/search/controlled-run.js';
import type * as StateSearches from '../checker/states/state-search.js';
import type { StateSummary } from '../checker/states/state-summary.js';
import { built } from './built.js';
import { cpuSeconds } from './measure.js';

const { contextOf } = await built<typeof ControlledRuns>('checker/search/controlled-run.js');
const { StateSearch } = await built<typeof StateSearches>('checker/states/state-search.js');

const RULES = {
  time: 'near',
  horizon: 0,
  slowToGiveUp: [],
  instants: [],
  observed: [],
  isOpaque: false,
} as const;

/** The search of the states alone, and the CPU seconds that it took. */
export function searchStates(system: SystemDefinition): StateSummary & { seconds: number } {
  const context = contextOf(system, RULES);
  const ignore = (): void => {};
  const judge = { consider: ignore, trapped: ignore, learn: ignore, tap: ignore, *settle() {} };
  const options = { hasHorizon: false, isNarrow: true };
  const search = new StateSearch({ ...judge, context: () => context }, options);
  const seconds = cpuSeconds(() => void [...search.run()]);
  return { seconds, ...search.summary() };
}
