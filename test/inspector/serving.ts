import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { COMMAND } from '../support/command.js';

/** Starts `procsync inspect` on a free port, for as long as the calling test lasts. */
export async function serve(args: string[], cwd: string) {
  const child = spawn(process.execPath, [COMMAND, 'inspect', ...args, '--port', '0'], { cwd });
  onTestFinished(() => void child.kill());
  let output = '';
  const url = await new Promise<string>((resolve, reject) => {
    child.on('exit', () => reject(new Error(`The inspector ended: ${output}`)));
    child.stderr.on('data', (text) => (output += text));
    child.stdout.on('data', (text) => {
      const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec((output += text)) ?? [];
      if (address) resolve(address);
    });
  });
  return { url, port: new URL(url).port, output: () => output };
}

/** Listens to a server's feed as its page would. */
export async function follow(url: string) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}feed`);
  const messages: any[] = [];
  socket.on('message', (data) => messages.push(JSON.parse(String(data))));
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  const latest = () => messages.slice(messages.findLastIndex(({ type }) => type === 'begin'));
  return {
    messages,
    trace: () =>
      latest()
        .flatMap(({ text }) => text ?? [])
        .join(''),
    files: () => latest().flatMap(({ sources }) => Object.keys(sources ?? {})),
  };
}
