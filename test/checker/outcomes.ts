import { simulate } from 'procsync';
import { SeededChooser } from '../../actors/runtime/chooser.js';
import { DelayBounded } from '../../checker/search/delay-bounded.js';
import { ReducedSearch } from '../../checker/search/reduced-search.js';
import { Search } from '../../checker/search/search.js';
import { explore } from '../../checker/search/shares.js';
import { contextOf, ControlledRun } from '../../checker/search/controlled-run.js';
import { modelOf } from './generated.js';

const UNTIL = '3ms';

/** Knuth's estimate of the size of the tree: the mean product of the choices along random paths. */
function estimatedSchedules(context) {
  const random = new SeededChooser(1);
  const products = Array.from({ length: 6 }, () => {
    let product = 1;
    const pick = ({ length }) => ((product *= length), random.pick(length));
    new ControlledRun(context, {
      move: pick,
      answer: ({ options }) => options[pick(options)],
    }).execute();
    return product;
  });
  return products.reduce((sum, product) => sum + product) / products.length;
}

/**
 * The outcomes of a design by brute force, by the reduced search (whole, and in three shards) and
 * by seeded runs. It gives nothing if brute force needs more than `limit` executions.
 */
export function outcomesOf(design, limit, { system, outcome } = modelOf(design)) {
  const search = new Search(system, { time: design.time, until: UNTIL, seed: 1 });
  search.run(1);
  const context = contextOf(system, search.summary().knowledge);
  const collector = () => {
    const found = { outcomes: new Set(), executions: 0 };
    const runWith = (policy) => {
      const run = new ControlledRun(context, policy).execute();
      found.executions++;
      if (run.end === 'failed') throw new Error(run.failure.message);
      if (run.end) found.outcomes.add(outcome());
      return run;
    };
    return [found, runWith] as const;
  };

  if (estimatedSchedules(context) > limit) return undefined;
  const [brute, runBrute] = collector();
  const everything = new DelayBounded(Infinity);
  do {
    if (brute.executions === limit) return undefined;
    runBrute(everything);
  } while (everything.advance());

  const [reduced, runReduced] = collector();
  Array.from(explore(new ReducedSearch(), runReduced, undefined));

  const [sharded, runSharded] = collector();
  for (const index of [0, 1, 2]) {
    let taken = 0;
    Array.from(
      explore(new ReducedSearch(), runSharded, {
        index,
        count: 3,
        branches: 2,
        take: () => taken++,
      }),
    );
  }

  const seeded = new Set();
  for (let seed = 1; seed <= 5; seed++) {
    simulate(system, { seed, until: UNTIL });
    seeded.add(outcome());
  }
  return { brute, reduced, sharded, seeded };
}
