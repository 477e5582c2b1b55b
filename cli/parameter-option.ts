import { InvalidArgumentError, Option } from 'commander';
import type { GivenParameters } from '../actors/timing/parameters.js';

/** `--set name=value`, which fills the `parameters` of a command's flags. */
export class SetOption extends Option {
  constructor() {
    super('--set <name=value>', "set one of the model's parameters; repeat it for others");
    this.argParser((setting: string, earlier: GivenParameters | undefined): GivenParameters => {
      const [name, text] = splitSetting(setting, 'Write name=value, as in buffers=8.');
      return { ...earlier, [name]: { text } };
    });
  }

  override attributeName(): string {
    return 'parameters';
  }
}

export function splitSetting(setting: string, cure: string): [name: string, text: string] {
  const at = setting.indexOf('=');
  const name = setting.slice(0, Math.max(0, at)).trim();
  if (name === '') throw new InvalidArgumentError(cure);
  return [name, setting.slice(at + 1)];
}
