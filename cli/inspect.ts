import { resolve } from 'node:path';
import { firstValueFrom } from 'rxjs';
import { LineFile } from '../host/files.js';
import { InputError } from '../host/input-error.js';
import { inspectFile, watchInspected, type Inspected } from '../host/inspected-file.js';
import { writeInspectorPage } from '../host/inspector-page.js';
import { InspectorServer } from '../host/inspector-server.js';
import type { RunOptions } from '../host/inspector-worker.js';
import { checkOutputs } from '../host/outputs.js';
import { Loader } from '../inspector/recording/loader.js';
import { perfettoLines } from '../inspector/viewers/perfetto.js';
import { formatSite, paragraph, plural, printable } from '../streams/report/text.js';
import { formatTime } from '../streams/time.js';
import { mediumOf, print } from './terminal.js';

export interface InspectFlags extends RunOptions {
  readonly port?: number;
  readonly html?: string;
  readonly perfetto?: string;
}

/** `procsync inspect`. Unless it writes a file, it serves until it is interrupted. */
export async function inspect(
  path: string | undefined,
  { port, html, perfetto, ...options }: InspectFlags,
): Promise<void> {
  const outputs = [html, perfetto].filter((file) => file !== undefined);
  if (outputs.length === 0) return serve(path, port, options);
  if (path === undefined)
    throw new InputError('There is nothing to write.', 'Name a model or a trace.');
  checkOutputs({ html, perfetto });
  if (outputs.some((file) => resolve(file) === resolve(path))) {
    throw new InputError(
      `The output would take the place of ${path}.`,
      'Give it a file of its own.',
    );
  }
  const { chunks, sources } = await firstValueFrom(inspectFile(path, options));
  if (html !== undefined) writeInspectorPage(html, chunks, sources);
  if (perfetto !== undefined) writePerfetto(perfetto, chunks);
  print(outputs.map((file) => `Wrote ${printable(file)}`));
}

async function serve(
  path: string | undefined,
  port: number | undefined,
  options: RunOptions,
): Promise<void> {
  const server = new InspectorServer();
  const url = await server.listen(port);
  const medium = mediumOf(process.stdout);
  const greet = (hint: string): void =>
    print([
      `The inspector is at ${medium.bold(medium.cyan(url))}`,
      medium.dim(`${hint} Ctrl+C stops it.`),
    ]);
  if (path === undefined) return greet('Drop a trace on the page.');

  let isServing = false;
  const show = (news: Inspected | InputError | 'running'): void => {
    if (news === 'running') return server.send({ type: 'running' });
    if (news instanceof InputError) {
      if (!isServing) throw news;
      const { message, site } = news;
      server.send({ type: 'failure', message, site });
      const where = site ? ` (${formatSite(site, medium)})` : '';
      return print(paragraph(message + where, '').map(medium.red));
    }
    server.send({ type: 'begin', isLive: false });
    server.send({ type: 'sources', sources: news.sources });
    for (const text of news.chunks) server.send({ type: 'text', text });
    server.send({ type: 'end' });
    if (!isServing) greet(`It follows ${printable(path)} as you save it.`);
    isServing = true;
    print([summaryOf(news, path)]);
  };
  await watchInspected(path, options)
    .forEach(show)
    .finally(() => server.close());
}

function summaryOf({ result }: Inspected, path: string): string {
  if (!result) return `Read ${printable(path)}.`;
  const { system, time, findings } = result;
  return `Ran ${printable(system)} to ${formatTime(time)}: ${plural(findings.length, 'finding')}.`;
}

function writePerfetto(path: string, chunks: readonly string[]): void {
  const loader = new Loader();
  for (const chunk of chunks) loader.write(chunk);
  loader.close();
  if (loader.fault) process.stderr.write(`${printable(loader.fault)}\n`);
  const file = new LineFile(path, "Perfetto's JSON");
  for (const line of perfettoLines(loader.recording!)) file.write(line);
  file.close();
}
