import type { Dependencies } from '../../base/store.js';

/**
 * What a model has been seen to depend on. A search leaves all else out of its states, and so must
 * start again whenever this grows.
 */
export class Assumptions implements Dependencies {
  private readonly reasons = new Map<string, string | undefined>();

  get size(): number {
    return this.reasons.size;
  }

  has(what: string): boolean {
    return this.reasons.has(what);
  }

  add(what: string, why?: string): void {
    if (!this.reasons.has(what)) this.reasons.set(what, why);
  }

  why(what: string): string | undefined {
    return this.reasons.get(what);
  }
}
