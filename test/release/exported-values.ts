// Prints each value that each subpath exports, a line for each.
import { createRequire } from 'node:module';

const { name, exports } = createRequire(import.meta.url)('procsync/package.json');

for (const path of Object.keys(exports).filter((each) => each !== './package.json')) {
  const subpath = name + path.slice(1);
  for (const value of Object.keys(await import(subpath))) console.log(subpath, value);
}
