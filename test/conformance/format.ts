/** One kind of reference case. */
export interface Format<Case = any> {
  /** Whether a parsed line is a case of this kind. */
  recognises(line: object): boolean;
  /** Runs the case through the public API. */
  run(recorded: Case): { actual: unknown; expected: unknown } | { skipped: string };
}
