import type { Finding } from '../../streams/finding.js';
import { ControlledRun, type SearchContext } from '../search/controlled-run.js';
import { LongRun, prefixOf } from '../search/long-run.js';
import { Assumptions } from '../states/assumptions.js';
import { StuckProof } from '../states/stuck-proof.js';
import { proveStuck, suspectsIn } from '../states/suspects.js';
import { isSimpler, shrink } from './shrink.js';

/**
 * Looks for a simpler way in to a stuck task. It shrinks an execution in which the task has waited for
 * most of the time, and then shows once more that it would wait for ever.
 */
export function* shrinkStuck(
  found: ControlledRun,
  isSpent: () => boolean,
): Generator<void, ControlledRun> {
  const { context, failure, execution } = found;
  const { stuck: _, ...rules } = context.knowledge;
  const horizon = Math.max(rules.horizon, 2 * execution.clock.now);
  const cut: SearchContext = { ...context, knowledge: { ...rules, horizon } };
  const suspectOf = (run: ControlledRun): Finding | undefined =>
    suspectsIn(run).find(({ threads }) => threads.join() === failure!.threads.join());
  const first = new ControlledRun(cut, new LongRun(1, 'lightest', prefixOf(found))).execute();
  if (!suspectOf(first)) return found;
  let best = first;
  for (best of shrink(cut, first, (run) => suspectOf(run) !== undefined)) {
    if (isSpent()) return found;
    yield;
  }
  const proof = new StuckProof(() => cut, new Assumptions());
  const shown = yield* proveStuck(proof, best, suspectOf(best)!);
  const isAlike = typeof shown !== 'string' && shown.failure?.kind === failure!.kind;
  return isAlike && isSimpler(shown, found) ? shown : found;
}
