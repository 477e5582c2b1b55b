import remapping from '@jridgewell/remapping';
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping';
import { fileURLToPath } from 'node:url';
import { compileForSearch, type CompileOptions } from '../checker/compile/compile.js';

/** JavaScript, and the source map that leads back from it to the user's files. */
export interface Mapped {
  readonly code: string;
  readonly map: string;
}

/**
 * Lets a search read the state of a module. One that cannot be compiled so is left as it is, and
 * the search then says that it merges less.
 */
export function withReadableState(
  { code, map }: Mapped,
  options: Omit<CompileOptions, 'originOf'>,
): Mapped {
  const originOf = originsIn(map);
  try {
    const compiled = compileForSearch(code, { ...options, originOf });
    return {
      code: compiled.code,
      map: remapping([compiled.map.toString(), map], () => null).toString(),
    };
  } catch (error) {
    if (error instanceof SyntaxError) return { code, map };
    throw error;
  }
}

export function originsIn(map: string): CompileOptions['originOf'] {
  const trace = new TraceMap(map);
  return (line, column) => {
    const origin = originalPositionFor(trace, { line, column });
    if (origin.source === null) return {};
    const { source } = origin;
    return { file: source.startsWith('file:') ? fileURLToPath(source) : source, line: origin.line };
  };
}
