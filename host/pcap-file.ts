import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Bus } from '../streams/bus.js';
import { PcapWriter } from '../streams/net/pcap.js';
import { fileError } from './input-error.js';

const FRAMES_AT_ONCE = 500;

/** Writes the frames of every segment to a file as they come. */
export class PcapFile {
  private readonly descriptor: number;
  private readonly pending: Uint8Array[] = [];
  /** A full disk is told at the end: thrown inside a step, it would pass for the model's fault. */
  private failure: unknown = undefined;

  constructor(private readonly path: string) {
    try {
      this.descriptor = openSync(path, 'w');
    } catch (error) {
      throw fileError('write the capture', path, error);
    }
  }

  listen(bus: Bus): void {
    const writer = new PcapWriter((bytes) => {
      if (this.pending.push(bytes) >= FRAMES_AT_ONCE) this.flush();
    });
    bus.on('frame', ({ time, frame }) => writer.add(time, frame));
  }

  close(): void {
    this.flush();
    closeSync(this.descriptor);
    if (this.failure) throw fileError('write the capture', this.path, this.failure);
  }

  private flush(): void {
    try {
      writeFileSync(this.descriptor, Buffer.concat(this.pending.splice(0)));
    } catch (error) {
      this.failure ??= error;
    }
  }
}
