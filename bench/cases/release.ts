import { Builds, RELEASE, type Side } from '../../test/release/builds.js';
import { inProject } from '../commands.js';
import { medians, printTable, target, whole } from '../measure.js';

const PROGRAM = inProject('bench/rate.ts');
const WORKLOADS = ['pingpong', 'periodic', 'messages'];
const LEAST = 0.85;

export default function run(): boolean {
  const builds = new Builds();
  try {
    builds.install(PROGRAM);
    return compare((side, name) => Number(builds.run(side, PROGRAM, name)));
  } finally {
    builds.remove();
  }
}

function compare(rateOf: (side: Side, name: string) => number): boolean {
  const results = WORKLOADS.map((name) => ({
    name,
    ...medians({ release: () => rateOf('release', name), now: () => rateOf('current', name) }),
  }));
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
