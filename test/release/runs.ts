// Prints a line of JSON for each run of one group of models, against either build.
import fc from 'fast-check';
import {
  defineSystem,
  orThrow,
  readTrace,
  simulate,
  sleep,
  work,
  type SimulateOptions,
  type SystemDefinition,
} from 'procsync';
import { replay, search } from 'procsync/testing';
// @ts-expect-error The test makes this module of the release's examples.
import { examples } from 'release-examples';
import * as searched from '../checker/generated.js';
import * as kernel from '../kernel/random-programs.js';
import * as ipc from '../ipc/random-programs.js';

type Model = [name: string, system: SystemDefinition, options: SimulateOptions];

function generated(designs, modelOf, count: number, options: SimulateOptions): Model[] {
  return fc
    .sample(designs, { seed: 15, numRuns: count })
    .map((design, seed) => [`design ${seed}`, modelOf(design), { ...options, seed }]);
}

const GROUPS: Record<string, () => Model[]> = {
  examples: () =>
    Object.entries<SystemDefinition>(examples).flatMap(([name, system]) =>
      [1, 2].map((seed): Model => [`${name}, seed ${seed}`, system, { seed, until: '40ms' }]),
    ),
  kernel: () =>
    generated(kernel.releasedDesigns, kernel.modelOf, 100, { until: 30, stepLimit: 2000 }),
  cores: () =>
    generated(searched.releasedDesigns, (design) => searched.modelOf(design).system, 100, {
      until: '3ms',
    }),
  ipc: () => generated(ipc.releasedDesigns, ipc.modelOf, 60, { until: '20ms' }),
};

/** In the release, the query for the name did not wait for the remote's busy Swi. */
const earlyAnswer = defineSystem({ name: 'early answer', procSync: 'ALL' }, (system) => {
  const [host, dsp] = ['host', 'dsp'].map((name) => system.processor(name));
  const busy = dsp.swi('busy', { priority: 5 }, () => work(10));
  dsp.task('main', function* () {
    yield* dsp.ipc.start();
    yield* busy.post();
  });
  host.task('main', function* () {
    yield* host.ipc.start();
    yield* sleep(1);
    orThrow(yield* host.messageQ.open('nothing'));
  });
});
const models = { ...examples, earlyAnswer };

function printTrace(name: string, run: (trace: (line: string) => void) => object): void {
  const lines = [];
  const result = run((line) => lines.push(line));
  console.log(JSON.stringify({ name, events: readTrace(lines.join('\n')).events, result }));
}

const [job, argument] = process.argv.slice(2);
if (job === 'simulate') {
  for (const [name, system, options] of GROUPS[argument]())
    printTrace(name, (trace) => simulate(system, { ...options, trace }));
} else if (job === 'search') {
  for (const name of JSON.parse(argument))
    console.log(
      JSON.stringify({ name, token: (await search(models[name], { budget: '10min' })).replay }),
    );
} else {
  for (const { name, token } of JSON.parse(argument))
    printTrace(name, (trace) => replay(models[name], token, { trace }));
}
