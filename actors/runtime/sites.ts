import type { Site } from '../../streams/site.js';

interface Frame {
  getFileName(): string | null | undefined;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
}

interface V8Errors {
  stackTraceLimit?: number;
  prepareStackTrace?: ((error: Error, frames: Frame[]) => unknown) | undefined;
}

const FRAME = /(?:^\s*at (?:async )?(?:.*? \()?|@)(.+?):(\d+):(\d+)\)?$/;
const ROOT = pathOf(String(import.meta.url)).replace(/actors\/runtime\/[^/]*$/, '');
const OWN_FOLDERS = /^(machines|streams|actors|checker|config|inspector|host|cli)\//;
const DEEP = 40;
const REMEMBERED = 10_000;

const v8 = Error as unknown as V8Errors;
const sites = new Map<string, Site | undefined>();
const ownFiles = new Map<string, boolean>();

/**
 * The innermost line on the stack that is not procsync's. Formatting a stack through source maps is
 * slow, so it is done once for each place, which V8's raw frames identify.
 */
export function captureSite(): Site | undefined {
  const { prepareStackTrace, stackTraceLimit } = v8;
  try {
    v8.prepareStackTrace = (_, frames) => frames;
    const place = placeWithin(6) ?? placeWithin(DEEP);
    v8.prepareStackTrace = prepareStackTrace;
    if (place !== undefined && sites.has(place)) return sites.get(place);
    v8.stackTraceLimit = DEEP;
    const site = siteOf(new Error('here'));
    if (sites.size === REMEMBERED) sites.clear();
    if (place !== undefined) sites.set(place, site);
    return site;
  } finally {
    v8.prepareStackTrace = prepareStackTrace;
    v8.stackTraceLimit = stackTraceLimit;
  }
}

/** The user's line from which an error was thrown. */
export function siteOf(error: unknown): Site | undefined {
  const stack: unknown = (error as Error | undefined)?.stack;
  if (typeof stack !== 'string') return undefined;
  for (const text of stack.split('\n')) {
    const [, file, line, column] = FRAME.exec(text) ?? [];
    if (file !== undefined && !isOwn(file)) {
      return { file: pathOf(file), line: Number(line), column: Number(column) };
    }
  }
  return undefined;
}

function placeWithin(depth: number): string | undefined {
  v8.stackTraceLimit = depth;
  const frames: unknown = new Error('here').stack;
  if (!Array.isArray(frames)) return undefined;
  for (const frame of frames as Frame[]) {
    const file = frame.getFileName();
    if (file && !isOwn(file)) return `${file}:${frame.getLineNumber()}:${frame.getColumnNumber()}`;
  }
  return undefined;
}

function isOwn(file: string): boolean {
  let answer = ownFiles.get(file);
  if (answer === undefined) {
    const path = pathOf(file);
    answer =
      /^(node:|evalmachine)|\/node_modules\/(rxjs|xstate|commander)\//.test(path) ||
      (path.startsWith(ROOT) && OWN_FOLDERS.test(path.slice(ROOT.length)));
    ownFiles.set(file, answer);
  }
  return answer;
}

function pathOf(file: string): string {
  if (!file.startsWith('file://')) return file.replaceAll('\\', '/');
  return decodeURIComponent(new URL(file).pathname).replace(/^\/(?=[a-z]:)/i, '');
}
