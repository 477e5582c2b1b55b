// Runs one model for the inspector. A worker starts clean each time, and can be stopped mid-run.
import { parentPort, workerData } from 'node:worker_threads';
import type { FirmwareOptions } from './firmware/options.js';
import type { ParameterValues, RunResult } from '../streams/result.js';
import type { Duration } from '../base/time.js';
import type { InputError } from '../base/input-error.js';
import { notedInputs, watchReads } from './inputs.js';
import { TextRecorder, type RunText } from './inspector-text.js';
import { importModel, modelFailure, type CompiledModel } from './load-model.js';
import { quietRun, runForPage } from './page-run.js';

export interface RunOptions {
  readonly seed?: number;
  readonly until?: Duration;
  readonly parameters?: ParameterValues;
  /** Present if the model is in C. It is for the build, and the worker is not sent it. */
  readonly firmware?: FirmwareOptions;
}

export type WorkerReply =
  | {
      readonly text: RunText;
      readonly result: RunResult;
      readonly inputs: readonly string[];
    }
  | { readonly progress: string }
  | { readonly failure: Pick<InputError, 'problem' | 'cure' | 'site'> };

const { model, options } = workerData as { model: CompiledModel; options: RunOptions };
let reply: WorkerReply;
watchReads();
try {
  const recorder = new TextRecorder();
  const load = (): ReturnType<typeof importModel> => importModel(model);
  const show = (progress: string): void => parentPort!.postMessage({ progress });
  const result = await runForPage(await load(), options, recorder, (at) => show(`Running: ${at}`));
  const text = await recorder.complete(quietRun(load, options, show));
  reply = { text, result, inputs: notedInputs() };
} catch (error) {
  const { problem, cure, site } = modelFailure(error, 'outside any thread');
  reply = { failure: { problem, cure, site } };
}
parentPort!.postMessage(reply);
