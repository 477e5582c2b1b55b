import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSRuntime,
  type QuickJSSyncVariant,
} from 'quickjs-emscripten-core';
import { ModelError } from '../base/errors.js';
import type { Site } from '../base/site.js';
import { instrument } from './instrument.js';
import type { Compiled, Recording, RunInput } from './recording.js';
import { InputError } from '../base/input-error.js';

/** What the reader needs from the machine that it runs on. */
export interface ScriptHost {
  /** `config/guest/main.ts` as one script, which leaves its exports in the variable `guest`. */
  readonly guest: string;
  /** The file that `from` means by `name`, if there is one within the include paths. */
  find(name: string, from: string, main: string): string | undefined;
  /** For an include that `find` does not give: the file that it means, if that exists, and its folder as a shell takes it. */
  findOutside(
    name: string,
    from: string,
    main: string,
  ): { file: string; folder: string } | undefined;
  /** A folder that would let `from` find `name`, if the user added it to the include paths. It is quoted for a shell. */
  suggestFolder(name: string, from: string): string | undefined;
  read(file: string): string;
  /** The CPU time used so far. Limits count this, so that a busy machine changes no result. */
  cpuMs(): number;
  /** Runs `job`, and throws `late()` if it never comes back. */
  guard<Result>(job: () => Result, late: () => Error): Result;
}

const SECONDS = 2;
const MEGABYTES = 128;
const PAGES_PER_MEGABYTE = 16;
const STACK_BYTES = 200_000;
const MOST_PLACES = 1_000_000;
const LONGEST_EVAL = 100_000;
/** A script may assign to these names, as many do to `Error`. The guest keeps the originals. */
const INTRINSICS =
  'Array,Boolean,Error,Function,JSON,Map,Number,Object,Proxy,RangeError,Reflect,RegExp,Set,String,Symbol,TypeError,WeakMap';

/**
 * Runs scripts in QuickJS, compiled to WebAssembly. The engine has no environment, network or
 * files; it gets only the text of the includes that the host lets it have.
 */
export class Sandbox {
  private readonly sites: Site[] = [];
  private readonly compiled = new Map<string, Compiled>();
  private readonly found = new Map<string, string | undefined>();
  private deadline = 0;
  /** Why the run in progress must stop, whatever the script catches. */
  private refusal: unknown;

  private constructor(
    private readonly runtime: QuickJSRuntime,
    readonly host: ScriptHost,
  ) {
    runtime.setMaxStackSize(STACK_BYTES);
    runtime.setInterruptHandler(() => this.refusal !== undefined || this.isLate);
  }

