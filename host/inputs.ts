// The files that this thread has read, so that no output takes the place of one.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const inputs = new Set<string>();
let isWatching = false;

export function noteInput(path: string): void {
  inputs.add(resolve(path));
}

export function notedInputs(): string[] {
  return [...inputs];
}

/**
 * Notes each file that is read through `node:fs` from here on, which is how `require` and `import()`
 * read too. The compiler cannot see a name that a model computes.
 */
export function watchReads(): void {
  if (isWatching) return;
  isWatching = true;
  const always = (): boolean => true;
  const unlessWriting = (flags: unknown): boolean => !/^[wa]/.test(String(flags));
  watch(fs, 'readFileSync', always);
  watch(fs, 'readFile', always);
  watch(fs.promises, 'readFile', always);
  watch(fs, 'openSync', unlessWriting);
  watch(fs, 'open', unlessWriting);
  watch(fs.promises, 'open', unlessWriting);
  syncBuiltinESMExports();
}

function watch<Name extends string>(
  module: Record<NoInfer<Name>, (...args: never[]) => unknown>,
  name: Name,
  isRead: (flags: unknown) => boolean,
): void {
  module[name] = new Proxy(module[name], {
    apply(original, self, args: unknown[]): unknown {
      const [file, flags] = args;
      const path = file instanceof URL && file.protocol === 'file:' ? fileURLToPath(file) : file;
      if ((typeof path === 'string' || path instanceof Buffer) && isRead(flags)) {
        noteInput(String(path));
      }
      return Reflect.apply(original, self, args);
    },
  });
}
