import { realpathSync, statSync, unwatchFile, watchFile } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import {
  defer,
  Observable,
  of,
  Subject,
  catchError,
  debounceTime,
  finalize,
  startWith,
  switchMap,
} from 'rxjs';
import type { Sources } from '../inspector/feed.js';
import { LARGEST_TRACE } from '../inspector/recording/loader.js';
import type { RunResult } from '../streams/result.js';
import { TraceError, TraceReader } from '../streams/trace/reader.js';
import { isInside, readText } from './files.js';
import { InputError } from '../base/input-error.js';
import { noteInput } from './inputs.js';
import { sourcesOf } from './inspector-sources.js';
import type { RunText } from './inspector-text.js';
import type { RunOptions, WorkerReply } from './inspector-worker.js';
import { compileModel, SOURCE } from './load-model.js';

const CHUNK = 1 << 20;
const POLL_MS = 150;

/** A run, ready for the page. */
export interface Inspected extends RunText {
  readonly sources: Sources;
  /** Only a model has one. */
  readonly result?: RunResult;
}

/**
 * Runs a model, or reads a trace. `uses` hears which files that depends on. Unsubscribing stops
 * the run.
 */
export function inspectFile(
  path: string,
  { firmware, ...options }: RunOptions,
  uses?: (files: readonly string[]) => void,
): Observable<Inspected> {
  if (!SOURCE.test(path) && !firmware) return defer(() => of(readTraceFile(path, options)));
  return defer(() => compileModel(path, { firmware })).pipe(
    switchMap((model) => {
      uses?.(model.files);
      return new Observable<Inspected>((subscriber) => {
        const script = new URL('inspector-worker.js', import.meta.url);
        const worker = new Worker(script, { workerData: { model, options } });
        const fail = (problem: string): void =>
          subscriber.error(new InputError(problem, 'Try it with `procsync run`.'));
        worker.on('error', (error) => fail(`The model failed: ${error.message}.`));
        worker.on('exit', () => fail('The model ended its process before its run was over.'));
        worker.on('message', (reply: WorkerReply) => {
          if ('failure' in reply) {
            const { problem, cure, site } = reply.failure;
            return subscriber.error(new InputError(problem, cure, site));
          }
          const { text, result, inputs } = reply;
          inputs.forEach(noteInput);
          subscriber.next({ ...text, result, sources: sourcesOf(text.trace) });
          subscriber.complete();
        });
        return () => void worker.terminate();
      });
    }),
  );
}

/** Inspects a file now, and again whenever it or a file that it imports is saved. */
export function watchInspected(
  path: string,
  options: RunOptions,
): Observable<Inspected | InputError | 'running'> {
  const saves = new Subject<void>();
  const watched = new Set<string>();
  const noteSave = (): void => saves.next();
  // Polling the name, unlike watching the file, survives an editor that saves by renaming.
  const watch = (files: readonly string[]): void => {
    for (const file of files) {
      if (!watched.has(file)) watchFile(file, { interval: POLL_MS }, noteSave);
      watched.add(file);
    }
  };
  return saves.pipe(
    debounceTime(POLL_MS / 3),
    startWith(undefined),
    switchMap(() => {
      watch([resolve(path)]);
      return inspectFile(path, options, watch).pipe(
        catchError((error: unknown) => {
          if (!(error instanceof InputError)) throw error;
          if (error.site) watch([error.site.file]);
          return of(error);
        }),
        startWith('running' as const),
      );
    }),
    finalize(() => watched.forEach((file) => unwatchFile(file, noteSave))),
  );
}

function readTraceFile(path: string, { until, seed, parameters }: RunOptions): Inspected {
  if (sizeOf(path) > LARGEST_TRACE) {
    throw new InputError(
      `${path} is larger than ${LARGEST_TRACE / 1e6} MB, the most that the inspector opens.`,
      'Write it again with a shorter --until.',
    );
  }
  const text = readText(path, 'the trace');
  try {
    const reader = new TraceReader();
    reader.read(/\S[^\r\n]{0,100000}/.exec(text)?.[0] ?? '');
    if (!reader.header) throw new TraceError('It is empty.');
  } catch (error) {
    if (!(error instanceof TraceError)) throw error;
    throw new InputError(`Cannot inspect ${path}, which is no .ts or .js model.`, error.message);
  }
  for (const [flag, value] of Object.entries({ until, seed, set: parameters })) {
    if (value === undefined) continue;
    throw new InputError(
      `--${flag} is for a model, and ${path} is the trace of a run that is over.`,
      'Leave it out, or inspect the model.',
    );
  }
  const chunks: string[] = [];
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('\n', start + CHUNK) + 1 || text.length;
    chunks.push(text.slice(start, end));
    start = end;
  }
  // Anyone may have written the trace, so it cannot name just any script on this machine.
  const isNear = (file: string): boolean =>
    [process.cwd(), dirname(path)].some((folder) =>
      isInside(realpathSync(folder), realpathSync(file)),
    );
  return { trace: chunks, sources: sourcesOf(chunks, isNear) };
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}
