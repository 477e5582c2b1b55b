import type { Command } from 'commander';
import type { ConfigFlags } from '../host/config-request.js';

const EXAMPLES = `
Examples:
  procsync config arm.cfg dsp.cfg
  procsync config --device C6678 --core CORE0=master.cfg --core CORE1,CORE2=slave.cfg
  procsync config app.cfg -I ../shared --emit model.ts`;

export function addConfigCommand(program: Command): void {
  const many = (value: string, earlier: string[] = []): string[] => [...earlier, value];
  program
    .command('config')
    .description("read TI's .cfg and .tcf scripts, compare their cores, and try the boot")
    .argument('[script...]', 'the XDCtools or Tconf script of each core')
    .option('-I, --include <folder>', 'look for includes here too', many)
    .option('--platform <[core=]name>', 'the platform, as in ti.platforms.evm6678', many)
    .option('--device <[core=]name>', 'the device, as in TMS320C6678', many)
    .option('--target <[core=]name>', 'the build target, as in ti.targets.elf.C66', many)
    .option('--memory <name=base:len>', 'a segment of the memory map', many)
    .option('--cfg-arg <name=value>', 'a value of Program.build.cfgArgs', many)
    .option('--arg <value>', "the next of a Tconf script's arguments", many)
    .option('--set <expression=value>', 'any other value that a script reads', many)
    .option('--core <names=script>', 'which processors run a script', many)
    .option('--external <names>', 'processors that run a program with no script', many)
    .option('--project <file>', 'read these facts and the scripts from a JSON file')
    .option('--budget <duration>', 'real time for the search of the boot (default: 5s)')
    .option('--emit <file>', 'write a TypeScript model with the same objects')
    .option('--force', 'let --emit overwrite its file')
    .option('--json', 'print the result as one JSON object')
    .addHelpText('after', EXAMPLES)
    .action(async (scripts: string[], flags: ConfigFlags) => {
      const { config } = await import('./config.js');
      process.exitCode = await config(scripts, flags);
    });
}
