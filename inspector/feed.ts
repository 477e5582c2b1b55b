import type { Site } from '../base/site.js';

/** The text of the source files that a trace names, by their path in it. */
export type Sources = Readonly<Record<string, string>>;

/** The file that a run comes from: one that the server follows, or one that was dropped on the page. */
export interface Origin {
  readonly kind: 'model' | 'trace' | 'dropped';
  readonly name: string;
}

/** What the server tells the page, as JSON over a WebSocket. */
export type FeedMessage =
  /** A model is being run. What is shown stays until its trace begins. */
  | { readonly type: 'running'; readonly progress?: string | undefined }
  /** A trace begins. A live one is shown as it grows. */
  | { readonly type: 'begin'; readonly isLive: boolean; readonly origin?: Origin }
  /** More of the trace, and of the message log if the run has one. */
  | { readonly type: 'text'; readonly text: string; readonly messages?: string | undefined }
  | { readonly type: 'sources'; readonly sources: Sources }
  | { readonly type: 'end'; readonly warning?: string | undefined }
  /** There is no new trace, because the file cannot be read or the model does not load. */
  | { readonly type: 'failure'; readonly message: string; readonly site?: Site | undefined };

export const FEED_PATH = '/feed';

/** What a page that is fed by its application posts to it, once it is listening. */
export const READY = 'procsync inspector is ready';
