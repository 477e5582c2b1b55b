import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type BuildFailure, type Loader, type Message, type Plugin } from 'esbuild';
import { isFirmware, type FirmwareOptions } from './firmware/options.js';
import { siteOf } from '../actors/runtime/sites.js';
import { isSystemDefinition, type SystemDefinition } from '../actors/system.js';
import { ModelError, show, STACK_DEPTH } from '../base/errors.js';
import type { Mapped } from './compile.js';
import { readText } from './files.js';
import { InputError } from '../base/input-error.js';
import { noteInput } from './inputs.js';
import { ourCopies, OURS, urlOf } from './our-copies.js';

/** A model as one JavaScript module, and the files that it was made from. */
export interface CompiledModel {
  readonly path: string;
  readonly code: string;
  readonly files: readonly string[];
}

export const SOURCE = /\.[cm]?[jt]s$/i;
const OTHER_TEXT = /\.(json|txt|[jt]sx)$/;
/** The compiler reads these in the folder of each file, and in those above it. */
const PROJECT_FILES = ['package.json', 'tsconfig.json', 'jsconfig.json'];
const RELATIVE_IMPORT = /\bfrom\s*['"](\.[^'"\n]+)['"]/g;
const WRAPPER = '<stdin>';
const EXPORT_IT = "End it with: export default defineSystem({ name: '…' }, (system) => { … }).";

/** Loads a `.c` file or a folder of them, with the command's flags for C. */
export function loadModel(file: string | URL, firmware: FirmwareOptions): Promise<SystemDefinition>;
/** Loads a model as the commands do, for a test runner that reads no TypeScript; or a program in C. */
export function loadModel(file: string | URL): Promise<SystemDefinition>;
export async function loadModel(
  file: string | URL,
  firmware?: FirmwareOptions,
): Promise<SystemDefinition> {
  const path = file instanceof URL ? fileURLToPath(file) : file;
  return importModel(await compileModel(path, { isForSearch: true, firmware }));
}

interface CompileOptions {
  /** Adds what lets a search read the model's state. */
  readonly isForSearch?: boolean;
  readonly firmware?: FirmwareOptions | undefined;
}

export async function compileModel(
  path: string,
  { isForSearch = false, firmware = {} }: CompileOptions = {},
): Promise<CompiledModel> {
  if (!isFirmware(path)) return bundle(path, 'model', isForSearch);
  const { firmwareModule } = await import('./firmware/model.js');
  const { code, board, files } = await firmwareModule(path, firmware);
  if (board === undefined) return { path, code, files };
  const bundled = await bundle(board, 'board file', isForSearch, code);
  return { path, code: bundled.code, files: [...files, ...bundled.files] };
}

/** Bundles a file, or else the source of a `wrapper` that imports it. */
async function bundle(
  path: string,
  what: 'model' | 'board file',
  isForSearch: boolean,
  wrapper?: string,
): Promise<CompiledModel> {
  readText(path, `the ${what}`);
  if (!SOURCE.test(path)) {
    const orC = what === 'model' ? ', or a .c file or a folder of them' : '';
    throw new InputError(`${path} is not a ${what}.`, `Give a .ts or .js file${orC}.`);
  }
  const entry = resolve(path);
  const url = JSON.stringify(pathToFileURL(entry).href);
  try {
    const { outputFiles, metafile } = await build({
      ...(wrapper === undefined
        ? { entryPoints: [entry] }
        : { stdin: { contents: wrapper, resolveDir: dirname(entry) }, external: ['file:*'] }),
      absWorkingDir: dirname(entry),
      outfile: join(dirname(entry), 'model.mjs'),
      write: false,
      bundle: true,
      metafile: true,
      format: 'esm',
      platform: 'node',
      target: `node${process.versions.node}`,
      sourcemap: 'external',
      sourceRoot: `${pathToFileURL(dirname(entry)).href}/`,
      sourcesContent: false,
      logLevel: 'silent',
      define: { 'import.meta.url': url },
      banner: {
        js: `const require = process.getBuiltinModule('node:module').createRequire(${url});`,
      },
      plugins: [ourCopies, userFiles],
    });
    const files = Object.keys(metafile.inputs)
      .filter((file) => !file.startsWith(`${OURS}:`) && file !== WRAPPER)
      .map((file) => resolve(dirname(entry), file));
    const [map, code] = outputFiles.map(({ text }) => text) as [string, string];
    const module = isForSearch ? await forSearch({ code, map }) : { code, map };
    const inline = `data:application/json;base64,${Buffer.from(module.map).toString('base64')}`;
    return { path, code: `${module.code}//# sourceMappingURL=${inline}\n`, files };
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    if (first.location?.file === WRAPPER)
      throw new InputError(`${path} has no default export.`, 'Export the board as its default.');
    const { file, line = 1, column = 0 } = first.location ?? { file: entry };
    const site = { file: resolve(dirname(entry), file), line, column: column + 1 };
    const problem = `The ${what} does not compile: ${first.text.replace(`"${OURS}:`, '"')}.`;
    throw new InputError(problem, cureFor(first), site);
  }
}

