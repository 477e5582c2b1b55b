import { Option, type Command } from 'commander';
import { addFirmwareOptions, withFirmware } from './firmware-options.js';
import { durationArgument, seedOption, wholeArgument } from './arguments.js';
import { SetOption } from './parameter-option.js';
import type { RunFlags } from './run.js';
import { addSweepOptions, isSweep, type SweepFlags } from './sweep-options.js';

export function addRunCommand(program: Command): void {
  const command = program
    .command('run')
    .description('run a model in virtual time, and report its schedule and findings')
    .argument(
      '<model...>',
      'a .ts or .js file whose default export is a system, or C: a folder, or files',
    )
    .option('--until <duration>', "cut the run at this time, as in '2s'", durationArgument)
    .addOption(seedOption())
    .addOption(new SetOption())
    .addOption(
      new Option('--replay <token>', 'run the schedule that `procsync check` found').conflicts([
        'until',
        'seed',
        'parameters',
        'stepLimit',
      ]),
    )
    .option('--trace <file>', 'write every event to a file, as JSON Lines')
    .option('--pcap <file>', 'write every Ethernet frame to a file, for Wireshark')
    .option('--html <file>', 'write the run as one self-contained page of the inspector')
    .option(
      '--step-limit <number>',
      'steps allowed while no time passes (default: 5000000)',
      wholeArgument,
    )
    .option('--json', 'print the result as one JSON object')
    .addHelpText('after', '\nExample:\n  procsync run audio.ts --until 2s --trace audio.jsonl')
    .action(async (paths: string[], given: RunFlags & Partial<SweepFlags>) => {
      const [model, flags] = [paths[0]!, withFirmware(paths, given)];
      if (isSweep(flags)) {
        process.exitCode = await (await import('./sweep.js')).sweep(model, flags);
        return;
      }
      const { run } = await import('./run.js');
      process.exitCode = await run(model, flags);
    });
  addSweepOptions(command);
  addFirmwareOptions(command);
}
