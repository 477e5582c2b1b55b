import { compileForSearch } from '../checker/compile/compile.js';
import { originsIn } from './compile.js';

export interface PluginOptions {
  /**
   * The files to compile. By default: each of the project's that imports procsync, and those that
   * such a file imports.
   */
  readonly include?: RegExp;
}

/** The little of Vite's that the plugin uses. */
interface PluginContext {
  resolve(source: string, importer: string): Promise<{ readonly id: string } | null>;
  getCombinedSourcemap(): unknown;
}

/** A plugin for Vite, which Vitest takes too. */
export interface VitestPlugin {
  readonly name: string;
  transform(code: string, id: string): Promise<{ code: string; map: string } | undefined>;
}

const SOURCE = /\.[cm]?[jt]sx?$/;
const IMPORTS = /\b(?:from|import)\s*['"]([^'"\n]+)['"]/g;
/** Vitest moves these above all imports, where compiled code cannot run yet. */
const HOISTS = /\bvi\s*\.\s*(mock|hoisted)\s*\(/;

/**
 * Compiles the models that a test imports as `procsync check` does, so that `check()` can read their
 * state and hold for all time.
 *
 * @example
 * export default defineConfig({ plugins: [procsync()] });
 */
export function procsync({ include }: PluginOptions = {}): VitestPlugin {
  const imported = new Set<string>();
  return {
    name: 'procsync',
    async transform(this: PluginContext, code, id) {
      const [file = ''] = id.split('?');
      if (!SOURCE.test(file) || HOISTS.test(code)) return undefined;
      const sources = Array.from(code.matchAll(IMPORTS), ([, source]) => source!);
      const isModel = imported.has(file) || sources.some((each) => /^procsync(\/|$)/.test(each));
      if (include ? !include.test(file) : !isModel || file.includes('/node_modules/'))
        return undefined;
      for (const source of include ? [] : sources.filter((each) => !each.startsWith('procsync')))
        imported.add((await this.resolve(source, id))?.id ?? source);
      try {
        const originOf = originsIn(JSON.stringify(this.getCombinedSourcemap()));
        const compiled = compileForSearch(code, { hooks: 'procsync/compiled', originOf });
        return { code: compiled.code, map: compiled.map.toString() };
      } catch (error) {
        if (error instanceof SyntaxError) return undefined;
        throw error;
      }
    },
  };
}
