import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';

/** A file in `cases/` prints its figures, and tells whether it met its targets. */
type Case = (args: readonly string[]) => Promise<boolean> | boolean;

const known = readdirSync(new URL('cases', import.meta.url)).map((file) =>
  file.replace(/\.ts$/, ''),
);
const words = process.argv.slice(2);
const asked = words.filter((word) => !word.startsWith('-'));
const unknown = asked.find((name) => !known.includes(name));
if (unknown) {
  console.error(`There is no benchmark '${unknown}'. The benchmarks are ${known.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0]?.model}`);
for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n# ${name}`);
  const { default: run } = (await import(`./cases/${name}.js`)) as { default: Case };
  if (!(await run(words.filter((word) => word.startsWith('-'))))) process.exitCode = 1;
}
