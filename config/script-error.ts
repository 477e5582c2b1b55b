import type { Site } from '../base/site.js';

/** A script, or what the user said about it, cannot be used. */
export class ScriptError extends Error {
  override readonly name: string = 'ScriptError';

  constructor(
    /** What happened. */
    readonly problem: string,
    /** What to do instead. */
    readonly cure: string,
    readonly site?: Site,
  ) {
    super(`${problem} ${cure}`);
  }
}
