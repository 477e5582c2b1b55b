import { checkOptions } from '../actors/runtime/options.js';
import type { Runtime } from '../actors/runtime/runtime.js';
import { checkListeners, connectListeners } from '../platforms/simulation/listeners.js';
import type { SimulateOptions } from '../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import { replay as follow, type ReplayResult } from '../checker/explain/replay.js';
import { decodeToken } from '../checker/search/token.js';
import type { RunHeader } from '../streams/trace/format.js';
import { guarded } from './watchdog.js';

export type ReplayOptions = Pick<SimulateOptions, 'observe' | 'trace'>;

/** The CPU time that a replay may take. It runs in one piece, and captures each step's line. */
export function rerunMs(steps: number): number {
  return 5000 + steps / 5;
}

/** Runs the one schedule that a token from `check` names. */
export function replay(
  system: SystemDefinition,
  token: string,
  options: ReplayOptions = {},
): ReplayResult {
  const { observe, trace } = checkOptions(options, ['observe', 'trace'], 'replay');
  checkListeners(options);
  return replayWith(system, token, { observe, trace });
}

export function replayWith(
  system: SystemDefinition,
  token: string,
  listeners: ReplayOptions,
  listen?: (run: Runtime, header: RunHeader) => void,
): ReplayResult {
  const subscribe = (run: Runtime): void => {
    const header = { system: system.options.name, seed: null };
    connectListeners(listeners, header, run);
    listen?.(run, header);
  };
  return guarded(() => follow(system, token, subscribe), {
    limitMs: rerunMs(decodeToken(token).steps),
  });
}
