/** A place in the user's source. */
export interface Site {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A line of a call path, with the name of the function that it is in, if that has one. */
export interface CallFrame extends Site {
  readonly function?: string;
}
