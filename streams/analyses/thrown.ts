import { MisuseError, ModelError, show, StatusError } from '../../base/errors.js';
import type { Problem } from '../finding.js';

/** What it means that `error` escaped a thread. A check of the model's own is no flaw in its form. */
export function explainThrown(
  thread: string,
  error: unknown,
): Pick<Problem, 'kind' | 'id' | 'message' | 'cure'> {
  if (error instanceof StatusError) {
    const message = `${thread} needed a call to succeed, and it gave ${show(error.status)}.`;
    return { kind: 'exception', id: error.status, message, cure: error.cure };
  }
  if (error instanceof MisuseError) {
    return { kind: error.kind, id: error.id, message: error.problem, cure: error.cure };
  }
  if (error instanceof ModelError) {
    return { kind: 'model-error', message: error.problem, cure: error.cure };
  }
  const what = error instanceof Error ? `${error.name}: ${error.message.trimEnd()}` : show(error);
  return {
    kind: 'exception',
    message: `${thread} threw ${what}`,
    cure: 'Fix what made it throw, or catch it in the thread.',
  };
}
