import type { Core } from '../../actors/kernel/core.js';

/** A run of bytes of a segment, or of entries of an object, that a step has changed. */
export interface Change {
  readonly within: string | object;
  readonly from: number;
  readonly to: number;
}

/** Shared data that a model's code reaches without a call. Only a copy can show what it did there. */
export interface Watched {
  /** For findings. */
  readonly label: string;
  /** The shared variable that leads to it, if one does. */
  readonly variable?: string;
  /** Its number from `NameTable`. */
  readonly place: number;
  /** The cores that were handed it. */
  readonly holders: Set<Core>;
  /** What has changed since the last call. */
  changes(): Change[];
  /** Gives a function that puts back who holds what. */
  save(): () => void;
}

export function overlap(a: Change, b: Change): boolean {
  return a.within === b.within && a.from < b.to && b.from < a.to;
}
