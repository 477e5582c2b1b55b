import type { Shape } from './image.js';

/** The part of a variable that an access is to: `.slots[2].length`. */
export interface Part {
  readonly path: string;
  readonly kind: Shape['kind'] | undefined;
}

export function partAt(
  shapes: readonly Shape[],
  index: number | undefined,
  offset: number,
  size: number,
): Part {
  const shape = shapes[index ?? -1];
  const within = (step: string, inner: number, start: number): Part => {
    const { path, kind } = partAt(shapes, inner, offset - start, size);
    return { path: step + path, kind };
  };
  if (shape?.kind === 'array') {
    const stride = shapes[shape.element]!.size;
    const at = Math.floor(offset / stride);
    if (offset + size <= (at + 1) * stride) return within(`[${at}]`, shape.element, at * stride);
  } else if (shape?.kind === 'struct') {
    const fields = shape.fields.filter(
      ([, start, inner]) => start <= offset && offset + size <= start + shapes[inner]!.size,
    );
    const [name, start, inner] =
      fields.find(([, , each]) => shapes[each]!.size === size) ?? fields[0] ?? [];
    if (name !== undefined) return within(name && `.${name}`, inner!, start!);
  }
  return {
    path: offset === 0 ? '' : `+${offset}`,
    kind: shape?.size === size ? shape.kind : undefined,
  };
}

/** The largest part that begins at `offset`, though of an array it is an element. */
export function pathTo(
  shapes: readonly Shape[],
  index: number | undefined,
  offset: number,
): string | undefined {
  const shape = shapes[index ?? -1];
  const within = (step: string, inner: number, start: number): string | undefined => {
    const path = pathTo(shapes, inner, offset - start);
    return path === undefined ? undefined : step + path;
  };
  if (shape?.kind === 'array') {
    const stride = shapes[shape.element]!.size;
    const at = Math.floor(offset / stride);
    return within(`[${at}]`, shape.element, at * stride);
  }
  if (offset === 0) return '';
  if (shape?.kind !== 'struct') return undefined;
  const [name, start, inner] = shape.fields.findLast(([, each]) => each <= offset) ?? [];
  return name === undefined ? undefined : within(name && `.${name}`, inner!, start!);
}

const scratch = new DataView(new ArrayBuffer(8));
const scratchBytes = new Uint8Array(scratch.buffer);

/** What up to 8 bytes mean as a value of that kind. A long integer is a `bigint`. */
export function valueOf(bytes: Uint8Array, kind?: Part['kind']): number | bigint {
  const { length } = bytes;
  scratchBytes.fill(0).set(bytes);
  if (kind === 'float')
    return length === 4 ? scratch.getFloat32(0, true) : scratch.getFloat64(0, true);
  if (length > 4)
    return kind === 'signed' ? scratch.getBigInt64(0, true) : scratch.getBigUint64(0, true);
  const spare = 32 - 8 * length;
  return kind === 'signed'
    ? (scratch.getInt32(0, true) << spare) >> spare
    : scratch.getUint32(0, true);
}

export function bytesOf(value: number | bigint, size: number, kind?: Part['kind']): Uint8Array {
  if (typeof value === 'bigint') scratch.setBigInt64(0, value, true);
  else if (kind !== 'float') scratch.setInt32(0, value, true);
  else if (size === 4) scratch.setFloat32(0, value, true);
  else scratch.setFloat64(0, value, true);
  return scratchBytes.slice(0, size);
}
