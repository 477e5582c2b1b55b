import { checkOptions } from '../actors/runtime/options.js';
import type { Scope } from '../actors/runtime/scope.js';
import { checkListeners, connectListeners } from '../platforms/simulation/listeners.js';
import type { SimulateOptions } from '../platforms/simulation/simulation.js';
import type { SystemDefinition } from '../actors/system.js';
import { replay as follow, type ReplayResult } from '../checker/explain/replay.js';
import { decodeToken } from '../checker/search/token.js';
import type { Bus } from '../streams/bus.js';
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
  listen?: (bus: Bus) => void,
): ReplayResult {
  const subscribe = (run: Scope): void => {
    connectListeners(listeners, { system: system.options.name, seed: null }, run);
    listen?.(run.bus);
  };
  return guarded(() => follow(system, token, subscribe), {
    limitMs: rerunMs(decodeToken(token).steps),
  });
}
