import { spawn, spawnSync } from 'node:child_process';
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { availableParallelism, homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { listOf } from '../../base/errors.js';
import { InputError } from '../../base/input-error.js';

export interface Toolchain {
  /** clang's major version. */
  readonly version: number;
  /** The path of wasi-libc's libc.a. */
  readonly libc: string;
  /** The path of the library of routines that compiled code calls, as for a long double. */
  readonly builtins: string;
  /** The only folders that clang searches unasked. */
  readonly headers: readonly string[];
  /** Runs clang for wasm32. `input` is its standard input. */
  clang(args: readonly string[], input?: string): Promise<Output>;
}

export interface Output {
  readonly status: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** Where the parts lie, which is known without starting any of them. */
export interface Installation {
  readonly clang: string;
  readonly linker: string;
  readonly sysroot: string;
  readonly target: string;
  readonly libc: string;
}

const OLDEST = 14;
const MOST_SECONDS = 120;
const TARGETS = ['wasm32-wasi', 'wasm32-wasip1'];
const BREW = ['/opt/homebrew/opt', '/usr/local/opt', '/home/linuxbrew/.linuxbrew/opt'];
/** Each would have clang read the host's own headers or libraries. */
const HOST_PATHS = /^(CPATH|C_INCLUDE_PATH|LIBRARY_PATH|SDKROOT|CCC_OVERRIDE_OPTIONS)$/;

const WASI_SDK = 'the WASI SDK (github.com/WebAssembly/wasi-sdk), and set WASI_SDK_PATH to it';
const INSTALL: Partial<Record<NodeJS.Platform, string>> = {
  linux: `Install them with:\n  sudo apt install clang lld wasi-libc libclang-rt-dev-wasm32\nOr unpack ${WASI_SDK}.`,
  darwin: `Install them with:\n  brew install llvm lld wasi-libc wasi-runtimes\nOr unpack ${WASI_SDK}.`,
};

let found: Toolchain | undefined;

export function findToolchain(): Toolchain {
  return (found ??= open(findInstallation()));
}

/** PROCSYNC_CLANG names the compiler, and WASI_SYSROOT the C library. WASI_SDK_PATH names both. */
export function findInstallation(): Installation {
  const { PROCSYNC_CLANG, WASI_SDK_PATH, WASI_SYSROOT, PATH = '' } = process.env;
  const folders = [
    ...(WASI_SDK_PATH ? [join(WASI_SDK_PATH, 'bin')] : []),
    // Apple's own clang, which is on the path, cannot compile for WebAssembly.
    ...(process.platform === 'darwin' ? brewed('llvm/bin', 'lld/bin') : []),
    ...PATH.split(delimiter).filter(Boolean),
  ];
  const clang = PROCSYNC_CLANG ? programIn([''], PROCSYNC_CLANG) : programIn(folders, 'clang');
  if (PROCSYNC_CLANG && !clang) {
    throw new InputError(`PROCSYNC_CLANG is ${PROCSYNC_CLANG}, which is no file.`, 'Correct it.');
  }
  const home = clang ? [dirname(clang)] : [];
  const linker = programIn([...home, ...folders], 'wasm-ld');
  const sysroots = WASI_SYSROOT
    ? [WASI_SYSROOT]
    : [
        ...[...home, ...folders].map((folder) => join(folder, '../share/wasi-sysroot')),
        ...brewed('wasi-libc/share/wasi-sysroot'),
        join(homedir(), 'wasi-sysroot'),
        '/usr',
        '/usr/wasm32-wasi',
      ];
  const library = sysroots
    .flatMap((sysroot) =>
      TARGETS.map((target) => ({ sysroot, target, libc: join(sysroot, 'lib', target, 'libc.a') })),
    )
    .find(({ libc }) => isFile(libc));
  if (clang && linker && library) return { clang, linker, ...library };
  const parts = Object.entries({ clang, 'wasm-ld': linker, 'wasi-libc': library });
  throw lacking(parts.filter(([, part]) => !part).map(([name]) => name));
}

function open({ clang, linker, sysroot, target, libc }: Installation): Toolchain {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !HOST_PATHS.test(name)),
  );
  const ask = (flag: string): string =>
    spawnSync(clang, [flag], { encoding: 'utf8', env }).stdout?.trim() ?? '';
  const resources = ask('-print-resource-dir');
  const version = Number(/(\d+)[\d.]*$/.exec(resources)?.[1] ?? parseInt(ask('-dumpversion')));
  if (!(version >= OLDEST)) throw lacking([`clang ${OLDEST} or later`]);
  const builtins = builtinsOf(resources, sysroot);
  if (!builtins) throw lacking(["clang's builtins library for wasm32"]);
  const headers = [
    join(resources, 'include'),
    // Where the sysroot is /usr, its include folder is the host's own.
    [join(sysroot, 'include', target), join(sysroot, 'include')].find((folder) =>
      isFile(join(folder, 'wasi/api.h')),
    ),
  ].filter((folder) => folder !== undefined);
  if (headers.length < 2) throw lacking(["wasi-libc's headers"]);
  const always = [
    `--target=${target}`,
    `--sysroot=${sysroot}`,
    `-B${dirname(linker)}`,
    `-L${dirname(libc)}`,
    '-Qunused-arguments',
    '-nostdinc',
    ...headers.flatMap((folder) => ['-isystem', folder]),
  ];
  const inTurn = atMost(availableParallelism());
  return {
    version,
    libc,
    builtins,
    headers,
    clang: (args, input) => inTurn(() => execute(clang, [...always, ...args], env, input)),
  };
}

