import { availableParallelism } from 'node:os';
import { spellModel } from './firmware-options.js';
import { spellParameters } from '../actors/timing/parameters.js';
import { InputError } from '../base/input-error.js';
import { compileModel } from '../host/load-model.js';
import { writeLines } from '../host/output-file.js';
import { checkOutputs, refuseInputs } from '../host/output-paths.js';
import { runSweep } from '../host/sweep.js';
import { sweepCsv } from '../streams/report/sweep-csv.js';
import { reportSweep } from '../streams/report/sweep.js';
import { grouped, plural } from '../streams/report/text.js';
import type { SweepRow } from '../streams/timing/sweep.js';
import { reportUnwritten } from './errors.js';
import type { SweepFlags } from './sweep-options.js';
import { quoted } from '../host/quoted.js';
import { mediumOf, print, printJson, Progress, reserveStandardOutput } from './terminal.js';

const SEEDS = 5;

/** `procsync run --sweep`. It gives the exit status: 0 if some value has no error. */
export async function sweep(path: string, flags: SweepFlags): Promise<number> {
  const {
    sweep: swept,
    seed = 1,
    seeds: count = SEEDS,
    jobs,
    csv,
    json,
    firmware,
    ...options
  } = flags;
  checkFlags(flags);
  if (json || csv === true) reserveStandardOutput();
  const table = typeof csv === 'string' ? checkOutputs({ csv }).csv : undefined;
  const model = await compileModel(path, { firmware });
  if (table) refuseInputs([table]);
  const seeds = Array.from({ length: count }, (_, i) => seed + i);
  const runs = plural(swept.values.length * count, 'run');
  const progress = new Progress();
  const result = await runSweep(
    model,
    { ...swept, seeds, options },
    jobs ?? availableParallelism(),
    (done) => progress.show(() => `Sweeping: ${grouped(done)} of ${runs}`),
  ).finally(() => progress.clear());
  const failure = table && writeLines(table, sweepCsv(result));
  if (json) printJson(result);
  else if (csv === true) print(sweepCsv(result));
  else print(reportSweep(result, mediumOf(process.stdout), commandOf(path, flags)));
  return reportUnwritten(result.smallest === null ? 1 : 0, [failure]);
}

function checkFlags({ sweep: { parameter }, parameters = {}, csv, json }: SweepFlags): void {
  if (Object.hasOwn(parameters, parameter)) {
    throw new InputError(`${parameter} is both set and swept.`, 'Keep one of the two.');
  }
  if (csv === true && json) {
    throw new InputError('--json and --csv both want standard output.', 'Give --csv a file.');
  }
}

function commandOf(path: string, flags: SweepFlags): (row: SweepRow, seed: number) => string {
  const { sweep: swept, parameters, until, stepLimit } = flags;
  return ({ value }, seed) =>
    [
      `procsync run ${spellModel(path, flags.firmware)}`,
      ...spellParameters({ ...parameters, [swept.parameter]: value }).map(
        ([name, text]) => `--set ${quoted(name)}=${quoted(text)}`,
      ),
      `--seed ${seed}`,
      ...(until === undefined ? [] : [`--until ${quoted(String(until))}`]),
      ...(stepLimit === undefined ? [] : [`--step-limit ${stepLimit}`]),
    ].join(' ');
}
