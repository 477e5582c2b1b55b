import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SystemDefinition } from 'procsync';
import { loadModel, search } from 'procsync/testing';
import { inProject } from '../commands.js';
import type * as Choosers from '../../actors/runtime/chooser.js';
import type * as Coverages from '../../checker/search/coverage.js';
import type * as Samplers from '../../checker/search/sampler.js';
import type * as Searches from '../../checker/search/search.js';
import type { Policy } from '../../checker/search/step.js';
import type * as ControlledRuns from '../../checker/search/controlled-run.js';
import { built } from '../built.js';
import { cpuSeconds, median, onOneCore, printTable, target, whole } from '../measure.js';
import { pct, plainRandom } from '../sctbench/baselines.js';
import { BUGGY, CORRECT } from '../sctbench/suite.js';

const { SeededChooser } = await built<typeof Choosers>('actors/runtime/chooser.js');
const { Coverage } = await built<typeof Coverages>('checker/search/coverage.js');
const { Sampler } = await built<typeof Samplers>('checker/search/sampler.js');
const { Search } = await built<typeof Searches>('checker/search/search.js');
const { contextOf, ControlledRun } = await built<typeof ControlledRuns>(
  'checker/search/controlled-run.js',
);

const SEEDS = Array.from({ length: 20 }, (_, i) => i + 1);
const MOST_SCHEDULES = 10_000;
/** A baseline gives up on a seed after this many steps, so that the largest programs end too. */
const BASELINE_STEPS = 30_000;
const RULES = {
  time: 'near',
  horizon: 1e9,
  slowToGiveUp: [],
  instants: [],
  observed: [],
  isOpaque: false,
} as const;

/** How many schedules the default search takes to the bug, counting every execution. */
function ours(system: SystemDefinition, seed: number): number | undefined {
  const running = new Search(system, { time: 'near', until: undefined, seed });
  while (!running.isOver && running.schedules < MOST_SCHEDULES) running.run(1);
  return running.summary().failure && running.schedules;
}

function baseline(
  system: SystemDefinition,
  seed: number,
  policyOf: (random: Choosers.SeededChooser, length: number) => Policy,
): number | undefined {
  const [random, context] = [new SeededChooser(seed), contextOf(system, RULES)];
  let [length, steps] = [1, 0];
  for (let schedules = 1; schedules <= MOST_SCHEDULES && steps < BASELINE_STEPS; schedules++) {
    const run = new ControlledRun(context, policyOf(random, length)).execute();
    run.execution.runtime.discard();
    if (run.failure) return schedules;
    length = Math.max(length, run.steps.length);
    steps += run.steps.length;
  }
  return undefined;
}

function score(trial: (seed: number) => number | undefined): {
  found: number;
  mean: number;
  text: string;
} {
  const counts = SEEDS.flatMap((seed) => trial(seed) ?? []);
  const mean = counts.reduce((sum, count) => sum + count, 0) / counts.length;
  const text =
    counts.length === 0
      ? '-'
      : `${mean.toFixed(1)}${counts.length < SEEDS.length ? ` (${counts.length})` : ''}`;
  return { found: counts.length, mean, text };
}

/** The sampler's rate, when it is not let stop at the bug. */
function schedulesPerSecond(system: SystemDefinition): number {
  const [sampler, context] = [new Sampler(new SeededChooser(1)), contextOf(system, RULES)];
  const coverage = new Coverage();
  const batch = (): void => {
    for (let i = 0; i < 10_000; i++) {
      const sample = sampler.next();
      const run = new ControlledRun(context, sample);
      coverage.tap(run.execution.runtime);
      sampler.learn(run.execute(), sample);
      run.execution.runtime.discard();
    }
  };
  return median(Array.from({ length: 5 }, () => 10_000 / cpuSeconds(batch)));
}

async function compiledTwin(name: string): Promise<SystemDefinition> {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-'));
  const suite = JSON.stringify(inProject('bench/sctbench/suite.ts'));
  try {
    writeFileSync(
      join(folder, 'twin.ts'),
      `import { CORRECT } from ${suite};\nexport default CORRECT.${name};`,
    );
    return await loadModel(join(folder, 'twin.ts'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export default async function run(flags: readonly string[]): Promise<boolean> {
  const rates = ['deadlock01', 'account'].map((name) => ({
    name,
    confined: onOneCore(() => schedulesPerSecond(BUGGY[name]!)),
    free: schedulesPerSecond(BUGGY[name]!),
  }));
  const rows = Object.entries(BUGGY).map(([name, system]) => ({
    name,
    procsync: score((seed) => ours(system, seed)),
    baselines: flags.includes('--no-baselines')
      ? ['', '']
      : [plainRandom, pct].map(
          (policyOf) => score((seed) => baseline(system, seed, policyOf)).text,
        ),
  }));
  console.log(
    `Mean schedules to the bug over ${SEEDS.length} seeds. (k): found with only k of them.`,
  );
  console.log(
    `A baseline stops at ${whole(MOST_SCHEDULES)} schedules or ${whole(BASELINE_STEPS)} steps.`,
  );
  printTable([
    ['program', 'procsync', 'random', 'PCT-3'],
    ...rows.map(({ name, procsync, baselines }) => [name, procsync.text, ...baselines]),
  ]);

  const twins = [];
  for (const name of Object.keys(CORRECT))
    twins.push({ name, ...(await search(await compiledTwin(name), { budget: '10s' })) });
  console.log();
  printTable([
    ['correct twin', 'verdict', 'states', 'schedules'],
    ...twins.map(({ name, verdict, states, schedules }) => [
      name,
      verdict,
      whole(states),
      whole(schedules),
    ]),
  ]);
  console.log();
  printTable([
    ['schedules per CPU second', 'on one core', 'with V8 free to use the others'],
    ...rates.map(({ name, confined, free }) => [name, whole(confined), whole(free)]),
  ]);
  console.log();
  return [
    target(
      rows.every(({ procsync }) => procsync.found === SEEDS.length && procsync.mean <= 100),
      'every bug with every seed, at a mean of at most 100 schedules',
    ),
    target(
      twins.every(({ verdict }) => verdict !== 'failed'),
      'no failure in a correct twin',
    ),
    ...rates.map(({ name, confined }) =>
      target(confined >= 10_000, `10,000 schedules a second on one core for ${name}`),
    ),
  ].every(Boolean);
}
