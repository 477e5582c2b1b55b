import type { Command } from 'commander';

export function addInitCommand(program: Command): void {
  program
    .command('init')
    .description('write a first model and its test, and overwrite nothing')
    .argument('[folder]', 'where to write them', '.')
    .addHelpText('after', '\nExample:\n  procsync init design')
    .action(async (folder: string) => {
      const { init } = await import('./init.js');
      init(folder);
    });
}
