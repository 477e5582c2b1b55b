/** What a scenario uses in place of the outside world. */
export interface ScenarioTools {
  /**
   * A promise that the search completes, in every order against the others and against timers.
   * `effect` runs at that moment. It gives the value, or rejects the promise by throwing.
   *
   * @example
   * const row = await io('read', () => table.get(key));
   */
  readonly io: <Value = void>(
    label: string,
    effect?: () => Value | PromiseLike<Value>,
  ) => Promise<Value>;
  /**
   * Gives one of `values`. The search tries each.
   *
   * @example
   * if (choose([false, true])) throw new Error('The server is down.');
   */
  readonly choose: <const Value>(values: readonly Value[]) => Value;
}

/** It runs once for each schedule, so it makes all of its state afresh. */
export type Scenario = (tools: ScenarioTools) => unknown;
