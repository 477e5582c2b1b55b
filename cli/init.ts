import { listOf } from '../base/errors.js';
import { isInstalledFor, writeStarter } from '../host/starter.js';
import { printable } from '../streams/report/text.js';
import { quoted } from '../host/quoted.js';
import { mediumOf, print } from './terminal.js';

export function init(folder: string): void {
  const files = writeStarter(folder);
  const paths = [files.model, files.test, files.spec, files.configuration];
  const [model, test, spec, configuration] = paths.map((path) => quoted(printable(path)));
  const steps = [
    [`npx procsync run ${model} --until 1s`, 'see who runs when'],
    [`npx procsync check ${model}`, 'search for a schedule that fails'],
    [`npx procsync inspect ${model} --until 1s`, 'look at it in the browser'],
    [
      `node --test ${test}`,
      isInstalledFor(files.test) ? 'test it' : 'test it, once procsync is installed here',
    ],
    [
      `npx vitest run${folder === '.' ? '' : ` --root ${quoted(printable(folder))}`}`,
      'or test it with Vitest',
    ],
  ] as const;
  const width = Math.max(...steps.map(([command]) => command.length));
  const { dim } = mediumOf(process.stdout);
  print([
    `Wrote ${listOf(files.wasConfigured ? [model!, test!, spec!] : [model!, test!, spec!, configuration!])}. Next:`,
    '',
    ...steps.map(([command, purpose]) => `  ${command.padEnd(width)}  ${dim(`# ${purpose}`)}`),
    ...(files.wasConfigured
      ? ['', `Add procsync() from 'procsync/vitest' to the plugins in ${configuration}.`]
      : []),
  ]);
}
