// All of this folder that is loaded for a model in TypeScript.
import { statSync } from 'node:fs';

type Repeated = readonly string[];

/** How to build and run a project in C. Each is the flag of that name. */
export interface FirmwareOptions {
  /** Further folders, `.c` files and scripts. */
  readonly files?: Repeated;
  readonly include?: Repeated;
  /** `NAME` or `NAME=value`. */
  readonly define?: Repeated;
  /** Files and folders to leave out. */
  readonly exclude?: Repeated;
  readonly interrupt?: Repeated;
  readonly board?: string;
  /** `kind=severity`. */
  readonly finding?: Repeated;
  readonly platform?: Repeated;
  readonly device?: Repeated;
  readonly target?: Repeated;
  readonly memory?: Repeated;
  readonly cfgArg?: Repeated;
  readonly arg?: Repeated;
  /** What `procsync config` calls `--set`. */
  readonly cfgSet?: Repeated;
  readonly core?: Repeated;
  readonly external?: Repeated;
  readonly project?: string;
}

/** Whether a path is a `.c` file, a script that goes with one, or a folder. */
export function isFirmware(path: string): boolean {
  try {
    return /\.(c|cfg|tcf)$/i.test(path) || statSync(path).isDirectory();
  } catch {
    return false;
  }
}
