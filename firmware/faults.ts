import { MisuseError, UNCHECKED } from '../base/errors.js';
import type { FindingKind } from '../base/finding-kinds.js';
import { grouped, hex, plural } from '../streams/report/text.js';
import type { Area } from './areas.js';
import { IMAGE_BASE } from './ir/hooks.js';

export type Use = 'read' | 'wrote';

/** What ends a program on a chip, or should. */
export function fault(kind: FindingKind, problem: string, cure: string): MisuseError {
  return new MisuseError(UNCHECKED, problem, cure, kind);
}

/** `around` is what was reserved there, if anything. */
export function wildPointer(address: number, use: Use, around: Area | undefined): MisuseError {
  if (address < IMAGE_BASE) {
    const where = address === 0 ? '' : `, at the offset ${grouped(address)}`;
    return fault(
      'wild-pointer',
      `The code ${use} through a null pointer${where}.`,
      'See that the pointer is set first.',
    );
  }
  if (around) {
    const problem = `The code ${use} ${hex(address)}, which is in a heap but in no block of it.`;
    return fault(
      'use-after-free',
      problem,
      'Use a block only within its size, and only until it is freed.',
    );
  }
  return fault(
    'wild-pointer',
    `The code ${use} ${hex(address)}, where the program has no memory.`,
    'See where the pointer comes from. If the device has memory there, say so with --memory NAME=base:length. A register must be volatile.',
  );
}

export function outOfBounds(
  { start, end, name }: Pick<Area, 'start' | 'end' | 'name'>,
  address: number,
  size: number,
  use: Use | 'used',
): MisuseError {
  return fault(
    'wild-pointer',
    `The code ${use} ${plural(size, 'byte')} at the offset ${grouped((address - start) | 0)} of ${name}, which has ${plural(end - start, 'byte')}.`,
    'Keep the index or the length within it.',
  );
}

export function notAFunction(pointer: number): MisuseError {
  const what = pointer === 0 ? 'a null pointer' : `${hex(pointer >>> 0)}, which is no function`;
  return fault('wild-pointer', `The code called ${what}.`, 'See that the pointer is set first.');
}

export function stackOverflow(size: number): MisuseError {
  return fault(
    'stack-overflow',
    `The code needs more than the ${plural(size, 'byte')} of its stack.`,
    'Give it a larger stackSize, make large locals static, or see that the recursion ends.',
  );
}

export function divisionByZero(): MisuseError {
  return fault('trap', 'The code divided by zero.', 'Test the divisor first.');
}

export function trap(what: string): MisuseError {
  return fault(
    'trap',
    `The code stopped at or after this line: ${what}.`,
    'Look for a bad pointer that was given to the C library, or for a function that returned although it is declared not to.',
  );
}
