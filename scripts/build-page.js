// Bundles the inspector into one HTML file, with its script, styles, fonts and chart layouts.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { root } from './root.js';

const BUNDLED = {
  'ensure-string': 'LICENSE',
  preact: 'LICENSE',
  rxjs: 'LICENSE.txt',
  '@fontsource-variable/inter': 'LICENSE',
  '@fontsource/jetbrains-mono': 'LICENSE',
};
const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16' fill='%235b5bd6'%3E%3Crect x='1' y='2' width='8' height='3' rx='1'/%3E%3Crect x='6' y='6.5' width='9' height='3' rx='1'/%3E%3Crect x='3' y='11' width='7' height='3' rx='1'/%3E%3C/svg%3E";

const folder = join(root, 'dist/inspector');

export async function buildPage() {
  mkdirSync(folder, { recursive: true });
  const { outputFiles } = await build({
    entryPoints: [
      join(root, 'inspector/page/main.tsx'),
      join(root, 'inspector/page/styles/page.css'),
    ],
    outdir: folder,
    write: false,
    bundle: true,
    minify: true,
    format: 'iife',
    target: 'es2022',
    loader: { '.woff2': 'dataurl' },
    define: { LAYOUTS: JSON.stringify(await layOut()) },
  });
  const [script, style] = ['.js', '.css'].map(
    (ending) => outputFiles.find(({ path }) => path.endsWith(ending)).text,
  );
  const hash = (text) => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
  const policy = `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; font-src data:; img-src data:; worker-src blob:; connect-src 'self'; base-uri 'none'`;
  const licences = Object.entries(BUNDLED).map(
    ([name, file]) => `${name}\n\n${readFileSync(join(root, 'node_modules', name, file), 'utf8')}`,
  );
  licences.push(
    'elkjs\n\nEclipse Public License 2.0. Its source is at https://github.com/kieler/elkjs',
  );
  const page = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>procsync</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
</head>
<body>
<div id="app"></div>
<noscript>The procsync inspector needs JavaScript.</noscript>
<!--content-->
<script>${script}</script>
<script type="text/plain" id="licences">\n${licences.join('\n\n')}</script>
</body>
</html>
`;
  const elk = elkElements();
  writeFileSync(join(folder, 'page.html'), page);
  writeFileSync(join(folder, 'elk.html'), elk);
  const fed = page.replace('<!--content-->', () => `<meta id="fed">\n${elk}`);
  // An application may put its bundle inside a script element, which this text must not end.
  const text = JSON.stringify(fed).replaceAll('<', '\\x3c');
  writeFileSync(join(folder, 'page-text.js'), `export const PAGE = ${text};\n`);
}

/** ELK's worker as it is published, which the page starts when it meets a chart of a user's. */
function elkElements() {
  const read = (file) => readFileSync(join(root, 'node_modules/elkjs', file), 'utf8');
  const worker = gzipSync(read('lib/elk-worker.min.js'), { level: 9 }).toString('base64');
  return `<script type="application/gzip" id="elk">${worker}</script>
<script type="text/plain" id="elk-licence">\n${read('LICENSE.md')}</script>`;
}

async function layOut() {
  const outfile = join(folder, 'lay-out.js');
  await build({
    entryPoints: [join(root, 'scripts/lay-out.ts')],
    outfile,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
  const { layOutMachines } = await import(pathToFileURL(outfile).href);
  rmSync(outfile);
  return layOutMachines(root);
}
