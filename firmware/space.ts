import { ModelError } from '../base/errors.js';
import type { Store } from '../base/store.js';
import { grouped } from '../streams/report/text.js';
import { Areas, type Area } from './areas.js';
import { outOfBounds, wildPointer, type Use } from './faults.js';
import type { Instance } from './instance.js';
import { IMAGE_BASE } from './ir/hooks.js';
import type { LinkedImage } from './linked.js';
import { Pages } from './pages.js';

/** Past this the addresses of TI's shared memories and registers begin. */
const MOST_BYTES = 0x3000_0000;

/** A core's own memory in one run, and which of its addresses are valid. */
export class Space {
  readonly linked: LinkedImage;
  private readonly pages: Pages;
  private readonly linkedAreas: Areas;
  private readonly library: Area;
  /** The heaps and the stacks, and what is valid within them. */
  private reserved = new Areas();
  private opened = new Areas();
  private latest: Area | undefined = undefined;

  constructor(instance: Instance, store: Store | undefined, core: string) {
    const linked = (this.linked = instance.linked);
    this.pages = new Pages(instance, store, `memory of ${core}`);
    this.linkedAreas = new Areas(linked.areas);
    this.library = areaOf(IMAGE_BASE, linked.end - IMAGE_BASE, 'library', 'the C library');
    store?.keep({
      save: () => {
        const { reserved, opened } = this;
        return () => void Object.assign(this, { reserved, opened, latest: undefined });
      },
      describe: () => {
        const { reserved, opened } = this;
        return [`areas of ${core}`, reserved.high, reserved.low, opened.high, opened.low];
      },
    });
  }

  /** With this run's memory in it. */
  get instance(): Instance {
    return this.pages.enter();
  }

  /** The area that has all of these bytes. None if the first lies in no area. */
  find(address: number, size: number, use: Use): Area | undefined {
    let area = this.latest;
    if (area === undefined || address < area.start || address >= area.end) {
      const isLinked = address < this.library.end;
      area = (isLinked ? this.linkedAreas : this.opened).at(address);
      if (area === undefined) return isLinked && address >= IMAGE_BASE ? this.library : undefined;
      this.latest = area;
    }
    if (address + size > area.end) throw outOfBounds(area, address, size, use);
    return area;
  }

  require(address: number, size: number, use: Use): Area {
    const area = this.find(address, size, use);
    if (!area) throw this.wild(address, use);
    return area;
  }

  wild(address: number, use: Use): Error {
    return wildPointer(address, use, this.reserved.at(address));
  }

  isReserved(address: number): boolean {
    return this.reserved.at(address) !== undefined;
  }

  bytes(address: number, size: number): Uint8Array {
    return this.instance.bytes.slice(address, address + size);
  }

  setBytes(address: number, bytes: Uint8Array): void {
    const { instance } = this;
    instance.bytes.set(bytes, address);
    instance.touch(address, address + bytes.length);
  }

  /** How many bytes the text at an address has, with its 0; or how many the area has left. */
  textSize(address: number): number {
    const { end } = this.require(address, 1, 'read');
    return this.instance.bytes.subarray(address, end).indexOf(0) + 1 || end - address;
  }

  reserve(size: number, align: number): number {
    const start = this.reserved.roomFor(size, Math.max(16, align), this.linked.end);
    if (start + size > MOST_BYTES) {
      throw new ModelError(
        `A core's variables, heaps and stacks come to more than ${grouped(MOST_BYTES / 2 ** 20)} MB.`,
        'Make the largest heap smaller.',
      );
    }
    this.reserved = this.reserved.with(areaOf(start, size, 'reserved', ''));
    return start;
  }

  release(address: number): void {
    const area = this.reserved.at(address);
    if (!area) return;
    for (const { start } of this.opened.list)
      if (start >= area.start && start < area.end) this.close(start);
    this.reserved = this.reserved.without(area);
  }

  open(address: number, size: number, kind: 'block' | 'stack', name: string): void {
    if (!this.isReserved(address) || this.opened.at(address) || size === 0) return;
    this.instance.reach(address + size);
    this.opened = this.opened.with(areaOf(address, size, kind, name));
  }

  /** What it held is wiped, so that it does not tell one state from another. */
  close(address: number): void {
    const area = this.opened.at(address);
    if (area?.start !== address) return;
    this.instance.bytes.fill(0, area.start, area.end);
    this.instance.touch(area.start, area.end);
    [this.opened, this.latest] = [this.opened.without(area), undefined];
  }
}

function areaOf(start: number, size: number, kind: Area['kind'], name: string): Area {
  return { start, end: start + size, kind, name, variable: undefined };
}
