import { resolve } from 'node:path';
import type { Bus } from '../streams/bus.js';
import { ANY_SCRIPT, LineFile } from './files.js';
import { InputError } from './input-error.js';
import { PageFile } from './inspector-page.js';
import { PcapFile } from './pcap-file.js';

/** The files that a run writes, by the flag that names each. */
export interface OutputPaths {
  readonly trace?: string | undefined;
  readonly html?: string | undefined;
  readonly pcap?: string | undefined;
}

const EXAMPLES = {
  trace: 'run.jsonl',
  html: 'run.html',
  pcap: 'run.pcap',
  perfetto: 'run.json',
  csv: 'sweep.csv',
};

type Flag = keyof typeof EXAMPLES;

/** Refuses, before anything runs, an output that would take the place of a script or of another output. */
export function checkOutputs(paths: Partial<Record<Flag, string | undefined>>): void {
  const taken = new Set<string>();
  for (const flag of Object.keys(EXAMPLES) as Flag[]) {
    const path = paths[flag];
    if (path === undefined) continue;
    const isSource = ANY_SCRIPT.test(path);
    if (isSource || taken.has(resolve(path))) {
      throw new InputError(
        `--${flag} would take the place of the ${isSource ? 'source' : 'output'} file ${path}.`,
        `Give --${flag} a file of its own, such as ${EXAMPLES[flag]}.`,
      );
    }
    taken.add(resolve(path));
  }
}

/** The open output files of one run. */
export class Outputs {
  /** Takes each line of the trace, if any file wants it. */
  readonly trace: ((line: string) => void) | undefined;
  private readonly file: LineFile | undefined;
  private readonly page: PageFile | undefined;
  private readonly capture: PcapFile | undefined;

  constructor({ trace, html, pcap }: OutputPaths) {
    const file = (this.file = trace === undefined ? undefined : new LineFile(trace, 'the trace'));
    const page = (this.page = html === undefined ? undefined : new PageFile(html));
    this.capture = pcap === undefined ? undefined : new PcapFile(pcap);
    this.trace =
      (file ?? page) &&
      ((line) => {
        file?.write(line);
        page?.add(line);
      });
  }

  readonly listen = (bus: Bus): void => this.capture?.listen(bus);

  /** The page is written only for a run that came to an end. */
  close(hasEnded: boolean): void {
    this.file?.close();
    this.capture?.close();
    if (hasEnded) this.page?.close();
  }
}
