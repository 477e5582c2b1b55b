import { expect, test } from 'vitest';
import { procsync } from '../support/command.js';

const overview = procsync(['--help']).stdout;
const commands = [...overview.split('Commands:')[1].matchAll(/^ {2}(\w+) /gm)]
  .map(([, name]) => name)
  .filter((name) => name !== 'help' && name !== 'procsync');

test('--help lists every command, and shows how to start', () => {
  expect(commands.toSorted()).toEqual(['check', 'config', 'init', 'inspect', 'run']);
  expect(overview).toMatch(/^Example:\n {2}procsync init$/m);
});

test.each(commands)('%s --help has an example, which uses only options that it lists', (name) => {
  const { status, stdout } = procsync([name, '--help']);
  const [usage, examples = ''] = stdout.split(/^Examples?:$/m);
  expect(status).toBe(0);
  expect(examples).toContain(`  procsync ${name} `);
  const flagsIn = (text: string) => text.match(/(?<= )--?[a-z][\w-]*/gi) ?? [];
  expect(flagsIn(usage)).toEqual(expect.arrayContaining(flagsIn(examples)));
});
