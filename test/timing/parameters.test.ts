import { ok } from 'node:assert';
import { choose, defineSystem, simulate } from 'procsync';
import { runLive } from 'procsync/live';
import { check, replay, search } from 'procsync/testing';
import { expect, test } from 'vitest';
import { runSystem } from '../support/model.js';

const model = defineSystem({ name: 'limits' }, (system) => {
  const buffers = system.parameter('buffers', 4);
  system.parameter('label', 'plain');
  system.parameter('verbose', false);
  system.processor('cpu').task('task', function* () {
    ok((yield* choose([1, 3])) <= buffers);
  });
});
const DEFAULTS = { buffers: 4, label: 'plain', verbose: false };

test('a parameter has its default unless a run sets it, and one run leaves nothing to the next', async () => {
  const parameters = { buffers: 8, verbose: true };
  expect(simulate(model, { parameters }).parameters).toEqual({ ...DEFAULTS, ...parameters });
  expect((await runLive(model, { parameters }).result).parameters.buffers).toBe(8);
  expect(simulate(model).parameters).toEqual(DEFAULTS);
});

test('a search takes them, and its token carries them', async () => {
  await check(model);
  const parameters = { buffers: 2.5, label: ' "ü" = 🙂', verbose: true };
  const { verdict, replay: token } = await search(model, { parameters });
  expect(verdict).toBe('failed');
  expect(replay(model, token)).toMatchObject({ parameters, findings: [{ kind: 'exception' }] });
  expect(() => replay(model, `${token.slice(0, -9)}${token.slice(-8)}`)).toThrow('damaged');
});

test.each([
  [{ bufers: 2 }, "no parameter 'bufers'. Did you mean 'buffers'?"],
  [{ rate: 2 }, "It has 'buffers', 'label' and 'verbose'."],
  [{ buffers: '2' }, 'It is a number, like its default 4.'],
  [{ buffers: NaN }, 'cannot be NaN'],
  [{ buffers: null }, 'cannot be null'],
  [{ label: 2 }, 'It is a text'],
  [{ verbose: 1 }, 'It is true or false'],
  [['buffers'], 'a plain object'],
])('%o is refused', async (parameters: any, words) => {
  expect(() => simulate(model, { parameters })).toThrow(words);
  await expect(search(model, { parameters })).rejects.toThrow(words);
});

test.each([
  ['twice', (system) => [1, 2].map((value) => system.parameter('n', value))],
  ['an array', (system) => system.parameter('n', [1])],
  ['--set', (system) => system.parameter('a=b', 1)],
])("a bad declaration is refused with '%s'", (words, build) => {
  expect(() => runSystem(build)).toThrow(words);
});

test('a name that every object has is a parameter like any other', () => {
  const { parameters } = runSystem((system) => system.parameter('constructor', 1), {
    parameters: {},
  });
  expect(Object.entries(parameters)).toEqual([['constructor', 1]]);
});
