import { wallSeconds } from '../commands.js';
import { inInstallation } from '../installed.js';
import { medians, printTable, target } from '../measure.js';

export default function run(): boolean {
  const command = [process.execPath, inInstallation('node_modules/procsync/dist/cli/main.js')];
  const model = inInstallation('node_modules/procsync/examples/pathfinder-cured.ts');
  const { procsync, node } = medians(
    {
      procsync: () => wallSeconds([...command, 'run', model, '--until', '1s'], /No findings/),
      node: () => wallSeconds([process.execPath, '-e', '0'], /^$/),
    },
    11,
  );
  printTable([
    ['', 'seconds'],
    ['procsync run', procsync.toFixed(3)],
    ['node -e 0', node.toFixed(3)],
  ]);
  return target(
    procsync - node <= 0.3,
    `at most 0.3 s more than Node alone: ${(procsync - node).toFixed(3)} s`,
  );
}
