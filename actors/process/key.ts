import { MisuseError, show } from '../../base/errors.js';
import { isWholeIn } from '../runtime/options.js';

/** A key is a 32-bit word, and -1 is TI's mark for none. */
export function checkProcessKey(key: unknown, owner: string): number {
  if (isWholeIn(key, -0x8000_0000, 0xffff_ffff) && (key | 0) !== -1) return key | 0;
  throw new MisuseError(
    'A_invalidKey',
    key === undefined ? `${owner} has no key.` : `${owner} cannot have the key ${show(key)}.`,
    'Give the 32-bit number, other than -1, by which each process names it: { key: 0x1234 }.',
  );
}
