import { parse } from 'node:path';
import { tryBoots } from '../config/boot.js';
import { emitModel } from '../config/emit.js';
import { coreJson } from '../config/json.js';
import { readSystem } from '../config/read-system.js';
import { reportConfiguration } from '../config/report.js';
import { search } from '../host/check.js';
import { scriptHost } from '../host/config-files.js';
import { checkModelPath } from '../host/emitted-model.js';
import { InputError } from '../base/input-error.js';
import { writeText } from '../host/output-file.js';
import { refuseInputs } from '../host/output-paths.js';
import { ModelError } from '../base/errors.js';
import { printable } from '../streams/report/text.js';
import { parseTime } from '../base/time.js';
import { requestOf, type ConfigFlags } from '../host/config-request.js';
import { reportUnwritten } from './errors.js';
import { mediumOf, print, printJson } from './terminal.js';

/** `procsync config`. It gives the exit status. */
export async function config(scripts: readonly string[], flags: ConfigFlags): Promise<number> {
  try {
    return await examine(scripts, flags);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    throw new InputError(error.problem, error.cure, error.site);
  }
}

async function examine(scripts: readonly string[], flags: ConfigFlags): Promise<number> {
  const { emit, force = false, budget = '5s', json } = flags;
  parseTime(budget, 'a budget');
  const model = emit === undefined ? undefined : checkModelPath(emit, force);
  const request = requestOf(scripts, flags);
  const files = request.cores.map(({ file }) => file);
  const configuration = await readSystem(request, scriptHost(files, request.include));
  if (model) refuseInputs([model]);
  const failure = model && writeText(model, emitModel(configuration, parse(model.path).name));
  // No timeout runs during a boot, so slow code adds nothing to the orders of its steps.
  const result = await tryBoots(configuration, (system) =>
    search(system, { budget, time: 'exact' }),
  );
  const { cores, findings, boots, assumptions } = result;
  if (json) printJson({ cores: cores.map(coreJson), findings, boots, assumptions });
  else {
    const written = model && !failure ? ['', `Wrote the model to ${printable(model.path)}.`] : [];
    print([...reportConfiguration(result, mediumOf(process.stdout)), ...written]);
  }
  const hasError = findings.some(({ severity }) => severity === 'error');
  return reportUnwritten(hasError ? 1 : 0, [failure]);
}
