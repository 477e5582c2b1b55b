import { callPathOf, captureCallPath } from '../../actors/runtime/sites.js';
import type { CallFrame, Site } from '../../base/site.js';

/** The user's calls that led here, or to the throw of an `error`, the innermost first. */
export function userFrames(error?: unknown): CallFrame[] {
  const frames = error === undefined ? captureCallPath() : callPathOf(error);
  return frames.filter(({ file }) => !file.includes('/node_modules/'));
}

/** The innermost line that is neither procsync's nor another package's. */
export function userSite(error?: unknown): Site | undefined {
  return siteOfFrame(userFrames(error)[0]);
}

export function siteOfFrame(frame: CallFrame | undefined): Site | undefined {
  return frame && { file: frame.file, line: frame.line, column: frame.column };
}
