// The ways in which a run may differ from the release's. All else must be the same.

import { uncorrected, withOneLibrarySwi } from './corrected.js';

const WORDING = new Set(['message', 'cure', 'error']);

/** What explains a finding further than the release did. */
const NEW_FIELDS = new Set(['path', 'causeSites', 'foldsInto', 'pieces', 'waits']);

/** The objects of protocols that had no chart in the release. */
const NEW_OBJECT = /\.(NameQuery|Transport):/;

const LOCAL_LOCK = /\.GateMP\.gate\w+$/;

/** They have gained states or events for calls that the release lacked. */
export const GROWN_CHARTS = [
  'hwi',
  'swi',
  'notify',
  'gateAll',
  'gateNull',
  'gateHwi',
  'gateSwi',
  'gateTask',
  'gateMutex',
  'gateMutexPri',
];

function isNewEvent({ type, object = '', mode, definition, problem, finding }): boolean {
  return (
    ['figures', 'frameLost'].includes(type) ||
    NEW_OBJECT.test(object) ||
    (type === 'chart' && ['nameQuery', 'transport'].includes(definition.id)) ||
    // The use of a message's header is checked against the side table.
    (type === 'access' && mode === 'read' && object.endsWith(' side table')) ||
    isNewFinding(problem ?? finding) ||
    isLeftBlocked(problem ?? finding)
  );
}

/** An idle function that returns with a lock held is reported, and so is a task that may be stuck. */
function isNewFinding(finding): boolean {
  if (finding?.kind === 'possibly-stuck') return true;
  return finding?.kind === 'gate-held-at-exit' && finding.threads[0] === 'cpu.idle';
}

/** A holder and those behind it now share a finding, so only who is left blocked is compared. */
function isLeftBlocked(finding): boolean {
  return finding?.kind === 'left-blocked';
}

function withoutDifferences(key: string, value: any): unknown {
  // A `cause` is the index of an event, which the new events move.
  if (key === 'cause' || (NEW_FIELDS.has(key) && typeof value !== 'number')) return undefined;
  if (WORDING.has(key) && typeof value === 'string') return '…';
  if (key === 'findings' && Array.isArray(value))
    return [
      ...value.filter((each) => !isNewFinding(each) && !isLeftBlocked(each)),
      ...value
        .filter(isLeftBlocked)
        .flatMap(({ threads }) => threads)
        .sort(),
    ];
  // GateMP's chart no longer has the transitions out of `spinning` that nothing could take.
  if (key === 'definition' && value.id === 'gateMP') return value.id;
  if (key === 'definition' && GROWN_CHARTS.includes(value.id)) return value.id;
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  // The release gave a local lock the line that started the run, and not the call that needed it.
  if (value.type === 'create' && LOCAL_LOCK.test(value.object))
    value = { ...value, site: undefined };
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A line for each event of a run, and one for each part of its result. */
export function comparable({ events, result }): string[] {
  const parts = Object.keys(result)
    .sort()
    .map((part) => ({ [part]: result[part] }));
  return [...uncorrected(events).filter((event) => !isNewEvent(event)), ...parts].map((line) =>
    withOneLibrarySwi(JSON.stringify(line, withoutDifferences)),
  );
}
