import { inProject, PROCSYNC, wallSeconds } from '../commands.js';
import { medians, printTable, target } from '../measure.js';

export default function run(): boolean {
  const model = inProject('examples/pathfinder-cured.ts');
  const { procsync, node } = medians(
    {
      procsync: () => wallSeconds([...PROCSYNC, 'run', model, '--until', '1s'], /No findings/),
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
    procsync - node < 0.5,
    `under 0.5 s more than Node alone: ${(procsync - node).toFixed(3)} s`,
  );
}
