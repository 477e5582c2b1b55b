import type { Listeners } from '../platforms/simulation/listeners.js';
import type { Runtime } from '../actors/runtime/runtime.js';
import type { RunHeader } from '../streams/trace/format.js';
import type { InputError } from '../base/input-error.js';
import type { RunAgain } from './inspector-text.js';
import { OutputFile } from './output-file.js';
import type { OutputPaths } from './output-paths.js';
import { PageFile } from './page-file.js';
import { PcapFile } from './pcap-file.js';

/** The output files of one run. */
export class Outputs {
  /** The option through which the trace hears the run. */
  readonly listeners: Pick<Listeners, 'trace'>;
  private readonly file: OutputFile | undefined;
  private readonly page: PageFile | undefined;
  private readonly capture: PcapFile | undefined;

  constructor(paths: OutputPaths) {
    const file = (this.file = paths.trace && new OutputFile(paths.trace));
    this.page = paths.html && new PageFile(paths.html);
    this.capture = paths.pcap && new PcapFile(paths.pcap);
    this.listeners = file ? { trace: (line) => file.writeLine(line) } : {};
  }

  readonly listen = (run: Runtime, header: RunHeader): void => {
    this.capture?.listen(run.bus);
    this.page?.listen(run, header);
  };

  get isEmpty(): boolean {
    return !this.file && !this.page && !this.capture;
  }

  /** Completes each file that it can, and gives the reasons for the others. */
  async close(runAgain: RunAgain): Promise<(InputError | undefined)[]> {
    return [this.file?.close(), this.capture?.close(), await this.page?.close(runAgain)];
  }

  /** For a run that has no result. */
  abandon(): void {
    this.file?.abandon();
    this.capture?.abandon();
  }
}
