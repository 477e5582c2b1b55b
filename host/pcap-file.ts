import type { Bus } from '../streams/bus.js';
import { PcapWriter } from '../streams/net/pcap.js';
import { OutputFile } from './output-file.js';

const FRAMES_AT_ONCE = 500;

/** Writes the frames of every segment to a file as they come. */
export class PcapFile extends OutputFile {
  private readonly pending: Uint8Array[] = [];

  listen(bus: Bus): void {
    const writer = new PcapWriter((bytes) => {
      if (this.pending.push(bytes) >= FRAMES_AT_ONCE) this.flush();
    });
    bus.on('frame', ({ time, frame }) => writer.add(time, frame));
  }

  protected override flush(): void {
    this.write(Buffer.concat(this.pending.splice(0)));
  }
}
