import { SeededChooser } from '../../actors/runtime/chooser.js';
import { contextOf, ControlledRun } from '../../checker/search/controlled-run.js';
import { DelayBounded } from '../../checker/search/delay-bounded.js';
import { keyOf } from '../../checker/search/summary.js';
import { StateSearch } from '../../checker/states/state-search.js';

const contextFor = (system, time, horizon) =>
  contextOf(system, {
    time,
    horizon,
    slowToGiveUp: [],
    instants: [],
    observed: [],
    isOpaque: false,
  });

/** A thread shows what it knows by `choose([text])`. That, and each finding short of a cut, is seen. */
function watch(run, seen) {
  const { bus } = run.execution.runtime;
  bus.on('call', ({ thread, name, args }) => {
    if (name === 'choose' && args[0].length === 1) seen.add(`${thread} ${args[0][0]}`);
  });
  bus.on('finding', ({ finding }) => {
    // How long a task has been ready is no part of a state, unless starvation is an error.
    if (run.end !== 'until' && run.counts(finding) && finding.kind !== 'starvation')
      seen.add(`${finding.severity} ${keyOf(finding)}`);
  });
  return run;
}

/** The search of the states alone, with no samples beside it. It gives up past `most` of them. */
export function visitStates(system, { time = 'exact', most = Infinity, ...options } = {}) {
  const context = contextFor(system, time, 1e6);
  const seen = new Set<string>();
  const judge = {
    context: () => context,
    consider() {},
    trapped: (_, still) => still.forEach((name) => seen.add(`stuck ${name}`)),
    learn() {},
    *settle() {},
    tap: (run) => watch(run, seen),
  };
  const search = new StateSearch(judge, { hasHorizon: false, isNarrow: false, ...options });
  for (const _ of search.run()) if (search.count > most) break;
  return { ...search.summary(), seen };
}

/** What every schedule up to a horizon shows, each run from the start. None if there are over `most`. */
export function tryEverySchedule(system, { time = 'exact', horizon = 1e12, most = 20_000 } = {}) {
  const context = contextFor(system, time, horizon);
  const seen = new Set<string>();
  const everything = new DelayBounded(Infinity);
  for (let count = 0; count < most; count++) {
    watch(new ControlledRun(context, everything), seen).execute();
    if (!everything.advance()) return seen;
  }
  return undefined;
}

/** What some schedules at random show. */
export function sampleSchedules(system, { time, horizon, count }) {
  const context = contextFor(system, time, horizon);
  const [seen, random] = [new Set<string>(), new SeededChooser(1)];
  for (let i = 0; i < count; i++) {
    let left = 200;
    const policy = {
      move: (moves) => (left-- > 0 ? random.pick(moves.length) : -1),
      answer: ({ options }) => options[random.pick(options.length)],
    };
    watch(new ControlledRun(context, policy), seen).execute();
  }
  return seen;
}
