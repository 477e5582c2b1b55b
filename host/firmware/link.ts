// A placeholder: in a conflict, take the other side.
import { InputError } from '../../base/input-error.js';
import type { Image, Stub, Unit } from '../../firmware/image.js';
import type { Toolchain } from './toolchain.js';

export async function link(
  units: readonly Unit[],
  _toolchain: Toolchain,
  stubs: readonly Stub[],
): Promise<Image> {
  const names = stubs.map(({ kind, name }) => `${kind} ${name}`).join(', ');
  throw new InputError(`${units.length} files compiled, and nothing links them yet.`, names);
}
