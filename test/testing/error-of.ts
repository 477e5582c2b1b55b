import type { ConformanceError } from 'procsync/testing';

export async function errorOf(checking: Promise<unknown>): Promise<ConformanceError> {
  const outcome = await checking.then(
    () => undefined,
    (error) => error,
  );
  if (outcome?.name === 'ConformanceError') return outcome;
  throw outcome ?? new Error('The check passed.');
}
