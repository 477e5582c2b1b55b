// Bundles the command, which would otherwise spend most of a short run loading several hundred modules.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'rolldown';
import { root } from './root.js';

const dist = join(root, 'dist');

/** Node gives `import` their CommonJS builds too, but first scans those for names, at 70 ms in all. */
const REQUIRED = ['esbuild', 'rxjs', 'xstate'];

const dependencies = {
  name: 'dependencies',
  resolveId(id) {
    if (id.startsWith('.') || isAbsolute(id)) return undefined;
    return { id, external: !REQUIRED.includes(id) };
  },
  load(id) {
    if (!REQUIRED.includes(id)) return undefined;
    const names = Object.keys(createRequire(import.meta.url)(id)).filter(
      (name) => name !== 'default',
    );
    return `import { createRequire } from 'node:module';
      export const { ${names} } = createRequire(import.meta.url)('${id}');`;
  },
};

/** Each chunk costs about a millisecond to load. The first is all that `--help` needs of the two. */
const GROUPS = [
  { name: 'base', test: /dist[\\/](base[\\/]|streams[\\/]report[\\/]text)/ },
  { name: 'core', test: /dist[\\/](machines|streams|actors|platforms[\\/]simulation)[\\/]/ },
];

/**
 * `dist/command/` gets the command, each worker's script, and a copy of each of the package's entries
 * for models to import. They share their chunks, and so their state. The folder is as deep as `host/`,
 * so a path that climbs from there holds here too.
 */
export async function buildCommand() {
  const { bundledName } = await import(pathToFileURL(join(dist, 'host/our-copies.js')).href);
  const { name, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const entries = Object.entries(exports)
    .map(([subpath, to]) => [bundledName(name + subpath.slice(1)), to.node ?? to.default ?? to])
    .filter(([, file]) => file.endsWith('.js'))
    .map(([entry, file]) => [entry, join(root, file)]);
  const workers = readdirSync(join(dist, 'host'), { recursive: true })
    .filter((file) => file.endsWith('-worker.js'))
    .map((file) => [basename(file), join(dist, 'host', file)]);
  await build({
    input: {
      'main.js': join(dist, 'cli/main.js'),
      ...Object.fromEntries([...entries, ...workers]),
    },
    platform: 'node',
    tsconfig: false,
    plugins: [dependencies],
    // The package says that no module has an effect, which is not so of these entries.
    treeshake: { moduleSideEffects: (file) => /(-worker|main)\.js$/.test(file) },
    output: {
      dir: dist,
      entryFileNames: (entry) => (entry.name === 'main.js' ? 'cli/[name]' : 'command/[name]'),
      chunkFileNames: 'command/[name]-[hash].js',
      codeSplitting: { groups: GROUPS },
      keepNames: true,
      comments: false,
    },
  });
}
