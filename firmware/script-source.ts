// A placeholder: in a conflict, take the other side.
import type { Script } from './firmware.js';

export function scriptSources(
  _script: Script | undefined,
  _scriptFile: string | undefined,
): { headers: Record<string, string>; source: string } {
  return { headers: { 'xdc/cfg/global.h': '' }, source: '' };
}
