// Follows a page as its reader would: saves its files, makes its changes and types its commands.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';
import { expect } from 'vitest';
import { blocksOf, PAGES, type Block } from '../../scripts/manual.js';
import { folderWith, node, procsync, ROOT } from '../support/command.js';
import type { Exit } from '../support/warm-command.js';

/** What `npx` would start. */
const PROGRAMS = { tsx: 'tsx/dist/cli.mjs', vitest: 'vitest/vitest.mjs' };
const SHOWS_FAILURE = /^error |\bfailed after |\bfails at /m;

/** The pages that have a command to type: one that builds C, or one that does not. */
export function pagesToFollow({ isC }: { isC: boolean }): string[] {
  return PAGES.filter((page) =>
    blocksOf(page, 'console')
      .flatMap(({ code }) => commandsIn(code))
      .some(({ words }) => buildsC(words) === isC),
  );
}

/** A project that has the built package and the libraries that the manual uses. */
export function readersProject(): string {
  const folder = folderWith({ 'package.json': '{}' });
  mkdirSync(join(folder, 'node_modules'));
  const link = (name: string, to: string) =>
    symlinkSync(to, join(folder, 'node_modules', name), 'junction');
  link('procsync', ROOT);
  for (const name of readdirSync(join(ROOT, 'node_modules'))) {
    if (!name.startsWith('.')) link(name, join(ROOT, 'node_modules', name));
  }
  return folder;
}

/** Of the page's commands it types either those that build C, or the others. */
export function follow(page: string, { isC }: { isC: boolean }): void {
  const folder = readersProject();
  const read = (file: string) => readFileSync(join(folder, file), 'utf8').replaceAll('\r\n', '\n');
  const blocks = blocksOf(page);
  if (blocks.some(({ code, from = '' }) => /\bexamples\//.test(`${from} ${code}`))) {
    // A runner must find only the tests that the page makes.
    const filter = (path: string) => !/\.(test|spec)\.\w+$/.test(path);
    cpSync(join(ROOT, 'examples'), join(folder, 'examples'), { recursive: true, filter });
  }

  for (const { language, line, code, name, from, file } of blocks) {
    const place = `${page}:${line}`;
    if (name) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), code);
    } else if (from) {
      expectToShow(read(from), code, place);
    } else if (file) {
      writeFileSync(join(folder, file), patched(read(file), code, place));
    } else if (language === 'console') {
      for (const { command, words, shown } of commandsIn(code)) {
        // What it writes is needed by either kind.
        if (words[1] !== 'init' && buildsC(words) !== isC) continue;
        const { status, stdout, stderr } = type(words, folder);
        expectToShow(stdout + stderr, shown, `${place}: ${command}`);
        // A script that only prints a report ends well, whatever that says.
        const isScript = words[0] === 'tsx' && !words.includes('--test');
        const failed = !isScript && SHOWS_FAILURE.test(shown);
        expect(status, `the exit status of ${place}: ${command}`).toBe(failed ? 1 : 0);
      }
    }
  }
}

/** Runs a snippet that names no file. It must end well, and print what its comments say. */
export function runSnippet({ code }: Pick<Block, 'code'>, env?: NodeJS.ProcessEnv): string {
  const folder = readersProject();
  const script = transformSync(code, { loader: 'tsx', jsx: 'automatic', target: 'node20' }).code;
  // The inspector serves until it is stopped.
  const stop = code.includes("'procsync/inspect'") ? 'setTimeout(process.exit, 500);' : '';
  writeFileSync(join(folder, 'snippet.mjs'), script + stop);
  const { status, stdout, stderr } = node(['--test-reporter=tap', 'snippet.mjs'], folder, env);
  expect(status, stdout + stderr).toBe(0);
  const printed = code.match(/(?<=\/\/ Prints: ).*/g);
  if (printed) expect(stdout.trimEnd().split('\n')).toEqual(printed);
  return stdout;
}

function commandsIn(transcript: string) {
  return transcript
    .split(/^\$ /m)
    .slice(1)
    .map((entry) => {
      const [, command, shown] = /(.*)\n([^]*)/.exec(entry);
      return { command, words: command.replace(/^npx /, '').split(' '), shown };
    });
}

function buildsC([program, verb, path]: string[]): boolean {
  const isOwn = program === 'procsync' && ['run', 'check', 'inspect'].includes(verb);
  return isOwn && !/\.(m?ts|jsonl)$/.test(path);
}

function type([program, ...args]: string[], folder: string): Exit {
  if (program === 'procsync') {
    // What is shown must not depend on the machine's speed.
    const patience = { check: ['--budget', '10min', '--jobs', '1'], config: ['--budget', '10min'] };
    return procsync([...args, ...(patience[args[0]] ?? [])], folder);
  }
  const script = program === 'node' ? [] : [join(ROOT, 'node_modules', PROGRAMS[program])];
  // The reporter that a terminal gets, whatever the version of Node.
  const flags = args.flatMap((arg) => (arg === '--test' ? [arg, '--test-reporter=spec'] : arg));
  return node([...script, ...flags], folder, { NO_COLOR: '1' });
}

/** A line of `…` stands for lines that are left out, and `[…]` for a part of one. */
function expectToShow(text: string, shown: string, place: string): void {
  const plain = (lines: string) => lines.replaceAll('\\', '/').replaceAll(/ +$/gm, '');
  let rest = plain(text);
  for (const piece of plain(shown).split(/^…\n|\[…\]/m)) {
    // This fails with the difference.
    if (!rest.includes(piece)) expect(rest, place).toBe(piece);
    rest = rest.slice(rest.indexOf(piece) + piece.length);
  }
}

function patched(text: string, diff: string, place: string): string {
  const side = (without: string) =>
    diff
      .split(/^/m)
      .filter((line) => !line.startsWith(without))
      .map((line) => line.replace(/^[-+ ]/, ''))
      .join('');
  const parts = text.split(side('+'));
  expect(parts, `the places that ${place} could change`).toHaveLength(2);
  return parts.join(side('-'));
}
