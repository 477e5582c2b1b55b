import { basename } from 'node:path';
import { listOf } from '../../base/errors.js';
import type { Image } from '../../firmware/image.js';
import { compileError, parseDiagnostics, plainMessage, userSiteOf } from './diagnostics.js';
import { compilerFlags, PRELUDE } from './dialect.js';
import type { IncludeSettings } from './includes.js';
import { Guesses } from './infer/guesses.js';
import { canDoWithout, describeLeftOut, isBoardFile, isStartUp } from './left-out.js';
import { link } from './link.js';
import { outlineOf, type Source } from './source-text.js';
import { Stage } from './stage.js';
import { findToolchain } from './toolchain.js';
import { SourceUnit, type Compiler } from './unit.js';

export interface Compilation extends Omit<IncludeSettings, 'generated' | 'system'> {
  /** Macros, and what else follows from the target. */
  readonly flags: readonly string[];
}

/** What is made from a script. */
export interface ScriptSources {
  readonly headers: Readonly<Record<string, string>>;
  readonly source: string;
}

const MOST_ROUNDS = 16;

/** Compiles and links one program. */
export function compileProgram(
  sources: readonly Source[],
  script: ScriptSources,
  compilation: Compilation,
): Promise<{ image: Image; assumptions: string[] }> {
  return onStage(compilation, script.headers, async (stage, flags) => {
    const toolchain = findToolchain();
    const isOwn = (file: string): boolean => stage.isOwn(file);
    const needed = new Set(script.source.match(/\w+/g));
    const startUp = sources.filter(
      (source) => !compilation.project.named.has(source.file) && isStartUp(source, needed),
    );
    const wanted = sources.filter((source) => !startUp.includes(source));
    const outlines = wanted.map(outlineOf);
    const guesses = new Guesses({
      functions: outlines.flatMap(({ functions }) => functions),
      variables: outlines.flatMap(({ variables }) => variables),
    });
    let names: Set<string> | undefined;
    const ownNames = (): Set<string> => (names ??= namesDefinedIn(stage.sources));
    const compiler: Compiler = {
      toolchain,
      flags,
      stage,
      guesses,
      generated: script.headers,
      ownNames,
    };
    const units = wanted.map(({ file }) => new SourceUnit(file, compiler));
    const scriptFile = stage.write('script.c', script.source);
    const [made] = await all([
      toolchain.clang(['-S', '-emit-llvm', ...flags, scriptFile, '-o', '-']),
      settle(units).then(() => undefined),
    ]);

    const failed = units.filter(({ ir }) => ir === undefined);
    const fatal = failed.find((unit) => {
      const source = wanted[units.indexOf(unit)]!;
      const isUsers = unit.missing.length === 0 || (unit.hasMistake && !isBoardFile(source));
      return isUsers || !canDoWithout(source, needed);
    });
    if (fatal) throw compileError(fatal.errors, isOwn, cureFor(fatal));
    if (made!.status !== 0) {
      const errors = parseDiagnostics(made!.stderr).filter(({ isError }) => isError);
      throw compileError(
        errors,
        isOwn,
        'Check the names that the script gives to its objects and functions.',
      );
    }
    const compiled = units.filter((unit) => !failed.includes(unit));
    const modules = withOneOfEachInline(
      compiled.map(({ file, ir }) => ({ file, ir: ir! })),
      stage.sources,
    );
    const stubs = compiled.flatMap((unit) => unit.stubs);
    const image = await link(
      [...modules, { file: scriptFile, ir: made!.stdout }],
      toolchain,
      stubs,
      isOwn,
    );
    const assumptions = [
      ...describeLeftOut(
        startUp.map(({ file }) => file),
        "the device's start-up code",
      ),
      ...failed.map(({ file, errors: [error] }) => {
        const site = userSiteOf(error!, isOwn);
        const where = site ? `${basename(site.file)}:${site.line}: ` : '';
        return `${basename(file)} is left out and its functions are stubs, since it does not compile without its missing headers (${where}${plainMessage(error!)}).`;
      }),
    ];
    return { image, assumptions };
  });
}

/** A file's text once its macros and conditions are settled, as far as that succeeds. */
export function preprocess({ file }: Source, compilation: Compilation): Promise<string> {
  return onStage(compilation, {}, async (stage, flags) => {
    const args = [
      '-E',
      '-P',
      ...flags,
      '-include',
      stage.write('prelude.h', PRELUDE),
      stage.add(file),
    ];
    return (await findToolchain().clang(args)).stdout;
  });
}

async function onStage<Result>(
  { flags, ...settings }: Compilation,
  generated: ScriptSources['headers'],
  job: (stage: Stage, flags: readonly string[]) => Promise<Result>,
): Promise<Result> {
  const { version, headers } = findToolchain();
  const stage = new Stage({ ...settings, system: headers }, generated);
  try {
    return await job(stage, [...compilerFlags(version), ...stage.flags, ...flags]);
  } finally {
    stage.remove();
  }
}

/** Files learn in a fixed order, so that the result does not depend on which is compiled first. */
async function settle(units: readonly SourceUnit[]): Promise<void> {
  for (let round = 1; ; round++) {
    const due = units.filter(({ isStale }) => isStale);
    if (due.length === 0) return;
    await all(due.map((unit) => unit.attempt()));
    if (round === MOST_ROUNDS) return;
    const signatures = due.map((unit) => unit.known);
    for (const unit of due) unit.learnNames();
    const stuck = due.filter((unit, index) => unit.known === signatures[index]);
    for (const learn of await all(stuck.map((unit) => unit.locateErrors()))) learn();
  }
}

/** Nothing is still running when it fails. */
export async function all<Result>(jobs: readonly Promise<Result>[]): Promise<Result[]> {
  await Promise.allSettled(jobs);
  return Promise.all(jobs);
}

/** An inline function of a header has a body in each file that includes it. */
function withOneOfEachInline<Unit extends { ir: string }>(
  units: readonly Unit[],
  sources: readonly Source[],
): Unit[] {
  const pattern = /\b(?:__)?inline(?:__)?\b[^;{}()]*?(\w+)\s*\(/g;
  const inline = new Set(
    sources.flatMap(({ code }) => [...code.matchAll(pattern)].map(([, name]) => name)),
  );
  const seen = new Set<string>();
  return units.map((unit) => ({
    ...unit,
    ir: unit.ir.replace(
      /^define (?:hidden |dso_local )+([^@]*@(\w+)\()/gm,
      (line, rest: string, name: string) => {
        if (inline.has(name) && seen.has(name)) return `define internal ${rest}`;
        seen.add(name);
        return line;
      },
    ),
  }));
}

/** Those of macros, and those that follow a type. */
function namesDefinedIn(sources: readonly Source[]): Set<string> {
  const pattern = /(?:#[ \t]*define|\b(?!return|else|case|if|ifn?def|elif)\w+)[ \t]+\**(\w+)/g;
  return new Set(
    sources.flatMap(({ code }) => [...code.matchAll(pattern)].map(([, name]) => name!)),
  );
}

function cureFor({ missing }: SourceUnit): string {
  const names = [...new Set(missing)];
  if (names.length === 0) return 'Fix that line.';
  const shown =
    names.length > 4 ? [...names.slice(0, 3), `${names.length - 3} more headers`] : names;
  return `Fix that line. If it needs what is in ${listOf(shown, 'or')}, which ${names.length > 1 ? 'are' : 'is'} missing, add the folder with -I, or define the name with -D.`;
}