  static async open(host: ScriptHost): Promise<Sandbox> {
    // The engine's own limit misses some allocations, so the cap is on its whole memory.
    const wasmMemory = new WebAssembly.Memory({
      initial: 16 * PAGES_PER_MEGABYTE,
      maximum: MEGABYTES * PAGES_PER_MEGABYTE,
    });
    const capped = newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory });
    return new Sandbox((await newQuickJSWASMModuleFromVariant(capped)).newRuntime(), host);
  }

  /** One run, in a fresh context. After it has thrown, the sandbox is of no further use. */
  run(input: RunInput): Recording {
    const { file } = input;
    this.compile(file);
    this.deadline = this.host.cpuMs() + SECONDS * 1000;
    let recording: Recording;
    try {
      const json = this.host.guard(
        () => this.evaluate(input),
        () => tooSlow(file),
      );
      recording = JSON.parse(json, (key, value: unknown) =>
        key === 'site' && typeof value === 'number' ? this.sites[value] : value,
      ) as Recording;
    } catch (error) {
      if (this.refusal !== undefined) throw this.refusal;
      if (error instanceof InputError || error instanceof ModelError) throw error;
      const site = this.siteIn((error as { cause?: { stack?: string } }).cause?.stack);
      if (this.isLate) throw tooSlow(file, site);
      throw error instanceof RangeError ? tooDeep(file) : tooBig(file, site);
    }
    if (this.refusal !== undefined) throw this.refusal;
    const { failure } = recording;
    if (!failure) return recording;
    const site = this.siteIn(failure.stack) ?? failure.site;
    if (/^InternalError: stack overflow/.test(failure.text)) throw tooDeep(file, site);
    // With no memory left for an error, the engine throws null.
    if (/^(InternalError: (out of memory|string too long)|null$)/.test(failure.text)) {
      throw tooBig(file, site);
    }
    return { ...recording, failure: { ...failure, site } };
  }

  private get isLate(): boolean {
    return this.host.cpuMs() > this.deadline;
  }

  private evaluate(input: RunInput): string {
    const context = this.runtime.newContext();
    const code = `(function(){const{${INTRINSICS}}=globalThis;${this.host.guest};return guest.start})()`;
    const start = context.unwrapResult(context.evalCode(code, 'procsync'));
    const args = [context.newString(JSON.stringify(input)), ...this.hostCalls(context, input.file)];
    const result = context.unwrapResult(context.callFunction(start, context.undefined, args));
    const json = context.getString(result);
    for (const each of [result, start, ...args, context]) each.dispose();
    return json;
  }

  private hostCalls(context: QuickJSContext, main: string): QuickJSHandle[] {
    const hostCall = (answer: (a: string, b: string) => string): QuickJSHandle =>
      context.newFunction('', (a, b) => {
        try {
          return context.newString(answer(context.getString(a!), context.getString(b!)));
        } catch (error) {
          this.refusal ??= error;
          throw new Error('refused');
        }
      });
    return [
      hostCall((name, from) => {
        const key = `${main}\n${from}\n${name.slice(0, 1000)}`;
        if (!this.found.has(key)) {
          this.found.set(key, name === main ? main : this.host.find(name, from, main));
        }
        const file = this.found.get(key);
        return JSON.stringify(file === undefined ? null : this.compile(file));
      }),
      hostCall((text, place) => {
        if (text.length > LONGEST_EVAL) throw tooBig(main, this.sites[Number(place)]);
        try {
          return instrument(main, text, () => Number(place)).code;
        } catch {
          // The engine then throws its own SyntaxError, which the script may be expecting.
          return text;
        }
      }),
      context.newFunction('', (code, file) =>
        context.evalCode(context.getString(code!), context.getString(file!)),
      ),
    ];
  }

  private compile(file: string): Compiled {
    if (!this.compiled.has(file)) {
      // Old editors end a file with Ctrl-Z, or pad it with zeros.
      const text = this.host
        .read(file)
        .replace(/\r\n?/g, '\n')
        .replaceAll('\u001a', ' ')
        .replaceAll('\0', ' ');
      this.compiled.set(
        file,
        instrument(file, text, (site) => this.sites.push(site) - 1),
      );
      if (this.sites.length > MOST_PLACES) throw tooBig(file);
    }
    return this.compiled.get(file)!;
  }

  /** The innermost line of a script in one of the engine's stack traces. */
  private siteIn(stack = ''): Site | undefined {
    for (const frame of stack.split('\n')) {
      const [, file = '', line] = /^\s*at (?:.*? \()?(.*?):(\d+)(?::\d+)?\)?$/.exec(frame) ?? [];
      if (this.compiled.has(file)) return { file, line: Number(line), column: 1 };
    }
    return undefined;
  }
}

function tooSlow(file: string, site?: Site): InputError {
  const problem = `${file} was still running after ${SECONDS} s, which is the time limit.`;
  return new InputError(problem, 'Look for a loop that never ends.', site);
}

function tooBig(file: string, site?: Site): InputError {
  const problem = `${file} needs more than ${MEGABYTES} MB of memory, which is the limit.`;
  return new InputError(problem, 'Look for a list or a text that grows without end.', site);
}

function tooDeep(file: string, site?: Site): InputError {
  const problem = `${file} overflowed the stack.`;
  return new InputError(problem, 'Look for a function that calls itself without end.', site);
}