async function forSearch(module: Mapped): Promise<Mapped> {
  const { withReadableState } = await import('./compile.js');
  const ownFolder = new URL('.', urlOf('procsync')).href;
  return withReadableState(module, { hooks: urlOf('procsync/compiled'), ownFolder });
}

function cureFor({ text, notes }: Message): string {
  if (text.startsWith('"await"')) return 'A thread waits with yield*, not await.';
  if (text.includes('"\\x00"')) return 'Save it as UTF-8, or as UTF-16 with a byte order mark.';
  if (text.includes('"yield"')) {
    return 'yield* works only directly inside function* () { … }. Add the star, and use no arrow.';
  }
  return notes.find((note) => note.text.startsWith('Did you mean'))?.text ?? 'Fix that line.';
}

export async function importModel({ path, code }: CompiledModel): Promise<SystemDefinition> {
  const folder = mkdtempSync(join(tmpdir(), 'procsync-'));
  let exports: Record<string, unknown>;
  try {
    writeFileSync(join(folder, 'model.mjs'), code);
    process.setSourceMapsEnabled(true);
    Error.stackTraceLimit = Math.max(Error.stackTraceLimit, STACK_DEPTH);
    exports = await unlessStuck(import(pathToFileURL(join(folder, 'model.mjs')).href));
  } catch (error) {
    throw modelFailure(error, 'while it was loaded');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
  if (isSystemDefinition(exports.default)) return exports.default;
  if ('default' in exports) {
    const problem = `The default export of ${path} is ${show(exports.default)}, not a system.`;
    throw new InputError(problem, EXPORT_IT);
  }
  const named = Object.keys(exports).find((name) => isSystemDefinition(exports[name]));
  throw new InputError(
    `${path} has no default export.`,
    named ? `Add: export default ${named};` : EXPORT_IT,
  );
}

/** Node would otherwise exit without a word once nothing is left to wait for. */
async function unlessStuck<Result>(loading: Promise<Result>): Promise<Result> {
  let giveUp!: () => void;
  const stuck = new Promise<never>((_, reject) => {
    const problem = 'The model awaits something at its top level that never comes.';
    giveUp = () => reject(new InputError(problem, 'Remove that await, or see that it ends.'));
  });
  process.once('beforeExit', giveUp);
  try {
    return await Promise.race([loading, stuck]);
  } finally {
    process.off('beforeExit', giveUp);
  }
}

/**
 * Call it straight after a run. RxJS holds back a subscriber's exception until its next timer, and
 * Node a rejected promise, where either would be a bare stack trace after a clean report.
 */
export async function throwLateErrors(): Promise<void> {
  const errors: unknown[] = [];
  const note = (error: unknown): void => void errors.push(error);
  process.on('uncaughtException', note);
  await new Promise((done) => setTimeout(done));
  process.off('uncaughtException', note);
  if (errors.length > 0) throw modelFailure(errors[0], 'in a subscriber or a promise');
}

/** Words an exception from a model's own code. `when` is "while it was loaded". */
export function modelFailure(error: unknown, when: string): InputError {
  if (error instanceof InputError) return error;
  if (error instanceof ModelError) {
    return new InputError(error.problem, error.cure, error.site ?? siteOf(error));
  }
  const thrown = error instanceof Error ? `${error.name}: ${error.message}` : show(error);
  return new InputError(
    `The model threw ${when}: ${thrown}`,
    'Fix what made it throw.',
    siteOf(error),
  );
}

/** Reads a source in whichever encoding it has, and notes each file as an input. */
const userFiles: Plugin = {
  name: 'user-files',
  setup(compiler) {
    compiler.onLoad({ filter: /./, namespace: 'file' }, ({ path }) => {
      noteInput(path);
      for (let below = path; below !== dirname(below); below = dirname(below)) {
        for (const name of PROJECT_FILES) noteInput(join(dirname(below), name));
      }
      if (!SOURCE.test(path) && !OTHER_TEXT.test(path)) return undefined;
      const contents = readText(path, 'the file');
      if (!SOURCE.test(path)) return { contents, loader: 'default' };
      // TypeScript drops an import that is unused, or used only for its type, without loading it.
      for (const [, name] of contents.matchAll(RELATIVE_IMPORT)) {
        noteInput(resolve(dirname(path), name!));
      }
      const loader: Loader = /ts$/i.test(extname(path)) ? 'ts' : 'js';
      return { contents, loader };
    });
  },
};
