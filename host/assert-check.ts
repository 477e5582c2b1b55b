import type { SystemDefinition } from '../actors/system.js';
import { reportCheck } from '../checker/explain/report.js';
import type { CheckResult } from '../checker/explain/verdict.js';
import { PLAIN } from '../streams/report/text.js';
import { search, type CheckOptions } from './check.js';
import { nearPath, sourceReader } from './sources.js';

/** A check that failed or was inconclusive. Its message is the report of `procsync check`. */
export class CheckError extends Error {
  override readonly name: string = 'CheckError';

  constructor(readonly result: CheckResult) {
    const medium = { ...PLAIN, path: nearPath, source: sourceReader() };
    super(reportCheck(result, medium, (token) => `replay(system, '${token}')`).join('\n'));
  }
}

/**
 * Searches a system's schedules inside a test. It rejects with a `CheckError` unless the search is
 * complete and finds no failure; `search` gives the same result without rejecting.
 *
 * @example
 * test('the boot never hangs', () => check(system, { budget: '4s' }));
 */
export async function check(
  system: SystemDefinition,
  options: CheckOptions = {},
): Promise<CheckResult> {
  const result = await search(system, options);
  if (result.verdict !== 'passed') throw new CheckError(result);
  return result;
}
