import type { SystemDefinition } from '../actors/system.js';
import { formatTime } from '../base/time.js';
import { Simulation, type SimulateOptions } from '../platforms/simulation/simulation.js';
import type { RunResult } from '../streams/result.js';
import type { RunAgain, TextRecorder } from './inspector-text.js';
import { muteConsole } from './mute.js';
import { runGuarded } from './simulate.js';

/** Which run of a model. With a token to `replay`, the rest is ignored. */
export interface PageSettings extends Pick<
  SimulateOptions,
  'until' | 'parameters' | 'seed' | 'stepLimit'
> {
  readonly replay?: string | undefined;
}

type Show = (progress: string) => void;

/** Runs a model for a page. `show` is told now and then how far it has got. */
export async function runForPage(
  system: SystemDefinition,
  { replay, ...settings }: PageSettings,
  recorder: TextRecorder,
  show?: Show,
): Promise<RunResult> {
  if (replay !== undefined)
    return (await import('./replay.js')).replayWith(system, replay, {}, recorder.listen);
  const simulation = new Simulation(system, settings);
  const { runtime, clock } = simulation.execution;
  recorder.listen(runtime, simulation.header);
  return runGuarded(simulation, () => {
    const { until } = simulation;
    show?.(`${formatTime(clock.now)}${until === undefined ? '' : ` of ${formatTime(until)}`}`);
  });
}

/** A run after the one that the user asked for, in which the model prints nothing. */
export function quietRun(
  load: () => Promise<SystemDefinition>,
  settings: PageSettings,
  show?: Show,
): RunAgain {
  return async (recorder) => {
    const unmute = muteConsole();
    try {
      await runForPage(await load(), settings, recorder, (progress) =>
        show?.(`Running again, to record what matters: ${progress}`),
      );
    } finally {
      unmute();
    }
  };
}
