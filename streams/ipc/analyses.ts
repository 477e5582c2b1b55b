import type { Analyses } from '../analyses/analyses.js';
import type { Bus } from '../bus.js';

/** Where a processor stands. One that is `late` will boot by itself. */
export type Outlook = 'on' | 'late' | 'held' | 'never' | 'crashed';

export interface IpcAnalysisSettings {
  readonly powerOf: (processor: string) => Outlook;
}

/** The subscribers that a run gains when it first uses IPC. */
export class IpcAnalyses {
  constructor(_bus: Bus, _kernel: Analyses, _settings: IpcAnalysisSettings) {}
}
