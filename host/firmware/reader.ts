import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, type Dirent } from 'node:fs';
import { dirname, join, parse, sep } from 'node:path';
import { InputError } from '../../base/input-error.js';
import { fileError } from '../file-error.js';
import { noteInput } from '../inputs.js';

const MOST_MEGABYTES = 16;
const MOST_MEGABYTES_IN_ALL = 128;

export interface Listing {
  readonly files: readonly string[];
  readonly folders: readonly string[];
}

/** A question about the file system, and its answer. */
export type Observation = readonly [kind: 'read' | 'list' | 'find', path: string, answer: string];

/** What a build can take from a folder. Other files come and go without changing it. */
const RELEVANT = /\.(c|h|inc|cfg|tcf|tci|xs|cc|cpp|cxx|asm|s|sa|syscfg|c?project|exclude)$/i;

/** All that a build learns of the user's files goes through one, so a cache can tell if it still holds. */
export class Reader {
  /** The build read something else too. */
  isIncomplete = false;
  private readonly seen = new Map<string, Observation>();
  private readonly contents = new Map<string, Buffer>();
  private readonly entries = new Map<string, Dirent[]>();
  private size = 0;

  get observations(): Observation[] {
    return [...this.seen.values()];
  }

  /** `what` is "the source". */
  read(path: string, what: string): Buffer {
    const known = this.contents.get(path);
    if (known) return known;
    const bytes = readPlain(path, what);
    if ((this.size += bytes.length) > MOST_MEGABYTES_IN_ALL * 2 ** 20) {
      throw new InputError(
        `The project has more than ${MOST_MEGABYTES_IN_ALL} MB of source, which is the limit.`,
        "Give one program's folder, or leave parts out with --exclude.",
      );
    }
    this.contents.set(path, bytes);
    this.note('read', path, digest(bytes));
    return bytes;
  }

  /** A link to a folder is not followed, since it may lead back. */
  list(folder: string): Listing {
    const entries = this.entriesOf(folder);
    const namesOf = (test: (entry: Dirent) => boolean): string[] =>
      entries.flatMap((entry) => (test(entry) ? entry.name : [])).sort();
    const files = namesOf(
      (entry) =>
        RELEVANT.test(entry.name) &&
        (entry.isFile() || kindOf(join(folder, entry.name)) === 'file'),
    );
    const folders = namesOf((entry) => entry.isDirectory());
    this.note('list', folder, digest(JSON.stringify([files, folders])));
    return { files, folders };
  }

  /** The file or folder that an absolute path means, as Windows would find it. */
  find(path: string): Found | undefined {
    const spelt = this.inAnyCase(path);
    const kind = spelt === undefined ? undefined : kindOf(spelt);
    this.note('find', path, kind ? `${kind} ${spelt}` : '');
    return kind && { path: spelt!, kind };
  }

  /** Whether the file system would give the same answers now. */
  confirms(observations: readonly Observation[]): boolean {
    return observations.every(([kind, path, answer]) => {
      try {
        if (kind === 'read') this.read(path, 'the file');
        else this[kind](path);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
      return this.seen.get(`${kind} ${path}`)?.[2] === answer;
    });
  }

  private note(...observation: Observation): void {
    this.seen.set(`${observation[0]} ${observation[1]}`, observation);
  }

  private inAnyCase(path: string): string | undefined {
    if (path === parse(path).root || kindOf(path)) return path;
    const folder = path.length < 4096 ? this.inAnyCase(dirname(path)) : undefined;
    if (folder === undefined) return undefined;
    const wanted = path.slice(path.lastIndexOf(sep) + 1).toLowerCase();
    const entry = this.entriesOf(folder).find(({ name }) => name.toLowerCase() === wanted);
    return entry && join(folder, entry.name);
  }

  private entriesOf(folder: string): Dirent[] {
    if (!this.entries.has(folder)) {
      try {
        this.entries.set(folder, readdirSync(folder, { withFileTypes: true }));
      } catch {
        this.entries.set(folder, []);
      }
    }
    return this.entries.get(folder)!;
  }
}

export interface Found {
  readonly path: string;
  readonly kind: 'file' | 'folder';
}

export function digest(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 32);
}

/** A device or a pipe is neither. */
function kindOf(path: string): Found['kind'] | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : undefined;
  } catch {
    return undefined;
  }
}

function readPlain(path: string, what: string): Buffer {
  noteInput(path);
  try {
    const stats = statSync(path);
    if (!stats.isFile())
      throw new InputError(`Cannot read ${what} ${path}: it is not a plain file.`, 'Give a file.');
    if (stats.size <= MOST_MEGABYTES * 2 ** 20) return readFileSync(path);
    throw new InputError(
      `${path} is larger than ${MOST_MEGABYTES} MB, the limit for a file of C.`,
      'Leave it out with --exclude.',
    );
  } catch (error) {
    throw error instanceof InputError ? error : fileError(`read ${what}`, path, error);
  }
}
