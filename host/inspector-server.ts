import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { WebSocketServer } from 'ws';
import { FEED_PATH, type FeedMessage } from '../inspector/feed.js';
import { InputError } from '../base/input-error.js';
import { pageWith } from './inspector-page.js';

const LOOPBACK = '127.0.0.1';
const DEFAULT_PORT = 7415;
const OWN_NAME = /^(127\.0\.0\.1|localhost)(:\d+)?$/i;
/** A page that has fallen this many bytes behind is dropped. It connects again by itself. */
const MOST_UNSENT = 512e6;

/** Serves the page on loopback, and feeds each open page the latest trace. It serves no file. */
export class InspectorServer {
  private readonly http: Server;
  private readonly sockets = new WebSocketServer({ noServer: true, maxPayload: 1024 });
  /** What a page that opens now needs: the latest trace, and then any later news. */
  private backlog: string[] = [];
  private news: string | undefined = undefined;

  /** `framedBy` is the one origin whose pages may show it in a frame. */
  constructor(framedBy?: string) {
    const page = pageWith('<meta id="served">', true);
    this.http = createServer((request, response) => {
      const [status, text] = refusalOf(request, '/') ?? [200, page];
      response.writeHead(status, {
        'Content-Type': `text/${status === 200 ? 'html' : 'plain'}; charset=utf-8`,
        'Cache-Control': 'no-store',
        'X-Content-Type-Options': 'nosniff',
        ...(framedBy
          ? { 'Content-Security-Policy': `frame-ancestors ${framedBy}` }
          : { 'X-Frame-Options': 'DENY' }),
      });
      response.end(text);
    });
    this.http.on('upgrade', (request, socket, head) => {
      socket.on('error', () => socket.destroy());
      const [status] = refusalOf(request, FEED_PATH) ?? [];
      if (status) return void socket.end(`HTTP/1.1 ${status} Refused\r\nConnection: close\r\n\r\n`);
      this.sockets.handleUpgrade(request, socket, head, (client) => {
        client.on('error', () => client.terminate());
        for (const message of this.backlog) client.send(message);
        if (this.news) client.send(this.news);
      });
    });
  }

  /** Gives the page's address. With no `port` it takes its usual one, or any if that is busy. */
  async listen(port: number | undefined): Promise<string> {
    try {
      await new Promise<void>((resolve, reject) => {
        this.http.once('error', reject).listen(port ?? DEFAULT_PORT, LOOPBACK, resolve);
      });
    } catch (error) {
      if (port === undefined) return this.listen(0);
      const { code, message } = error as NodeJS.ErrnoException;
      throw new InputError(
        code === 'EADDRINUSE'
          ? `Port ${port} is in use, perhaps by another inspector.`
          : `Cannot listen on port ${port}: ${message}`,
        'Give another port from 1024 to 65535, or none to have a free one picked.',
      );
    }
    return `http://${LOOPBACK}:${(this.http.address() as AddressInfo).port}/`;
  }

  send(message: FeedMessage): void {
    const json = JSON.stringify(message);
    if (message.type === 'begin') [this.backlog, this.news] = [[], undefined];
    if (message.type === 'running' || message.type === 'failure') this.news = json;
    else this.backlog.push(json);
    for (const client of this.sockets.clients) {
      if (client.bufferedAmount > MOST_UNSENT) client.terminate();
      else client.send(json);
    }
  }

  async close(): Promise<void> {
    for (const client of this.sockets.clients) client.close();
    const closed = new Promise((resolve) => this.http.close(resolve));
    this.http.closeAllConnections();
    await closed;
  }
}

/** Another site's page can reach loopback too, by its own name or by ours; neither is answered. */
function refusalOf(
  { headers, method, url }: IncomingMessage,
  path: string,
): [number, string] | undefined {
  const { host = '', origin } = headers;
  if (!OWN_NAME.test(host)) return [403, 'The inspector answers only to 127.0.0.1 and localhost.'];
  if (origin !== undefined && origin !== `http://${host}`) {
    return [403, 'The inspector answers only its own page.'];
  }
  if (method !== 'GET' && method !== 'HEAD') return [405, 'The inspector can only be read.'];
  return url?.split('?')[0] === path ? undefined : [404, 'The inspector has one page, at /.'];
}
