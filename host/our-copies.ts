// A model must share our procsync, XState and RxJS, whether or not its folder has its own.
import type { Plugin } from 'esbuild';
import { show } from '../base/errors.js';

/** The compiler's namespace for the three. */
export const OURS = 'package';

/** The command is a bundle, which has its own copy of each of the package's entries. */
const IS_BUNDLED = /\/command\/[^/]+$/.test(import.meta.url);

export function bundledName(entry: string): string {
  return `${entry.replaceAll('/', '.')}.js`;
}

/** Where a model finds a module of one of the three. It throws if there is none. */
export function urlOf(specifier: string): string {
  const url = import.meta.resolve(specifier);
  const isEntry = specifier.startsWith('procsync') && url.endsWith('.js');
  return IS_BUNDLED && isEntry ? new URL(bundledName(specifier), import.meta.url).href : url;
}

/** Each is reached through a module that lists its names, so `require` works and a wrong name does not compile. */
export const ourCopies: Plugin = {
  name: 'our-copies',
  setup(compiler) {
    compiler.onResolve({ filter: /^(procsync|rxjs|xstate)(\/|$)/ }, ({ path }) => ({
      path,
      namespace: OURS,
    }));
    compiler.onResolve({ filter: /./, namespace: OURS }, ({ path }) => ({ path, external: true }));
    compiler.onLoad({ filter: /./, namespace: OURS }, async ({ path }) => {
      try {
        const url = urlOf(path);
        const names = Object.keys((await import(url)) as object).filter((name) =>
          /^[\w$]+$/.test(name),
        );
        return { contents: `export { ${names.join(', ')} } from ${JSON.stringify(url)};` };
      } catch {
        return { errors: [{ text: `there is no module ${show(path)}` }] };
      }
    });
  },
};
