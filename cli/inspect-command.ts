import type { Command } from 'commander';
import { addFirmwareOptions, withFirmware } from './firmware-options.js';
import { durationArgument, seedOption, wholeArgument } from './arguments.js';
import type { InspectFlags } from './inspect.js';
import { SetOption } from './parameter-option.js';

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('show a run in the browser: timeline, statecharts, objects and findings')
    .argument('[file...]', 'a model or C, which is run again when it is saved, or a trace')
    .option('--until <duration>', "cut a model's run at this time, as in '2s'", durationArgument)
    .addOption(seedOption())
    .addOption(new SetOption())
    .option('--port <number>', 'serve on this port of 127.0.0.1', wholeArgument)
    .option('--html <file>', 'write one self-contained page instead of serving')
    .option('--perfetto <file>', "write Perfetto's JSON instead of serving")
    .addHelpText('after', '\nExample:\n  procsync inspect audio.ts --until 2s')
    .action(async (paths: string[], flags: InspectFlags) => {
      const { inspect } = await import('./inspect.js');
      process.exitCode = await inspect(paths[0], withFirmware(paths, flags));
    });
  addFirmwareOptions(command);
}
