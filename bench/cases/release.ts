import { Builds, RELEASE, type Side } from '../../test/release/builds.js';
import { WORKLOADS } from '../installed.js';
import { medians, printTable, target, whole } from '../measure.js';
import { jobsUntil } from '../workloads/periodic.js';

/** How many trips, jobs or messages each is, and its arguments. */
const RUNS = {
  pingpong: [1_000_000, 1_000_000],
  periodic: [jobsUntil(200_000), 200_000],
  messages: [200_000, 200_000, 1],
};
const LEAST = 0.85;

export default function run(): boolean {
  const builds = new Builds();
  try {
    builds.install(WORKLOADS);
    return compare((side, args) => Number(builds.run(side, WORKLOADS, ...args)));
  } finally {
    builds.remove();
  }
}

function compare(secondsOf: (side: Side, args: string[]) => number): boolean {
  const results = Object.entries(RUNS).map(([name, [count, ...args]]) => {
    const rateOf = (side: Side): number => count! / secondsOf(side, [name, ...args.map(String)]);
    return { name, ...medians({ release: () => rateOf('release'), now: () => rateOf('current') }) };
  });
  printTable([
    ['per CPU second', RELEASE, 'now', 'now is'],
    ...results.map(({ name, release, now }) => [
      name,
      whole(release),
      whole(now),
      `${(now / release).toFixed(2)}×`,
    ]),
  ]);
  return results
    .map(({ name, release, now }) =>
      target(now >= LEAST * release, `${name} at ${LEAST} times the release's speed`),
    )
    .every(Boolean);
}
