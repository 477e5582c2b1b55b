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

/** Runs `body`, and then gives up what is held. If both fail, `body`'s failure is thrown. */
export async function leavingAfter<Result>(
  held: AsyncDisposable,
  body: () => Result | PromiseLike<Result>,
): Promise<Result> {
  let result: Result;
  try {
    result = await body();
  } catch (error) {
    await held[Symbol.asyncDispose]().then(undefined, () => {});
    throw error;
  }
  await held[Symbol.asyncDispose]();
  return result;
}
