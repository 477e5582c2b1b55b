import type { AnyStateMachine } from 'xstate';
import { isData } from '../../base/data.js';

/** What XState's own actions and guards have beside the values that they were given. */
const BUILT_IN = new Set(['resolve', 'retryResolve', 'execute', 'check']);

/** The model's functions in a machine. What they capture is part of a run's state. */
export function functionsOf({ config, implementations }: AnyStateMachine): object[] {
  const functions: object[] = [];
  const reached = new Set<unknown>([config, implementations]);
  for (const value of reached) {
    const isOwn = typeof value === 'function' && ('resolve' in value || 'check' in value);
    if (typeof value === 'function' && !isOwn) functions.push(value);
    else if (isOwn || isData(value))
      for (const [key, part] of Object.entries(value as object))
        if (!isOwn || !BUILT_IN.has(key)) reached.add(part);
  }
  return functions;
}
