import { defer, finalize, share, type Observable } from 'rxjs';
import { ModelError, show } from '../../base/errors.js';
import { toTime } from '../../base/time.js';
import {
  handleOf,
  LIVE_OPTIONS,
  readLiveOptions,
  type LiveOptions,
  type LiveRun,
} from '../live/live-run.js';
import { checkOptions, oneOf, wholeNumber } from '../../actors/runtime/options.js';
import { connectListeners } from '../simulation/listeners.js';
import type { SystemDefinition } from '../../actors/system.js';
import { parameterValuesOf, withParameters } from '../../actors/timing/parameters.js';
import { Merger } from './merger.js';
import type { StreamName } from './protocol.js';
import { Supervisor } from './supervisor.js';
import { dryBuild } from './dry-build.js';
import { inPlaceOfWorker, watchWorker, type AnyWorker } from './watch-worker.js';

export type WorkerFactory = (processor: string) => AnyWorker;

export interface WorkersOptions extends LiveOptions {
  /**
   * Starts a worker whose script calls `serveSystem` with the same system. Under Node it may instead
   * be the path or URL of the model's file.
   */
  readonly worker: WorkerFactory | URL | string;
  /** The name of a processor that runs on the calling thread, and not in a worker. */
  readonly main?: string;
  /** The bytes that all regions must fit in. The default is 256 MiB; what is not touched costs nothing. */
  readonly memory?: number;
}

/** A system that is running on workers. */
export interface WorkersRun extends LiveRun {
  /** Terminates a processor's worker wherever it is. The others are told, and carry on. */
  kill(processor: string): void;
}

/** Makes workers for a model file, where the platform can. */
type ModelLoader = (file: URL | string) => Promise<WorkerFactory>;

const OPTIONS = ['worker', 'main', 'memory', ...LIVE_OPTIONS] as const;
const MEBIBYTE = 2 ** 20;

/**
 * Runs a system in real time, with each processor in a worker of its own.
 *
 * @example
 * const run = runWorkers(system, {
 *   worker: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }),
 * });
 * const { findings } = await run.result;
 */
export function runWorkers(system: SystemDefinition, options: WorkersOptions): WorkersRun {
  return startWorkers(system, options, undefined);
}

export function startWorkers(
  system: SystemDefinition,
  options: WorkersOptions,
  loadModel: ModelLoader | undefined,
): WorkersRun {
  const { worker, main, until, signal } = checkOptions(options, OPTIONS, 'runWorkers');
  const { memory = 256 * MEBIBYTE } = options;
  requireSharedMemory();
  const { seed, debug } = readLiveOptions(options);
  const prepare = preparerOf(worker, loadModel);
  const built = dryBuild(withParameters(system, options.parameters), debug);
  const { cores } = built.execution.runtime;
  const names = cores.map(({ id }) => id);
  if (!cores[0]) throw new ModelError('The system has no processor.', 'Declare at least one.');
  if (main !== undefined) oneOf(main, names, 'the processor of the main thread');
  const least = (names.length + 2) * MEBIBYTE;
  const size = wholeNumber(memory, least, 2048 * MEBIBYTE, 'the bytes of shared memory');
  const settings = {
    processors: names.length,
    seed,
    debug,
    parameters: parameterValuesOf(built.execution.runtime),
    until: until === undefined ? Infinity : toTime(until, cores[0].settings.tick, 'until'),
    buffer: new SharedArrayBuffer(size - (size % 8)),
  };

  const merger = new Merger(names.length);
  const supervisor = new Supervisor(built, settings, merger);
  // Workers send a stream only while someone listens to it.
  const onDemand = <Value>(name: StreamName, source: Observable<Value>): Observable<Value> =>
    defer(() => (supervisor.record(name, true), source)).pipe(
      finalize(() => supervisor.record(name, false)),
      share(),
    );
  const events$ = onDemand('events', merger.bus.events$);
  const dispatcher = { messages$: onDemand('messages', merger.messages$) };
  // These two listen to the bus itself, which does not keep the workers sending.
  if (options.trace || options.inspect) events$.subscribe();
  connectListeners(
    options,
    { system: system.options.name, seed },
    { bus: merger.bus, dispatcher },
    events$,
  );
  for (const event of built.declarations) merger.publish(event);
  void supervisor.launch(async () => {
    const open = await prepare();
    return (name, to) =>
      name === main ? inPlaceOfWorker(system, to) : watchWorker(open(name), to);
  });
  return Object.assign(handleOf(supervisor, events$, signal), {
    kill(processor: string): void {
      if (oneOf(processor, names, 'a processor') === main) {
        throw new ModelError(`${main} runs on this thread, so it cannot be killed.`, 'Use stop().');
      }
      supervisor.kill(names.indexOf(processor));
    },
  });
}

function preparerOf(
  worker: WorkersOptions['worker'],
  loadModel: ModelLoader | undefined,
): () => Promise<WorkerFactory> {
  if (typeof worker === 'function') return async () => worker;
  const isFile = typeof worker === 'string' || worker instanceof URL;
  if (isFile && loadModel) return () => loadModel(worker);
  throw new ModelError(
    isFile
      ? 'Only Node can load a model file into a worker.'
      : `The worker option of runWorkers is ${show(worker)}.`,
    "Give a function that starts a script which calls serveSystem: () => new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }).",
  );
}

function requireSharedMemory(): void {
  if (typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false) return;
  throw new ModelError(
    'This page is not cross-origin isolated, so its workers cannot share memory.',
    "Serve it and its worker scripts over HTTPS or from localhost, with the headers 'Cross-Origin-Opener-Policy: same-origin' and 'Cross-Origin-Embedder-Policy: require-corp'. Without them, runLive runs the same system on one thread.",
  );
}
