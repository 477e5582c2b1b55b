import type { InputError } from '../base/input-error.js';
import { excerpt, formatSite, paragraph, printable } from '../streams/report/text.js';
import { mediumOf } from './terminal.js';

export const BAD_INPUT = 2;

export function printError({ problem, cure, site }: InputError): void {
  const medium = mediumOf(process.stderr);
  const source = printable(site ? excerpt(site, medium, 100) : '');
  const [first = '', ...rest] = paragraph(problem, '       ');
  const lines = [
    `${medium.red(medium.bold('error'))}: ${first.trimStart()}`,
    ...rest,
    ...(site ? [medium.dim(`         ${formatSite(site, medium)}  ${source}`)] : []),
    ...paragraph(cure, '       '),
  ];
  process.stderr.write(`${lines.join('\n')}\n`);
}

/**
 * Follows a result with the reason for each file that was not written, and gives the exit status.
 * A result that is bad keeps its own.
 */
export function reportUnwritten(
  status: number,
  failures: readonly (InputError | undefined)[],
): number {
  const errors = failures.filter((failure) => failure !== undefined);
  errors.forEach(printError);
  return status === 0 && errors.length > 0 ? BAD_INPUT : status;
}
