import { Option, type Command } from 'commander';
import { addFirmwareOptions, withFirmware } from './firmware-options.js';
import { TIME_MODES } from '../checker/search/bounds.js';
import { durationArgument, jobsArgument, wholeArgument } from './arguments.js';
import type { CheckFlags } from './check.js';
import { SetOption } from './parameter-option.js';

export function addCheckCommand(program: Command): void {
  const command = program
    .command('check')
    .description("search a model's schedules for one that fails")
    .argument(
      '<model...>',
      'a .ts or .js file whose default export is a system, or C: a folder, or files',
    )
    .option('--budget <duration>', 'how much real time the search may take (default: 30s)')
    .option('--until <duration>', 'cut each schedule at this time', durationArgument)
    .addOption(new SetOption())
    .option('--seed <number>', 'steer the sampling (default: 1)', wholeArgument)
    .addOption(
      new Option('--time <mode>', 'how slow code may be (default: near)').choices(TIME_MODES),
    )
    .option(
      '--step-limit <number>',
      'steps allowed in one schedule (default: 500000)',
      wholeArgument,
    )
    .option('--shard <i/n>', 'search the i-th of n parts, for a CI matrix')
    .option(
      '--jobs <number>',
      "worker threads for a long search (default: the machine's cores)",
      jobsArgument,
    )
    .option(
      '--html <file>',
      'write the failing schedule, or else one run, as a page of the inspector',
    )
    .option('--coverage', 'list the states and transitions that no schedule reached')
    .option('--json', 'print the result as one JSON object')
    .addHelpText(
      'after',
      '\nExamples:\n  procsync check boot.ts --budget 2min\n  procsync check my-project/',
    )
    .action(async (paths: string[], flags: CheckFlags) => {
      const { check } = await import('./check.js');
      process.exitCode = await check(paths[0]!, withFirmware(paths, flags));
    });
  addFirmwareOptions(command);
}
