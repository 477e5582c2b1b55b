// Serves the upload page on loopback, with the inspector beside it:
//
//   npm run build && npx tsx examples/uploads/serve.ts
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import type { SystemEvent } from 'procsync';
import { serveInspector } from 'procsync/inspect';
import { Subject } from 'rxjs';
import { WebSocketServer } from 'ws';

const { outputFiles } = await build({
  entryPoints: [fileURLToPath(new URL('page.tsx', import.meta.url))],
  tsconfigRaw: {},
  jsx: 'automatic',
  bundle: true,
  format: 'esm',
  write: false,
});
const page = readFileSync(new URL('index.html', import.meta.url));

const server = createServer((request, response) => {
  if (request.method === 'POST') {
    request.resume().on('end', () => setTimeout(() => response.end(), 700));
  } else if (request.url === '/page.js') {
    response.setHeader('Content-Type', 'text/javascript').end(outputFiles[0]!.contents);
  } else response.setHeader('Content-Type', 'text/html').end(page);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

// The system runs in the page, which sends its events here. Each page gets an inspector of its own.
const verifyClient = (client: { origin: string }): boolean => client.origin === origin;
new WebSocketServer({ server, verifyClient }).on('connection', (socket) => {
  const events$ = new Subject<SystemEvent>();
  const inspector = serveInspector(events$, { name: 'uploads', port: 0, framedBy: origin });
  socket.on('message', (json) => events$.next(JSON.parse(String(json)) as SystemEvent));
  socket.on('close', () => void inspector.then(({ close }) => close()));
  void inspector.then(({ url }) => socket.send(url));
});

console.log(`Open ${origin}/`);
