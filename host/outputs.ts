import type { Bus } from '../streams/bus.js';
import type { InputError } from './input-error.js';
import { PageFile } from './inspector-page.js';
import { OutputFile } from './output-file.js';
import type { OutputPaths } from './output-paths.js';
import { PcapFile } from './pcap-file.js';

/** The output files of one run. */
export class Outputs {
  /** Takes each line of the trace, if any file wants it. */
  readonly trace: ((line: string) => void) | undefined;
  private readonly file: OutputFile | undefined;
  private readonly page: PageFile | undefined;
  private readonly capture: PcapFile | undefined;

  constructor({ trace, html, pcap }: OutputPaths) {
    const file = (this.file = trace && new OutputFile(trace));
    const page = (this.page = html && new PageFile(html));
    this.capture = pcap && new PcapFile(pcap);
    this.trace =
      (file ?? page) &&
      ((line) => {
        file?.writeLine(line);
        page?.add(line);
      });
  }

  readonly listen = (bus: Bus): void => this.capture?.listen(bus);

  get isEmpty(): boolean {
    return !this.trace && !this.capture;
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
