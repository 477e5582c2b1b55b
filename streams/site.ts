/** A place in the user's source. */
export interface Site {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}
