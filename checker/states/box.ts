import type { Code } from './code.js';

/** A variable of the model's that a closure can see change. */
export class Box {
  constructor(
    readonly code: Code,
    /** Empty until the variable's declaration has run. */
    public content: unknown,
  ) {}

  get value(): unknown {
    if (this.content !== EMPTY) return this.content;
    throw new ReferenceError(
      `Cannot access '${this.code.variables[0]!.name}' before initialization`,
    );
  }

  set value(value: unknown) {
    this.content = value;
  }

  /** For the next round of a `for`. */
  copy(): Box {
    return new Box(this.code, this.content);
  }
}

export const EMPTY: unique symbol = Symbol('not initialised');
