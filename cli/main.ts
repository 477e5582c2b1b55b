#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../base/input-error.js';
import { addCheckCommand } from './check-command.js';
import { addConfigCommand } from './config-command.js';
import { BAD_INPUT, printError } from './errors.js';
import { addInitCommand } from './init-command.js';
import { addInspectCommand } from './inspect-command.js';
import { addRunCommand } from './run-command.js';
import { printJson } from './terminal.js';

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

function explain(error: InputError): void {
  const { problem, cure, site } = error;
  printError(error);
  if (process.argv.includes('--json'))
    printJson({ error: { message: problem, cure, site }, findings: [] });
}
