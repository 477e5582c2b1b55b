import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, describe, expect, test } from 'vitest';
import { root } from '../../scripts/root.js';
import { subpaths } from '../../scripts/subpaths.js';
import { Builds, SIDES } from './builds.js';
import { GROWN_CHARTS } from './comparable.js';

const builds = new Builds();
afterAll(() => builds.remove());

/** Lines of the release's report that now read otherwise. `uses-changed.ts` compiles their uses. */
const CHANGED = [
  // `Status` and `RouteFailure` were derived from these, which no subpath exports.
  /^(const CODES|const FAILURES|type (Module|Status|RouteFailure))\b/,
  // Their second parameter may be the message stream.
  /^interface Listeners > readonly observe\?|^function (bridgeToXStateInspect|serveInspector)\(/,
  // `Scene`, which no subpath exports, is named `ScheduleEntry`.
  /^interface (Scene\b|(Check|Replay)Result > readonly schedule\b)/,
  // They are accessors.
  /^class Message > (dstQueue|msgId|priority|replyQueue):/,
  // The type of the options of `findRoute` is named `FindRouteOptions`.
  /^interface LookupOptions > readonly (clone|only|report)\?|^class Ndk > findRoute\(/,
  // A processor may exit too.
  /^interface KernelEvents > halt: \{ > reason:/,
  // They take `weight` or `mode` too, and a gate's snapshot may have `readers`.
  /^class Live(Gate|Semaphore)\b|^type HoldOptions\b/,
  // Lists and a third heap share these, which no subpath exports, under the names `GatedObjects` and `GatedParams`.
  /^(abstract )?(class|interface) Heap(Module|Params)?\b|^interface Heap\w+MPParams extends|MultiCore > get heap\w+MP\(/,
  // They have more members, or take more.
  /^type Heap(BufMPEvent|Error)\b|^class (MessageQModule > (create|registerHeap)|NameServer > get)\(/,
  // They give TI's status.
  /^class (MessageQ|MessageQModule|NameServer|SharedRegion) > (delete|free|unregisterHeap|setEntry|clearEntry)\(/,
  // A test below compares their types.
  /^const \w+Machine\b/,
];

/** Each line of a tree's api.md, after those that it is nested in: `class Gate > enter(): …`. */
function entriesOf(tree: string): string[] {
  const [, code] = readFileSync(join(tree, 'api.md'), 'utf8').split('```');
  // The extractor numbers a name that is in use already.
  const declarations = code!.replaceAll(/(?<=[a-z])_\d\b/g, '').split(/\r?\n\r?\n/);
  return declarations.flatMap((declaration) => {
    const [name] =
      /^(abstract |declare )?(class|interface|namespace|type|const|function) \w+/.exec(
        declaration,
      ) ?? [];
    if (!name) return [];
    const parents: string[] = [];
    return declaration.split(/\r?\n/).map((line, index) => {
      const depth = Math.max(index && 1, line.search(/\S/) / 4);
      const text = line.trim().replace(/,$/, '');
      parents[depth] = index === 0 ? name : text;
      return [...parents.slice(0, depth), text].join(' > ');
    });
  });
}

/** What the compiler says of files in the release's source, when `procsync` is the present dist/. */
function compile(...include: string[]): string {
  const paths = Object.fromEntries(subpaths.map(({ name, types }) => [name, [join(root, types)]]));
  const config = { extends: './tsconfig.json', compilerOptions: { paths }, include, exclude: [] };
  const project = join(builds.source, 'tsconfig.current.json');
  writeFileSync(project, JSON.stringify(config));
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, '-p', project], {
    encoding: 'utf8',
  });
  return status === 0 ? '' : `${stdout}${stderr}` || 'The compiler failed.';
}

function compileText(text: string): string {
  writeFileSync(join(builds.source, 'program.ts'), text);
  return compile('program.ts');
}

const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

describe('a program that was written against the release', () => {
  test('finds every value that it could import', () => {
    const program = beside('exported-values.ts');
    builds.install(program);
    const [released, current] = SIDES.map((side) => builds.run(side, program).split('\n'));
    expect(released).toContain('procsync/live createSemaphore');
    expect(current).toEqual(expect.arrayContaining(released!));
  });

  test('finds every name, member and signature that api.md listed', () => {
    const [released, current] = [entriesOf(builds.source), new Set(entriesOf(root))];
    expect(released).toContain('class Semaphore > pend(timeout?: Duration): Call<boolean>;');
    const missing = released.filter((entry) => !current.has(entry));
    expect(missing.filter((entry) => !CHANGED.some((change) => change.test(entry)))).toEqual([]);
  });

  test('compiles if it uses a declaration that now reads otherwise', () => {
    expect(compileText(readFileSync(beside('uses-changed.ts'), 'utf8'))).toBe('');
  });

  test('compiles if it is one of its examples', () => {
    expect(compile('examples')).toBe('');
  });

  test("gets each machine's events, states, actions, guards, context and input, or more of them", () => {
    const names = entriesOf(builds.source).flatMap(
      (entry) => /^const (\w+Machine): /.exec(entry)?.[1] ?? [],
    );
    expect(names).toContain('semaphoreMachine');
    const program = `
      import type * as current from 'procsync/machines';
      import type { ContextFrom, EventFromLogic, InputFrom, StateValueFrom } from 'xstate';
      import type { AnyStateMachine, StateMachine } from 'xstate';
      import type * as released from './dist/machines/index.js';

      type Names<M> =
        M extends StateMachine<any, any, any, any, infer Action, infer Guard, any, any, any, any, any, any, any, any>
          ? [Action, Guard]
          : never;
      type Parts<M extends AnyStateMachine> =
        [EventFromLogic<M>, StateValueFrom<M>, ...Names<M>, ContextFrom<M>, InputFrom<M>];
      type Keeps<Now extends Then, Then> = [Then] extends [Now] ? true : false;
      type Grows<Now, Then> = [Then] extends [Now] ? true : false;
      ${names
        .map(
          (name) =>
            `true satisfies ${GROWN_CHARTS.includes(name.replace('Machine', '')) ? 'Grows' : 'Keeps'}<Parts<typeof current.${name}>, Parts<typeof released.${name}>>;`,
        )
        .join('\n')}`;
    expect(compileText(program)).toBe('');
  });
});
