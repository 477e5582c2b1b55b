// Serves the upload page on loopback:
//
//   npm run build && npx tsx examples/uploads/serve.ts
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const UPLOAD_MS = 1500;

const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL('page.tsx', import.meta.url))],
  tsconfigRaw: {},
  jsx: 'automatic',
  bundle: true,
  format: 'esm',
  write: false,
});
const page = readFileSync(new URL('index.html', import.meta.url));
const tries = new Map<string, number>();

/** Fails some files by their names, so that there is something to retry. */
function statusOf(upload: string): number {
  tries.set(upload, (tries.get(upload) ?? 0) + 1);
  const failures = upload.includes('stubborn') ? 3 : upload.includes('flaky') ? 1 : 0;
  return tries.get(upload)! > failures ? 200 : 503;
}

const server = createServer((request, response) => {
  if (request.method === 'POST') {
    const status = statusOf(request.url!);
    request.resume().on('end', () => setTimeout(() => response.writeHead(status).end(), UPLOAD_MS));
  } else if (request.url === '/page.js') {
    response.setHeader('Content-Type', 'text/javascript').end(outputFiles[0]!.contents);
  } else response.setHeader('Content-Type', 'text/html').end(page);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
