import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { inProject, inScratchFolder, PROCSYNC, wallSeconds } from '../commands.js';
import { medians, printTable, target } from '../measure.js';

const CASES = [
  { name: 'lock order', model: 'bench/spin/lock-order.ts', promela: 'lock-order', fails: true },
  { name: 'Peterson', model: 'examples/check/peterson.ts', promela: 'peterson', fails: false },
  { name: 'three-core boot', model: 'bench/spin/boot.ts', promela: 'boot', fails: false },
];
const UNOPTIMISED = 'spin -a model.pml && gcc -O0 -w -o pan pan.c && ./pan';

export default function run(): boolean {
  const rows = CASES.map(({ name, model, promela, fails }) =>
    inScratchFolder((folder) => {
      copyFileSync(inProject(`bench/spin/${promela}.pml`), join(folder, 'model.pml'));
      const errors = fails ? /errors: 1/ : /errors: 0/;
      const times = medians({
        // SPIN's model knows nothing of time, so ours is not asked to be slow either.
        procsync: () =>
          wallSeconds(
            [...PROCSYNC, 'check', inProject(model), '--time', 'exact'],
            fails ? /: failed/ : /: passed/,
          ),
        spin: () => wallSeconds(['spin', '-run', 'model.pml'], errors, folder),
        unoptimised: () => wallSeconds(['sh', '-c', UNOPTIMISED], errors, folder),
      });
      return { name, ...times };
    }),
  );
  printTable([
    ['seconds from file to verdict', 'procsync check', 'spin -run', 'spin with gcc -O0'],
    ...rows.map(({ name, ...times }) => [
      name,
      ...Object.values(times).map((time) => time.toFixed(2)),
    ]),
  ]);
  return rows
    .slice(0, 2)
    .map(({ name, procsync, spin, unoptimised }) => {
      const ratio = Math.min(spin, unoptimised) / procsync;
      return target(ratio > 1, `faster than SPIN's quicker way on ${name}: ${ratio.toFixed(2)}×`);
    })
    .every(Boolean);
}
