import { folderWith, procsync } from '../../support/command.js';

export type Files = Record<string, string | Uint8Array>;

export const HEAD = '#include <xdc/std.h>\n#include <xdc/runtime/System.h>\n';

/** A program whose main has these statements, from line 4 on. */
export const mainOf = (...lines: string[]): string =>
  `${HEAD}int main(void) {\n${lines.join('\n')}\nreturn 0; }\n`;

/** Runs the command in a folder, and gives its JSON. */
export function runIn(folder: string, args: string[], env?: NodeJS.ProcessEnv) {
  const { status, stdout, stderr } = procsync([...args, '--json'], folder, env);
  const result = JSON.parse(stdout);
  return {
    ...result,
    status,
    stderr,
    lines: result.printed?.map(({ text }) => text),
    rests: result.assumptions?.join('\n') ?? '',
  };
}

/** `procsync run .` on these files, unless there are other arguments. */
export function run(files: Files, ...args: string[]) {
  const folder = folderWith(files);
  return { folder, ...runIn(folder, ['run', ...(args.length > 0 ? args : ['.'])]) };
}
