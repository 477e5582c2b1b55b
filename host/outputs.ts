import type { Listeners } from '../platforms/simulation/listeners.js';
import type { Bus } from '../streams/bus.js';
import type { InputError } from '../base/input-error.js';
import { PageFile } from './inspector-page.js';
import { OutputFile } from './output-file.js';
import type { OutputPaths } from './output-paths.js';
import { PcapFile } from './pcap-file.js';

/** The output files of one run. */
export class Outputs {
  /** The options through which the trace and the page hear the run. */
  readonly listeners: Pick<Listeners, 'trace' | 'observe'>;
  private readonly file: OutputFile | undefined;
  private readonly page: PageFile | undefined;
  private readonly capture: PcapFile | undefined;

  constructor(paths: OutputPaths) {
    const file = (this.file = paths.trace && new OutputFile(paths.trace));
    const page = (this.page = paths.html && new PageFile(paths.html));
    this.capture = paths.pcap && new PcapFile(paths.pcap);
    const trace = (line: string): void => {
      file?.writeLine(line);
      page?.trace(line);
    };
    this.listeners = (file ?? page) ? { trace, observe: page?.observe } : {};
  }

  readonly listen = (bus: Bus): void => this.capture?.listen(bus);

  get isEmpty(): boolean {
    return !this.listeners.trace && !this.capture;
  }

  /** Completes each file that it can, and gives the reasons for the others. */
  close(): (InputError | undefined)[] {
    return [this.file?.close(), this.capture?.close(), this.page?.close()];
  }

  /** For a run that has no result. */
  abandon(): void {
    this.file?.abandon();
    this.capture?.abandon();
  }
}
