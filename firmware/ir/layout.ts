import { isPointer, itemsOf } from './syntax.js';

interface Extent {
  readonly size: number;
  readonly align: number;
}

const FLOATS: Readonly<Record<string, number>> = { half: 2, float: 4, double: 8, fp128: 16 };

/** The sizes of a module's types on wasm32. */
export class Layout {
  private readonly bodies = new Map<string, string>();
  private readonly extents = new Map<string, Extent>();

  define(name: string, body: string): void {
    this.bodies.set(name, body);
  }

  /** It is 0 for a type that is not complete. */
  sizeOf(type: string): number {
    return this.extentOf(type).size;
  }

  private extentOf(type: string): Extent {
    if (!this.extents.has(type)) this.extents.set(type, this.measure(type));
    return this.extents.get(type)!;
  }

  private measure(type: string): Extent {
    const scalar = isPointer(type) ? 4 : (FLOATS[type] ?? bytesOfInteger(type));
    if (scalar) return { size: scalar, align: scalar };
    if (this.bodies.has(type)) return this.extentOf(this.bodies.get(type)!);
    const [, length, element] = /^[[<](\d+) x (.*)[\]>]$/.exec(type) ?? [];
    if (element) {
      const { size, align } = this.extentOf(element);
      return { size: Number(length) * size, align };
    }
    const [, packed, fields = ''] = /^(<?)\{(.*)\}>?$/.exec(type) ?? [];
    let [size, align] = [0, 1];
    for (const field of itemsOf(fields).map((each) => this.extentOf(each))) {
      align = packed ? 1 : Math.max(align, field.align);
      size = roundUp(size, packed ? 1 : field.align) + field.size;
    }
    return { size: roundUp(size, align), align };
  }
}

export function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}

function bytesOfInteger(type: string): number | undefined {
  const bits = /^i(\d+)$/.exec(type)?.[1];
  return bits ? 2 ** Math.ceil(Math.log2(Math.ceil(Number(bits) / 8))) : undefined;
}