/** Any release's will do, since these routines do not change. */
function builtinsOf(resources: string, sysroot: string): string | undefined {
  const debian = namesIn('/usr/lib')
    .filter((name) => name.startsWith('llvm-'))
    .map((name) => join('/usr/lib', name, 'lib/clang'))
    .flatMap((folder) => namesIn(folder).map((name) => join(folder, name)));
  const names = [
    'wasi/libclang_rt.builtins-wasm32.a',
    'wasip1/libclang_rt.builtins-wasm32.a',
    'wasm32-unknown-wasi/libclang_rt.builtins.a',
    'wasm32-unknown-wasip1/libclang_rt.builtins.a',
  ];
  return [resources, sysroot, ...brewed('wasi-runtimes/share/wasi-runtimes'), ...debian]
    .flatMap((folder) => names.map((name) => join(folder, 'lib', name)))
    .find(isFile);
}

function execute(
  program: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv,
  input = '',
): Promise<Output> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { env, timeout: MOST_SECONDS * 1000, windowsHide: true });
    const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
      const chunks: Buffer[] = [];
      stream.on('data', (chunk: Buffer) => chunks.push(chunk));
      return (): string => Buffer.concat(chunks).toString();
    });
    const fail = (problem: string): void =>
      reject(new InputError(problem, 'Check the sources, and that clang works.'));
    child.on('error', ({ message }) => fail(`Cannot run ${program}: ${message}.`));
    child.on('close', (status, signal) => {
      if (status !== null) resolve({ status, stdout: stdout!(), stderr: stderr!() });
      else if (child.killed) fail(`clang did not finish in ${MOST_SECONDS} s.`);
      else fail(`clang was ended by ${signal}.`);
    });
    // It may exit without reading its input, and its status then says why.
    child.stdin.on('error', () => {}).end(input);
  });
}

function atMost(count: number): <Result>(job: () => Promise<Result>) => Promise<Result> {
  const waiting: (() => void)[] = [];
  let free = count;
  return async (job) => {
    if (free > 0) free--;
    else await new Promise<void>((start) => waiting.push(start));
    try {
      return await job();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}

function lacking(parts: readonly string[]): InputError {
  return new InputError(
    `To run C, procsync needs clang, wasm-ld and wasi-libc. It did not find ${listOf(parts, 'or')}.`,
    INSTALL[process.platform] ?? `Unpack ${WASI_SDK}.`,
  );
}

/** Its real path. Debian's programs may have only a name with a version, as in clang-16. */
function programIn(folders: readonly string[], name: string): string | undefined {
  const file = process.platform === 'win32' ? name.replace(/(\.exe)?$/i, '.exe') : name;
  const numbered = (folder: string): string[] =>
    namesIn(folder)
      .filter((each) => each.startsWith(`${name}-`) && /^\d+$/.test(each.slice(name.length + 1)))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }))
      .map((each) => join(folder, each));
  const path =
    folders.map((folder) => join(folder, file)).find(isFile) ??
    folders.flatMap(numbered).find(isFile);
  // wasm-ld is a link to lld, which tells by its name what to be.
  return path && (name === 'wasm-ld' ? path : realpathSync(path));
}

function brewed(...paths: string[]): string[] {
  return BREW.flatMap((prefix) => paths.map((path) => join(prefix, path)));
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
