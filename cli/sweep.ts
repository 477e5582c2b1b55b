import { availableParallelism } from 'node:os';
import type { FirmwareOptions } from '../host/firmware/options.js';
import type { Swept } from './sweep-argument.js';
import { spellModel } from './firmware-options.js';
import { spellParameters } from '../actors/timing/parameters.js';
import { InputError } from '../base/input-error.js';
import { compileModel, type CompiledModel } from '../host/load-model.js';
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
const MOST_BUILDS = 64;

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
  const model = firmware ? await compileEach(path, firmware, swept) : await compileModel(path);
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

/** In C, what is swept is a macro. */
async function compileEach(
  path: string,
  firmware: FirmwareOptions,
  { parameter, values }: Swept,
): Promise<CompiledModel[]> {
  if (values.length > MOST_BUILDS) {
    throw new InputError(
      `C is built for each value, so a sweep of it takes up to ${MOST_BUILDS}.`,
      'Narrow it, or give a step: 0..1000:100.',
    );
  }
  const models: CompiledModel[] = [];
  for (const value of values)
    models.push(await compileModel(path, { firmware: withMacro(firmware, parameter, value) }));
  if (models.length === 1 || models.some(({ code }) => code !== models[0]!.code)) return models;
  throw new InputError(
    `The program is the same for each value of the macro ${parameter}.`,
    `Check the name. If the source defines it, put that line within #ifndef ${parameter}.`,
  );
}

function withMacro(firmware: FirmwareOptions, name: string, value: unknown): FirmwareOptions {
  return { ...firmware, define: [...(firmware.define ?? []), `${name}=${value}`] };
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
  const { sweep: swept, parameters, until, stepLimit, firmware } = flags;
  return ({ value }, seed) =>
    [
      `procsync run ${spellModel(path, firmware && withMacro(firmware, swept.parameter, value))}`,
      ...spellParameters(firmware ? {} : { ...parameters, [swept.parameter]: value }).map(
        ([name, text]) => `--set ${quoted(name)}=${quoted(text)}`,
      ),
      `--seed ${seed}`,
      ...(until === undefined ? [] : [`--until ${quoted(String(until))}`]),
      ...(stepLimit === undefined ? [] : [`--step-limit ${stepLimit}`]),
    ].join(' ');
}
