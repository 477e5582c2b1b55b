import type { Medium } from '../../streams/report/text.js';
import { reportCheck } from '../explain/report.js';
import type { CheckResult } from '../explain/verdict.js';

/** The report of `check`, with advice that fits a scenario. */
export function reportScenario(result: CheckResult, medium: Medium): string[] {
  const advice =
    result.findings.length === 0 ? 'To go further, raise the budget or use fewer operations.' : '';
  return reportCheck(result, medium, (token) => `await replay(scenario, '${token}')`, advice);
}
