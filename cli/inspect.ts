import { basename } from 'node:path';
import { filter, finalize, firstValueFrom, tap } from 'rxjs';
import { InputError } from '../base/input-error.js';
import {
  inspectFile,
  watchInspected,
  type Inspected,
  type Running,
} from '../host/inspected-file.js';
import { writeInspectorPage } from '../host/inspector-page.js';
import { InspectorServer } from '../host/inspector-server.js';
import type { RunOptions } from '../host/inspector-worker.js';
import { writeLines } from '../host/output-file.js';
import { checkOutputs, refuseInputs, type OutputPath } from '../host/output-paths.js';
import { Loader } from '../inspector/recording/loader.js';
import { perfettoLines } from '../inspector/viewers/perfetto.js';
import { formatSite, paragraph, plural, printable, type Medium } from '../streams/report/text.js';
import { formatTime } from '../base/time.js';
import { reportUnwritten } from './errors.js';
import { mediumOf, print, Progress } from './terminal.js';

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
  const progress = new Progress();
  const run = await firstValueFrom(
    inspectFile(path, options, { uses: refuse, keepsAll: html === undefined }).pipe(
      tap((news) => 'progress' in news && progress.show(() => news.progress ?? '')),
      filter((news): news is Inspected => 'trace' in news),
      finalize(() => progress.clear()),
    ),
  );
  if (run.warning) console.error(run.warning);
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
  const progress = new Progress();
  const greetOnce = (): void => {
    if (!isServing) greet(`It follows ${printable(path)} as you save it.`);
    isServing = true;
  };
  const show = (news: Inspected | Running | InputError): void => {
    if ('progress' in news) {
      server.send({ type: 'running', progress: news.progress });
      if (news.progress === undefined) return;
      greetOnce();
      return progress.show(() => news.progress!);
    }
    progress.clear();
    if (news instanceof InputError) {
      if (!isServing) throw news;
      const { message, site } = news;
      server.send({ type: 'failure', message, site });
      const where = site ? ` (${formatSite(site, medium)})` : '';
      return print(paragraph(message + where, '').map(medium.red));
    }
    const origin = { kind: news.result ? 'model' : 'trace', name: basename(path) } as const;
    server.send({ type: 'begin', isLive: false, origin });
    server.send({ type: 'sources', sources: news.sources });
    for (const text of news.trace) server.send({ type: 'text', text });
    for (const messages of news.messages ?? []) server.send({ type: 'text', text: '', messages });
    server.send({ type: 'end', warning: news.warning });
    greetOnce();
    print(summaryOf(news, path, medium));
  };
  await watchInspected(path, options)
    .forEach(show)
    .finally(() => server.close());
}

function summaryOf({ result, warning }: Inspected, path: string, medium: Medium): string[] {
  if (!result) return [`Read ${printable(path)}.`];
  const { system, time, findings } = result;
  const [first] = findings;
  return [
    `Ran ${printable(system)} to ${formatTime(time)}: ${plural(findings.length, 'finding')}.`,
    ...(first?.severity === 'error'
      ? paragraph(`error ${first.kind}: ${first.message}`, '').map(medium.red)
      : []),
    ...(warning ? paragraph(warning, '').map(medium.yellow) : []),
  ];
}

function writePerfetto(output: OutputPath, chunks: readonly string[]): InputError | undefined {
  const loader = new Loader();
  for (const chunk of chunks) loader.write(chunk);
  loader.close();
  if (loader.fault) process.stderr.write(`${printable(loader.fault)}\n`);
  if (loader.recording!.gaps.last)
    process.stderr.write(
      'The run is long: only its start, findings and worst cases are written.\n',
    );
  return writeLines(output, perfettoLines(loader.recording!));
}
