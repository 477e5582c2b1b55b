import { isInstalledFor, writeStarter } from '../host/starter.js';
import { printable } from '../streams/report/text.js';
import { mediumOf, print, quoted } from './terminal.js';

export function init(folder: string): void {
  const files = writeStarter(folder);
  const [model, test] = [files.model, files.test].map((path) => quoted(printable(path)));
  const steps = [
    [`npx procsync run ${model} --until 1s`, 'see who runs when'],
    [`npx procsync check ${model}`, 'search for a schedule that fails'],
    [`npx procsync inspect ${model} --until 1s`, 'look at it in the browser'],
    [
      `node --test ${test}`,
      isInstalledFor(files.test) ? 'test it' : 'test it, once procsync is installed here',
    ],
  ] as const;
  const width = Math.max(...steps.map(([command]) => command.length));
  const { dim } = mediumOf(process.stdout);
  print([
    `Wrote ${model} and ${test}. Next:`,
    '',
    ...steps.map(([command, purpose]) => `  ${command.padEnd(width)}  ${dim(`# ${purpose}`)}`),
  ]);
}
