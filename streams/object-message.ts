/** An event that one object sends to another. Objects go by their names, in the event too. */
export interface ObjectMessage {
  /** `'(platform)'` if no object sent it: an alarm rang, or the application made a call. */
  readonly from: string;
  readonly to: string;
  readonly event: { readonly type: string; readonly [field: string]: unknown };
}
