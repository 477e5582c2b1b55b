import { HOOKS, type Compiled } from '../recording.js';
import { remark, run } from './run.js';
import { derive, describe, unknownOf } from './stand-in.js';

type Scope = Record<string, unknown>;

const MOST_NESTED = 40;

const globals = globalThis as Scope;
const capsules = new Map<string, object>();
const imported = new Map<string, Scope>();
const running: { readonly file: string; readonly scope: Scope }[] = [];

/** Gives a value to a name that nothing has declared, or undefined. */
export const undeclared: { lookUp?: (name: string) => unknown } = {};

export function currentFolder(): string {
  return running.at(-1)!.file.replace(/[^/\\]*$/, '');
}

/** Makes a function of a script's top level a variable of its scope. */
export function share(name: string, value: unknown): void {
  running.at(-1)!.scope[name] = value;
}

export function runMain(): void {
  const { file } = run.input;
  execute(run.hostCalls.include(file, file)!, newScope());
}

/** `xdc.loadCapsule`: the file runs once, in a scope of its own, which is the result. */
export function loadCapsule(name: unknown): unknown {
  const script = find(name);
  if (!script) return derive(describe(name), []);
  if (!capsules.has(script.file)) {
    const scope = newScope();
    capsules.set(script.file, scope);
    execute(script, scope);
  }
  return capsules.get(script.file);
}

/** `utils.importFile` and `xdc.includeFile`: the file runs once, in the caller's scope. */
export function importFile(name: unknown): void {
  const script = find(name);
  if (!script) return;
  const { scope } = running.at(-1)!;
  const earlier = imported.get(script.file);
  imported.set(script.file, earlier ?? scope);
  if (!earlier) return execute(script, scope);
  // TI's tools run it in the global scope, where a caller in another capsule sees it too.
  for (const key of Object.keys(earlier)) if (!Object.hasOwn(scope, key)) scope[key] = earlier[key];
}

/** Tconf's `load`: the file runs each time. */
export function load(name: unknown): void {
  const script = find(name);
  if (script) execute(script, running.at(-1)!.scope);
}

/** What a missing include may have left under `name`. */
export function fromMissingInclude(name: string): unknown {
  return run.lacksInclude ? derive(name, []) : undefined;
}

function find(name: unknown): Compiled | null {
  const unknown = unknownOf(name);
  const script = unknown ? null : run.hostCalls.include(String(name), running.at(-1)!.file);
  if (!script) {
    remark('missing', unknown?.path ?? String(name), unknown?.causes);
    run.lacksInclude = true;
  }
  return script;
}

function newScope(): Scope {
  const fallback = (name: string): unknown => undeclared.lookUp?.(name) ?? fromMissingInclude(name);
  const outer = new Proxy(Object.create(null) as Scope, {
    has: (_, name) => typeof name === 'string' && (name in globals || fallback(name) !== undefined),
    get: (_, name: string) => (name in globals ? globals[name] : fallback(name)),
  });
  return Object.create(outer, { [Symbol.unscopables]: { value: undefined } }) as Scope;
}

function execute({ file, code, variables }: Compiled, scope: Scope): void {
  if (running.length === MOST_NESTED) throw new Error(`${file} includes itself without end`);
  for (const name of variables) {
    if (!Object.hasOwn(scope, name) && !(name in globals)) scope[name] = undefined;
  }
  const body = run.hostCalls.define(
    `(function(){with(this){const ${HOOKS}=this.${HOOKS};${code}\n}})`,
    file,
  );
  running.push({ file, scope });
  try {
    body.call(scope);
  } finally {
    running.pop();
  }
}
