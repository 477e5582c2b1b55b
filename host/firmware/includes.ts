import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { headersIn, ownHeaders } from './own-headers.js';
import type { Project } from './project.js';
import type { Reader } from './reader.js';

/** A file of the user's, or a header that the compiler finds by this name. */
export type Header = { readonly file: string } | { readonly name: string };

export interface IncludeSettings {
  readonly project: Project;
  readonly reader: Reader;
  readonly folders: readonly string[];
  /** The headers that are made from the script. */
  readonly generated: readonly string[];
  /** The folders of the C library's headers. */
  readonly system: readonly string[];
}

/** TI's own headers here lean on the code that its tools generate, so a copy of them is never read. */
const KERNEL = /^(xdc\/|ti\/(sysbios|bios|ipc|sdo\/(ipc|utils))\/)/i;
const DSP_BIOS = /[\\/]ti[\\/]bios[\\/]include[\\/]/i;
/** An include path may lead to those of TI's compiler, which go with its own library. */
const STANDARD =
  /^(assert|ctype|errno|float|inttypes|limits|math|std(arg|bool|def|int|io|lib)|string|time)\.h$/;
const KERNEL_GUARD = /^#ifndef ((?:ti_sysbios|xdc_runtime)_\w+?)__include\b/m;
/** The C library has these only for WASI's own calls, or to refuse them. */
const NOT_FOR_FIRMWARE =
  /^(sys\/(?!types\.h|time\.h)|net|arpa\/|wasi\/|(signal|setjmp|pthread|semaphore|sched|mqueue|poll)\.h)|intrin\.h$/;

const systemHeaders = new Map<string, string[]>();

/** Finds a header as TI's compiler does on Windows, and then anywhere in the project. */
export class Includes {
  private readonly ours: readonly string[];

  constructor(private readonly settings: IncludeSettings) {
    const library = settings.system.flatMap((folder) => {
      if (!systemHeaders.has(folder)) systemHeaders.set(folder, headersIn(folder));
      return systemHeaders.get(folder)!.filter((name) => !NOT_FOR_FIRMWARE.test(name));
    });
    this.ours = [...ownHeaders(), ...library];
  }

  find(written: string, isQuoted: boolean, from: string): Header | undefined {
    const { folders, generated, reader } = this.settings;
    const name = written.trim().replace(/[\\/]+/g, '/');
    const among = (names: readonly string[], wanted = name): Header | undefined => {
      const lower = wanted.toLowerCase();
      const found = names.includes(wanted)
        ? wanted
        : names.find((each) => each.toLowerCase() === lower);
      return found === undefined ? undefined : { name: found };
    };
    const made =
      among(generated) ?? (/cfg\.h$/i.test(name) ? among(generated, basename(name)) : undefined);
    const inPackages = name.replace(/^.*\/packages\//, '');
    if (made || KERNEL.test(inPackages)) return made ?? among(this.ours, inPackages);

    const paths = [...(isQuoted ? [dirname(from)] : []), ...folders].map((folder) =>
      resolve(folder, name),
    );
    const files = paths.flatMap((path) => {
      const found = reader.find(path);
      return found?.kind === 'file' ? found.path : [];
    });
    const exact = files.find((file) => paths.includes(file));
    if (!isQuoted && (!exact || STANDARD.test(name)) && this.ours.includes(name)) return { name };
    const file = exact ?? files[0] ?? this.anywhere(name, from);
    if (!file || DSP_BIOS.test(file)) return among(this.ours);
    const [, module] =
      KERNEL_GUARD.exec(reader.read(file, 'the header').toString('latin1', 0, 4000)) ?? [];
    return module ? among(this.ours, `${module.replaceAll('_', '/')}.h`) : { file };
  }

  /** The nearest file whose path ends so. A path from another machine counts by its last name. */
  private anywhere(name: string, from: string): string | undefined {
    const isForeign = isAbsolute(name) || /^\w:/.test(name);
    const tail = isForeign ? basename(name) : name.replace(/^(\.\.?\/)+/, '');
    const ending = join(sep, tail).toLowerCase();
    const distance = (file: string): number => relative(dirname(from), file).split(sep).length;
    return this.settings.project
      .headers()
      .filter((file) => file.toLowerCase().endsWith(ending))
      .sort((a, b) => distance(a) - distance(b))[0];
  }
}
