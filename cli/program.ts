import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addCheckCommand } from './check-command.js';
import { addConfigCommand } from './config-command.js';
import { addInitCommand } from './init-command.js';
import { addInspectCommand } from './inspect-command.js';
import { addRunCommand } from './run-command.js';

const { version } = createRequire(import.meta.url)('procsync/package.json') as { version: string };

export function createProgram(): Command {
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
  return program;
}
