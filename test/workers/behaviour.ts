import type { RunResult } from 'procsync';
import { scenariosOf, type Limits, type Scenario } from '../live/behaviour/scenarios.js';
import { describeBehaviour, expectPassed, type Adapter } from '../live/behaviour/suite.js';

/** Runs `inOneWorker` or `acrossWorkers` of `in-turn.ts` on workers. */
type Run = (model: string, scenarios: Scenario[]) => Promise<RunResult>;

/** The first scenario of a kind of object plays all of them. A failure names its round after an @. */
function adapterFor(model: string, run: Run, limits: Limits & Pick<Adapter, 'has'>): Adapter {
  const played = new Set<object>();
  return {
    ...limits,
    async play({ spec }) {
      if (played.has(spec)) return;
      played.add(spec);
      expectPassed(await run(model, scenariosOf(spec, limits)));
    },
  };
}

export function describeWorkers(platform: string, run: Run) {
  describeBehaviour(platform, adapterFor('inOneWorker', run, { noGateTimeouts: true }));
  describeBehaviour(
    `a GateMP between ${platform}`,
    adapterFor('acrossWorkers', run, {
      has: ({ kind }) => kind === 'gateMutex',
      waiters: 1,
      noGateTimeouts: true,
      noPriorities: true,
    }),
  );
}
