#!/usr/bin/env node
import { CommanderError } from 'commander';
import { InputError } from '../base/input-error.js';
import { BAD_INPUT, printError } from './errors.js';
import { createProgram } from './program.js';
import { printJson } from './terminal.js';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

try {
  await createProgram().parseAsync();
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
