// Runs one model for the inspector. A worker starts clean each time, and can be stopped mid-run.
import { parentPort, workerData } from 'node:worker_threads';
import type { FirmwareOptions } from './firmware/options.js';
import { Simulation } from '../platforms/simulation/simulation.js';
import type { ParameterValues, RunResult } from '../streams/result.js';
import type { Duration } from '../base/time.js';
import type { InputError } from '../base/input-error.js';
import { notedInputs, watchReads } from './inputs.js';
import { TextRecorder, type RunText } from './inspector-text.js';
import { importModel, modelFailure, type CompiledModel } from './load-model.js';
import { runGuarded } from './simulate.js';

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
  | { readonly failure: Pick<InputError, 'problem' | 'cure' | 'site'> };

const { model, options } = workerData as { model: CompiledModel; options: RunOptions };
let reply: WorkerReply;
watchReads();
try {
  const recorder = new TextRecorder();
  const { trace, observe } = recorder;
  const system = await importModel(model);
  const result = runGuarded(new Simulation(system, { ...options, trace, observe }));
  reply = { text: recorder.text, result, inputs: notedInputs() };
} catch (error) {
  const { problem, cure, site } = modelFailure(error, 'outside any thread');
  reply = { failure: { problem, cure, site } };
}
parentPort!.postMessage(reply);
