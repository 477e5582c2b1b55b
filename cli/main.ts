#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../host/input-error.js';
import { addCheckCommand } from './check-command.js';
import { addConfigCommand } from './config-command.js';
import { excerpt, formatSite, paragraph, printable } from '../streams/report/text.js';
import { addInitCommand } from './init-command.js';
import { addInspectCommand } from './inspect-command.js';
import { addRunCommand } from './run-command.js';
import { mediumOf, printJson } from './terminal.js';

const BAD_INPUT = 2;

const { version } = createRequire(import.meta.url)('procsync/package.json') as { version: string };

const program = new Command('procsync')
  .description("Run, check and inspect designs for TI's SYS/BIOS, DSP/BIOS, IPC and NDK.")
  .version(version)
  .showHelpAfterError('Add --help for the usage.')
  .addHelpText('after', '\nExample:\n  procsync init')
  .exitOverride();

addInitCommand(program);
addRunCommand(program);
addCheckCommand(program);
addConfigCommand(program);
addInspectCommand(program);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof InputError) explain(error);
  else if (!(error instanceof CommanderError)) throw error;
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}

function explain({ problem, cure, site }: InputError): void {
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
  if (process.argv.includes('--json'))
    printJson({ error: { message: problem, cure, site }, findings: [] });
}
