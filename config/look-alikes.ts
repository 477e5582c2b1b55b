import { InputError } from '../base/input-error.js';

const SCRIPT_WORDS = /\b(xdc|utils|bios|prog|Program)\s*[.[]|\bload\s*\(/;
const MOST_STRAY_ZEROS = 10;
const GIVE_A_SCRIPT = "Give the project's own .cfg (XDCtools) or .tcf (Tconf) script.";

/** Refuses a file that has a script's ending and is none, or that XDCtools generated. */
export function refuseLookAlike(file: string, text: string): void {
  if (/^\s*pkg\.(\$vers\.push|build\.libraries\s*=)/m.test(text)) {
    throw new InputError(
      `${file} is a package description that XDCtools generated.`,
      GIVE_A_SCRIPT,
    );
  }
  if (/^function _applyChanges\(|This generated configuration script runs/m.test(text)) {
    const [, script] = /cfgScript = "(?:[^"\n]*\/)?([^"\n/]+)"/.exec(text) ?? [];
    const [, platform] = /platformName = "([^"\n]+)"/.exec(text) ?? [];
    const [, target] = /build\.target = xdc\.module\("([^"\n]+)"/.exec(text) ?? [];
    const isStated = script && platform && target;
    throw new InputError(
      `${file} is a wrapper that XDCtools generated.`,
      isStated
        ? `Give the script that it runs: ${script} --platform ${platform} --target ${target}`
        : GIVE_A_SCRIPT,
    );
  }
  // Zeros may pad the end of a script, but only a binary file is full of them.
  const isBinary = text.split('\0').filter(Boolean).length > MOST_STRAY_ZEROS;
  if (isBinary || !SCRIPT_WORDS.test(text)) throw noScript(file);
}

export function noScript(file: string): InputError {
  return new InputError(
    `${file} is not a configuration script: it uses neither XDCtools nor Tconf.`,
    GIVE_A_SCRIPT,
  );
}
