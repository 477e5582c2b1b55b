import { STACK_DEPTH } from '../../base/errors.js';
import type { CallFrame, Site } from '../../base/site.js';

interface CallSite {
  getFileName(): string | null | undefined;
  getFunctionName(): string | null;
  getLineNumber(): number | null;
  getColumnNumber(): number | null;
}

interface V8Errors {
  stackTraceLimit?: number;
  prepareStackTrace?: ((error: Error, frames: CallSite[]) => unknown) | undefined;
}

/** Only a line that ends in a bracket names a function. In another, ` (` is part of a folder's name. */
const FRAME = /(?:^\s*at (?:async )?(?:.*? \((?=.*\)$))?|@)(.+?):(\d+):(\d+)\)?$/;
/** The function of a frame, without V8's guess at its receiver. */
const FUNCTION = /^\s*at (?:async )?(?:[^\s(]+\.)?([^\s.<(]+) (?:\[as [^\]]*\] )?\(.*\)$/;
const RESUMPTION = /\.(?:next|throw) \(<anonymous>\)$/;
const THREAD = /^\s*at ThreadActor\./;
const ROOT = pathOf(String(import.meta.url)).replace(/(actors\/runtime|command)\/[^/]*$/, '');
const OWN_FOLDERS =
  /^(base|machines|streams|actors|platforms|checker|config|firmware|inspector|host|cli|command)\//;
/** As a rule, a call is fewer frames than this from the user's line. */
const SHALLOW = 10;
const REMEMBERED = 10_000;

const v8 = Error as unknown as V8Errors;
const sites = new Map<string, Site | undefined>();
const paths = new Map<string, CallFrame[]>();
const ownFiles = new Map<string, boolean>();
let given: Site | undefined;

/** Gives what `declare` makes a line that is on no stack, such as that of a script. */
export function atSite<Result>(site: Site | undefined, declare: () => Result): Result {
  const outer = given;
  given = site;
  try {
    return declare();
  } finally {
    given = outer;
  }
}

/** The innermost line on the stack that is not procsync's. */
export function captureSite(): Site | undefined {
  if (given) return given;
  const place = placeWithin(SHALLOW, 1) || placeWithin(STACK_DEPTH, 1);
  return once(sites, place, siteOf);
}

/** The user's line from which an error was thrown. */
export function siteOf(error: unknown): Site | undefined {
  for (const text of linesOf(error)) {
    const site = userSiteOf(text);
    if (site) return site;
  }
  return undefined;
}

/** The calls by which the running thread came here, the innermost first. */
export function captureCallPath(): CallFrame[] {
  return [...once(paths, placeWithin(STACK_DEPTH, Infinity), callPathOf)];
}

/** The calls by which a thread came to throw. The frames of whoever resumed it are left out. */
export function callPathOf(error: unknown): CallFrame[] {
  const lines = linesOf(error);
  const end = lines.findIndex((text, i) => RESUMPTION.test(text) && THREAD.test(lines[i + 1]!));
  return lines.slice(0, end < 0 ? undefined : end).flatMap((text) => {
    const site = userSiteOf(text);
    const name = FUNCTION.exec(text)?.[1];
    return site ? [{ ...site, ...(name !== undefined && { function: name }) }] : [];
  });
}

function linesOf(error: unknown): string[] {
  const stack: unknown = (error as Error | undefined)?.stack;
  return typeof stack === 'string' ? stack.split('\n') : [];
}

function userSiteOf(text: string): Site | undefined {
  const [, file, line, column] = FRAME.exec(text) ?? [];
  if (file === undefined || isOwn(file)) return undefined;
  return { file: pathOf(file), line: Number(line), column: Number(column) };
}

/** Formatting a stack through source maps is slow, so it is read once for each `place`. */
function once<Read>(known: Map<string, Read>, place: string, read: (error: Error) => Read): Read {
  if (known.has(place)) return known.get(place)!;
  const { stackTraceLimit } = v8;
  v8.stackTraceLimit = STACK_DEPTH;
  const error = new Error('here');
  v8.stackTraceLimit = stackTraceLimit;
  const result = read(error);
  if (known.size === REMEMBERED) known.clear();
  if (place !== '') known.set(place, result);
  return result;
}

/** Names the `most` innermost of the user's frames by V8's raw ones. It is empty where there are none. */
function placeWithin(depth: number, most: number): string {
  const { prepareStackTrace, stackTraceLimit } = v8;
  let frames: unknown;
  try {
    v8.prepareStackTrace = (_, raw) => raw;
    v8.stackTraceLimit = depth;
    frames = new Error('here').stack;
  } finally {
    v8.prepareStackTrace = prepareStackTrace;
    v8.stackTraceLimit = stackTraceLimit;
  }
  let [place, found] = ['', 0];
  for (const frame of Array.isArray(frames) ? (frames as CallSite[]) : []) {
    const file = frame.getFileName();
    if (!file || isOwn(file)) continue;
    place += `${file}:${frame.getLineNumber()}:${frame.getColumnNumber()}`;
    if (++found === most) break;
    place += ` ${frame.getFunctionName()}
`;
  }
  return place;
}

function isOwn(file: string): boolean {
  let answer = ownFiles.get(file);
  if (answer === undefined) {
    const path = pathOf(file);
    answer =
      /^(node:|procsync:|evalmachine)|\/node_modules\/(rxjs|xstate|commander)\//.test(path) ||
      (path.startsWith(ROOT) && OWN_FOLDERS.test(path.slice(ROOT.length)));
    ownFiles.set(file, answer);
  }
  return answer;
}

/** One spelling for a file, whether a frame gives its URL or its path: `C:/a b/c.ts`, `//server/a.ts`. */
function pathOf(file: string): string {
  if (!file.startsWith('file://')) return file.replaceAll('\\', '/');
  const { host, pathname } = new URL(file);
  return (host && `//${host}`) + decodeURIComponent(pathname).replace(/^\/(?=[a-z]:)/i, '');
}
