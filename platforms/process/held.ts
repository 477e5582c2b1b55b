import { timedOut } from '../live/refusals.js';

/** A gate or a permit that this process holds. */
export interface Held {
  /**
   * Under Redis, a number that is greater than any given for this key before. Send it with each
   * write, and have the store refuse a lower one than it has seen. System V needs none.
   */
  readonly fence: number | undefined;
  /** Aborts as soon as it may have been lost: its lease ran out, or the link to the server broke. */
  readonly signal: AbortSignal;
}

/** Takes a gate or a permit, runs `body` and gives it up. If the last two fail, `body`'s failure is thrown. */
export async function holdWhile<Taken extends AsyncDisposable, Result>(
  name: string,
  take: () => Promise<Taken | undefined>,
  body: (held: Taken) => Result | PromiseLike<Result>,
): Promise<Result> {
  const held = await take();
  if (!held) throw timedOut(name);
  let result: Result;
  try {
    result = await body(held);
  } catch (error) {
    await held[Symbol.asyncDispose]().then(undefined, () => {});
    throw error;
  }
  await held[Symbol.asyncDispose]();
  return result;
}
