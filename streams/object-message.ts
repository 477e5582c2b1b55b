import { toPlain } from './trace/plain.js';

/** An event that one object sends to another. Objects go by their names, in the event too. */
export interface ObjectMessage {
  /** `'(platform)'` if no object sent it: an alarm rang, or the application made a call. */
  readonly from: string;
  readonly to: string;
  readonly event: { readonly type: string; readonly [field: string]: unknown };
}

/** The sender of what no object sent. */
export const PLATFORM = '(platform)';

/** A copy that JSON can hold, and that later changes to the model's data do not reach. */
export function plainMessage({ from, to, event }: ObjectMessage): ObjectMessage {
  return { from, to, event: toPlain(event) as ObjectMessage['event'] };
}
