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
import { excerptOfTrace } from '../inspector/excerpt/long-trace.js';
import type { Sources } from '../inspector/feed.js';
import { LARGEST_TRACE } from '../inspector/recording/loader.js';
import type { RunResult } from '../streams/result.js';
import { TraceError, TraceReader } from '../streams/trace/reader.js';
import { ANY_SOURCE, isInside, readText } from './files.js';
import { InputError } from '../base/input-error.js';
import { notedInputs, noteInput } from './inputs.js';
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

/** How far the run of a model has got, once it has been built. */
export interface Running {
  readonly progress: string | undefined;
}

interface Hooks {
  /** Hears which files the run depends on. */
  readonly uses?: (files: readonly string[]) => void;
  /** A long trace is left whole, as it is for no page. */
  readonly keepsAll?: boolean;
}

/** Runs a model, or reads a trace. Unsubscribing stops the run. */
export function inspectFile(
  path: string,
  { firmware, ...options }: RunOptions,
  { uses, keepsAll = false }: Hooks = {},
): Observable<Inspected | Running> {
  if (!SOURCE.test(path) && !firmware)
    return defer(() => of(readTraceFile(path, options, keepsAll)));
  return defer(() => compileModel(path, { firmware })).pipe(
    switchMap((model) => {
      uses?.(model.files);
      return new Observable<Inspected | Running>((subscriber) => {
        const script = new URL('inspector-worker.js', import.meta.url);
        const worker = new Worker(script, { workerData: { model, options } });
        const fail = (problem: string): void =>
          subscriber.error(new InputError(problem, 'Try it with `procsync run`.'));
        worker.on('error', (error) => fail(`The model failed: ${error.message}.`));
        worker.on('exit', () => fail('The model ended its process before its run was over.'));
        worker.on('message', (reply: WorkerReply) => {
          if ('progress' in reply) return subscriber.next(reply);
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
): Observable<Inspected | Running | InputError> {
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
  const unwatch = (kept: readonly string[] = []): void => {
    for (const file of watched) {
      if (!kept.includes(file) && watched.delete(file)) unwatchFile(file, noteSave);
    }
  };
  const uses = (files: readonly string[]): void => {
    unwatch([resolve(path), ...files]);
    watch(files);
  };
  return saves.pipe(
    debounceTime(POLL_MS / 3),
    startWith(undefined),
    switchMap(() => {
      watch([resolve(path)]);
      return inspectFile(path, options, { uses }).pipe(
        catchError((error: unknown) => {
          if (!(error instanceof InputError)) throw error;
          watch(placesOfCure(error));
          return of(error);
        }),
        startWith({ progress: undefined }),
      );
    }),
    finalize(() => unwatch()),
  );
}

/** Where a change may put a failure right. For a missing import, those are folders. */
function placesOfCure({ problem, site }: InputError): string[] {
  if (!site) return [];
  const [, name] = /Could not resolve "(\.[^"]*)"/.exec(problem) ?? [];
  const missing = name === undefined ? [] : [resolve(dirname(site.file), name)];
  const sources = notedInputs().filter((file) => ANY_SOURCE.test(file));
  return [site.file, ...sources, ...missing, ...missing.map((file) => dirname(file))];
}

function readTraceFile(
  path: string,
  { until, seed, parameters }: RunOptions,
  keepsAll: boolean,
): Inspected {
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
  const chunks = (!keepsAll && excerptOfTrace(text)) || chunksOf(text);
  // Anyone may have written the trace, so it cannot name just any script on this machine.
  const isNear = (file: string): boolean =>
    [process.cwd(), dirname(path)].some((folder) =>
      isInside(realpathSync(folder), realpathSync(file)),
    );
  return { trace: chunks, sources: sourcesOf(chunks, isNear) };
}

function chunksOf(text: string): string[] {
  const chunks: string[] = [];
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('\n', start + CHUNK) + 1 || text.length;
    chunks.push(text.slice(start, end));
    start = end;
  }
  return chunks;
}

function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}
