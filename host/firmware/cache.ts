import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Firmware } from '../../firmware/firmware.js';
import { OWN_HEADERS, ownHeaders } from './own-headers.js';
import { digest, Reader, type Observation } from './reader.js';
import { findInstallation } from './toolchain.js';

const MOST_ENTRIES = 200;
const MOST_BYTES = 200 * 2 ** 20;
const ENTRY = /^[\da-f]{32}\.build(\.[\da-f-]{36})?$/;

export interface Build {
  readonly firmware: Firmware;
  /** All that it was made from. */
  readonly observations: readonly Observation[];
}

/**
 * The last build for a request, if all that it read and all that it did not find is as it was, or
 * else a new one. A cache that cannot be read or written only costs time.
 */
export async function cached(
  request: unknown,
  build: (reader: Reader) => Promise<Firmware>,
): Promise<Build> {
  const folder = cacheFolder();
  const file = join(folder, `${digest(JSON.stringify([request, process.cwd(), tools()]))}.build`);
  const last = load(file);
  if (last && new Reader().confirms(last.observations)) {
    attempt(() => fs.utimesSync(file, new Date(), new Date()));
    return last;
  }
  const reader = new Reader();
  const fresh = { firmware: await build(reader), observations: reader.observations };
  if (!reader.isIncomplete) attempt(() => save(folder, file, fresh));
  return fresh;
}

function cacheFolder(): string {
  const { PROCSYNC_CACHE, XDG_CACHE_HOME = '', LOCALAPPDATA } = process.env;
  if (PROCSYNC_CACHE) return PROCSYNC_CACHE;
  if (isAbsolute(XDG_CACHE_HOME)) return join(XDG_CACHE_HOME, 'procsync');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'procsync', 'Cache');
  return join(homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache', 'procsync');
}

/** What a build depends on besides the project. */
function tools(): unknown {
  const { clang, linker, libc } = findInstallation();
  const { version } = createRequire(import.meta.url)('procsync/package.json') as {
    version: string;
  };
  const stamps = [clang, linker, libc, fileURLToPath(import.meta.url)].map((path) => {
    const { size, mtimeMs } = fs.statSync(path);
    return [path, size, mtimeMs];
  });
  const headers = ownHeaders().map((name) => [
    name,
    fs.readFileSync(join(OWN_HEADERS, name), 'utf8'),
  ]);
  return [version, stamps, headers];
}

/** An entry is the digest of its text, on a line, and then the text. */
function load(file: string): Build | undefined {
  return attempt(() => {
    const [sum, text = ''] = fs.readFileSync(file, 'utf8').split('\n');
    return digest(text) === sum ? (JSON.parse(text) as Build) : undefined;
  });
}

function save(folder: string, file: string, build: Build): void {
  const text = JSON.stringify(build);
  const draft = `${file}.${randomUUID()}`;
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  try {
    fs.writeFileSync(draft, `${digest(text)}\n${text}`);
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
  trim(folder);
}

/** Removes the entries that were used longest ago. */
function trim(folder: string): void {
  const entries = fs
    .readdirSync(folder)
    .filter((name) => ENTRY.test(name))
    .flatMap((name) => {
      const stats = fs.statSync(join(folder, name), { throwIfNoEntry: false });
      return stats ? { name, size: stats.size, usedAt: stats.mtimeMs } : [];
    })
    .sort((a, b) => b.usedAt - a.usedAt);
  let total = 0;
  entries.forEach(({ name, size }, index) => {
    total += size;
    if (index >= MOST_ENTRIES || total > MOST_BYTES) fs.rmSync(join(folder, name), { force: true });
  });
}

function attempt<Result>(job: () => Result): Result | undefined {
  try {
    return job();
  } catch {
    return undefined;
  }
}
