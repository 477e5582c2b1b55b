// Stores the failing schedule of test/fixtures/<folder>/model.ts as a replay token and a trace.
// Later releases must open what a release has stored, so use it only on a folder not yet released.
import { spawnSync } from 'node:child_process';
import { readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { root } from './root.js';

if (process.argv.length !== 3) {
  console.error('Usage: node scripts/write-fixtures.js <a folder of test/fixtures, as in v1>');
  process.exit(2);
}
const folder = realpathSync(join(root, 'test/fixtures', process.argv[2]));
await import('./ready.js');

function failing(command, ...flags) {
  const args = [join(root, 'dist/cli/main.js'), command, 'model.ts', '--json', ...flags];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: folder,
    encoding: 'utf8',
  });
  if (status !== 1) throw new Error(`procsync ${command} exited with ${status}, not 1.\n${stderr}`);
  return JSON.parse(stdout);
}

const { replay } = failing('check', '--set', 'event=12', '--jobs', '1');
failing('run', '--replay', replay, '--trace', 'trace.jsonl');
writeFileSync(join(folder, 'token.txt'), `${replay}\n`);

// A trace has absolute paths, and this one is to be committed.
const trace = join(folder, 'trace.jsonl');
const prefix = JSON.stringify(folder + sep).slice(1, -1);
writeFileSync(trace, readFileSync(trace, 'utf8').replaceAll(prefix, ''));
