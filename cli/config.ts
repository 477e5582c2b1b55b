import { coreJson } from '../config/json.js';
import { readSystem } from '../config/read-system.js';
import { labelled, reportCore } from '../config/report.js';
import { ScriptError } from '../config/script-error.js';
import { scriptHost } from '../host/config-files.js';
import { InputError } from '../host/input-error.js';
import { reportFindings } from '../streams/report/findings.js';
import { requestOf, type ConfigFlags } from './config-flags.js';
import { mediumOf, print, printJson } from './terminal.js';

/** `procsync config`. It gives the exit status. */
export async function config(scripts: readonly string[], flags: ConfigFlags): Promise<number> {
  try {
    const request = requestOf(scripts, flags);
    const host = scriptHost(
      request.cores.map(({ file }) => file),
      request.include,
    );
    const { cores, findings, assumptions } = await readSystem(request, host);
    if (flags.json) printJson({ cores: cores.map(coreJson), findings, assumptions });
    else {
      const medium = mediumOf(process.stdout);
      print([
        ...cores.flatMap((core) => [...reportCore(core, medium), '']),
        ...assumptions.flatMap((text) => [...labelled('assumed', text), '']),
        ...reportFindings(findings, medium),
      ]);
    }
    return findings.some(({ severity }) => severity === 'error') ? 1 : 0;
  } catch (error) {
    throw error instanceof ScriptError
      ? new InputError(error.problem, error.cure, error.site)
      : error;
  }
}
