import type { Site } from '../base/site.js';

/** A file or an argument that the user gave cannot be used. The command exits with status 2. */
export class InputError extends Error {
  override readonly name: string = 'InputError';

  constructor(
    /** What happened. */
    readonly problem: string,
    /** What to do instead. */
    readonly cure: string,
    /** Where, if it is inside a file. */
    readonly site?: Site,
  ) {
    super(`${problem} ${cure}`);
  }
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  ENOTDIR: 'there is no such folder',
  EEXIST: 'a file has that name',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
};

/** Words a failure of the file system. `action` is "read the model". */
export function fileError(action: string, path: string, error: unknown): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(
    `Cannot ${action} ${path}: ${REASONS[code] ?? message}.`,
    'Check the path.',
  );
}
