import { parse } from 'node:path';
import { tryBoots } from '../config/boot.js';
import { emitModel } from '../config/emit.js';
import { coreJson } from '../config/json.js';
import { readSystem } from '../config/read-system.js';
import { reportConfiguration } from '../config/report.js';
import { ScriptError } from '../config/script-error.js';
import { search } from '../host/check.js';
import { scriptHost } from '../host/config-files.js';
import { checkModelPath, writeModel } from '../host/emitted-model.js';
import { InputError } from '../host/input-error.js';
import { ModelError } from '../streams/errors.js';
import { printable } from '../streams/report/text.js';
import { parseTime } from '../streams/time.js';
import { requestOf, type ConfigFlags } from './config-flags.js';
import { mediumOf, print, printJson } from './terminal.js';

/** `procsync config`. It gives the exit status. */
export async function config(scripts: readonly string[], flags: ConfigFlags): Promise<number> {
  try {
    return await examine(scripts, flags);
  } catch (error) {
    if (!(error instanceof ScriptError || error instanceof ModelError)) throw error;
    throw new InputError(error.problem, error.cure, error.site);
  }
}

async function examine(scripts: readonly string[], flags: ConfigFlags): Promise<number> {
  const { emit, force = false, budget = '5s', json } = flags;
  parseTime(budget, 'a budget');
  if (emit !== undefined) checkModelPath(emit, force);
  const request = requestOf(scripts, flags);
  const files = request.cores.map(({ file }) => file);
  const configuration = await readSystem(request, scriptHost(files, request.include));
  if (emit !== undefined) writeModel(emit, emitModel(configuration, parse(emit).name), force);
  // No timeout runs during a boot, so slow code adds nothing to the orders of its steps.
  const result = await tryBoots(configuration, (system) =>
    search(system, { budget, time: 'exact' }),
  );
  const { cores, findings, boots, assumptions } = result;
  if (json) printJson({ cores: cores.map(coreJson), findings, boots, assumptions });
  else {
    const written = emit === undefined ? [] : ['', `Wrote the model to ${printable(emit)}.`];
    print([...reportConfiguration(result, mediumOf(process.stdout)), ...written]);
  }
  return findings.some(({ severity }) => severity === 'error') ? 1 : 0;
}
