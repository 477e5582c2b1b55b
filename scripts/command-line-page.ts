import type { Command, Option } from 'commander';
import { createProgram } from '../cli/program.js';

const INTRODUCTION = `# Command line

\`npm run docs:write\` writes this page from the commands themselves, and \`--help\` prints the same.

A duration has a unit, as in \`2s\`. A time of the model's may also be a bare number of ticks. With \`--json\`, standard output has one
object with a \`findings\` array, and what a model prints goes to standard error. Colour, and a progress line after the first second,
appear only on a terminal. No output [overwrites an input](run.md#output-files).

## Exit status

| Status | Means |
| --- | --- |
| 0 | No finding is an error. For \`check\`, the verdict is \`passed\` |
| 1 | A finding is an error. For a [sweep](timing.md#sweeps), every value has one |
| 2 | A flag, a model, a script or a program cannot be used |
| 3 | The verdict of \`check\` is \`inconclusive\` |
`;

const isForC = ({ helpGroupHeading }: Option): boolean => helpGroupHeading === 'Options for C:';

function tableOf(heading: string, rows: [usage: string, description: string][]): string {
  const cell = (text: string): string => text.replaceAll('|', '\\|');
  const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
  const lines = rows.map(([usage, text]) => `| \`${cell(usage)}\` | ${cell(sentence(text))} |`);
  return [`| ${heading} | Meaning |`, '| --- | --- |', ...lines, ''].join('\n');
}

function rowOf({ flags, description, argChoices }: Option): [string, string] {
  const choices = argChoices?.map((choice) => `\`${choice}\``).join(', ');
  return [flags, choices ? `${description}. One of ${choices}` : description];
}

function sectionOf(command: Command): string {
  const help = command.createHelp();
  const usage = help.commandUsage(command);
  const takes = command.registeredArguments.map((argument): [string, string] => [
    argument.name(),
    help.argumentDescription(argument),
  ]);
  const own = command.options.filter((option) => !isForC(option));
  return [
    `## ${command.name()}\n`,
    `\`${usage}\`: ${command.description()}.\n`,
    tableOf('Argument or flag', [...takes, ...own.map(rowOf)]),
    command.options.some(isForC) ? 'It also takes [the flags for C](#flags-for-c).\n' : '',
  ].join('\n');
}

export function commandLinePage(): string {
  const { commands } = createProgram();
  const forC = commands.flatMap(({ options }) => options.filter(isForC).map(rowOf));
  return [
    INTRODUCTION,
    ...commands.map(sectionOf),
    '## Flags for C\n',
    tableOf('Flag', [...new Map(forC)]),
  ].join('\n');
}
