import type { Site } from './site.js';

/** A file or an argument that the user gave cannot be used. The command exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';

  constructor(
    /** What happened. */
    readonly problem: string,
    /** What to do instead. */
    readonly cure: string,
    /** Where, if it is inside a file. */
    readonly site?: Site,
  ) {
    super(`${problem} ${cure}`);
  }
}
