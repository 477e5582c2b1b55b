import { firstValueFrom } from 'rxjs';
import { InputError } from '../base/input-error.js';
import { inspectFile, watchInspected, type Inspected } from '../host/inspected-file.js';
import { writeInspectorPage } from '../host/inspector-page.js';
import { InspectorServer } from '../host/inspector-server.js';
import type { RunOptions } from '../host/inspector-worker.js';
import { writeLines } from '../host/output-file.js';
import { checkOutputs, refuseInputs, type OutputPath } from '../host/output-paths.js';
import { Loader } from '../inspector/recording/loader.js';
import { perfettoLines } from '../inspector/viewers/perfetto.js';
import { formatSite, paragraph, plural, printable } from '../streams/report/text.js';
import { formatTime } from '../base/time.js';
import { reportUnwritten } from './errors.js';
import { mediumOf, print } from './terminal.js';

export interface InspectFlags extends RunOptions {
  readonly port?: number;
  readonly html?: string;
  readonly perfetto?: string;
}

/** `procsync inspect`. Unless it writes a file, it serves until it is interrupted. It gives the exit status. */
export async function inspect(
  path: string | undefined,
  { port, html, perfetto, ...options }: InspectFlags,
): Promise<number> {
  if (html === undefined && perfetto === undefined) {
    await serve(path, port, options);
    return 0;
  }
  if (path === undefined)
    throw new InputError('There is nothing to write.', 'Name a model or a trace.');
  const outputs = Object.values(checkOutputs({ html, perfetto }));
  const refuse = (): void => refuseInputs(outputs);
  const run = await firstValueFrom(inspectFile(path, options, refuse));
  refuse();
  const failures = outputs.map((output) => {
    const failure =
      output.flag === 'html'
        ? writeInspectorPage(output, run, run.sources)
        : writePerfetto(output, run.trace);
    if (!failure) print([`Wrote ${printable(output.path)}`]);
    return failure;
  });
  return reportUnwritten(0, failures);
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
    for (const text of news.trace) server.send({ type: 'text', text });
    for (const messages of news.messages ?? []) server.send({ type: 'text', text: '', messages });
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

function writePerfetto(output: OutputPath, chunks: readonly string[]): InputError | undefined {
  const loader = new Loader();
  for (const chunk of chunks) loader.write(chunk);
  loader.close();
  if (loader.fault) process.stderr.write(`${printable(loader.fault)}\n`);
  return writeLines(output, perfettoLines(loader.recording!));
}
