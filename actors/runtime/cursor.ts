import type { CallFrame, Site } from '../../base/site.js';
import type { Request, Step } from './call.js';
import { captureCallPath, captureSite } from './sites.js';

/** Sent to a suspended thread in place of a reply, to learn its line without moving it. */
export const probe: { site: Site | undefined } = { site: undefined };
/** The same, to learn the calls by which it came there. */
export const pathProbe: { path: CallFrame[] } = { path: [] };

/**
 * The iterator of the step at which a thread stands: it yields once, and returns the reply. A thread
 * has one, which is its own result too, so that `yield*` allocates nothing.
 */
export class Cursor implements Request {
  declare readonly isRequest: true;
  done = false;
  value: unknown = undefined;
  /** Set from `yield*` until the reply. */
  step: Step<unknown> | undefined = undefined;
  private isSent = false;

  moveTo(step: Step<unknown>): this {
    this.step = step;
    this.done = this.isSent = false;
    return this;
  }

  next(reply: unknown): this {
    if (!this.isSent) this.isSent = true;
    else if (reply === probe) probe.site = captureSite();
    else if (reply === pathProbe) pathProbe.path = captureCallPath();
    else {
      this.step = undefined;
      this.done = true;
      this.value = reply;
    }
    return this;
  }

  throw(error: unknown): never {
    this.step = undefined;
    throw error;
  }
}
