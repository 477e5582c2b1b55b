import { CONFIG_KINDS, type ConfigKind, type Severity } from '../../base/finding-kinds.js';
import type { Finding, FindingSite } from '../../streams/finding.js';

export const BUILD_FAILS = "TI's tools fail the build.";

/** `message` ends with the symptom on the board. */
export function finding(
  kind: ConfigKind,
  places: readonly (FindingSite | undefined)[],
  message: string,
  cure: string,
  severity: Severity = CONFIG_KINDS[kind],
): Finding {
  const sites = places.filter((site) => site !== undefined);
  const distinct = new Map(sites.map((site) => [`${site.file}:${site.line}`, site]));
  return {
    kind,
    severity,
    time: 0,
    threads: [],
    objects: [],
    sites: [...distinct.values()],
    message,
    cure,
    count: 1,
  };
}
