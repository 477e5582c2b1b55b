// Installs the dependencies and builds the package, each only if it is missing or out of date.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './root.js';

const NOT_SOURCE = /^(\.|node_modules$|dist$|test$|bench$|examples$|docs$|coverage$)|\.(md|tgz)$/;

function changedAt(path) {
  return statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function newestSource() {
  const paths = readdirSync(root, { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCE.test(name))
    .flatMap((entry) => {
      const inside = entry.isDirectory()
        ? readdirSync(join(root, entry.name), { recursive: true })
        : [];
      return [entry.name, ...inside.map((path) => join(entry.name, path))];
    });
  return Math.max(...paths.map(changedAt));
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  console.error('Installing dependencies…');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    cwd: root,
    stdio: ['ignore', 2, 2],
  });
}
if (process.argv.includes('--rebuild') || changedAt('dist/.built') < newestSource()) {
  await import('./build.js');
}
