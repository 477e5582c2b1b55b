import type { Time } from '../../base/time.js';
import type { Finding } from '../../streams/finding.js';
import type { Recording } from './recording.js';

/** A thread that never gets any further, as a finding has it. */
export interface Stuck {
  readonly finding: Finding;
  /** The event from which on that holds, and its time. */
  readonly since: number;
  readonly time: Time;
  /** What it keeps asking for, if it goes round a loop and does not simply wait. */
  readonly retries: string | undefined;
}

const ENDLESS = new Set(['deadlock', 'hang', 'left-blocked']);
const NOBODY: ReadonlyMap<string, Stuck> = new Map();

const known = new WeakMap<Recording, ReadonlyMap<string, Stuck>>();

/** The threads that are stuck when the run ends. */
export function stuckIn(recording: Recording): ReadonlyMap<string, Stuck> {
  if (!recording.end) return NOBODY;
  if (!known.has(recording)) known.set(recording, new Map(entriesOf(recording)));
  return known.get(recording)!;
}

/** Whether what a thread is doing when the run ends goes on for ever. */
export function lastsForEver(recording: Recording, thread: string): boolean {
  const stuck = stuckIn(recording);
  if (stuck.size > 0 && recording.end!.reason === 'finished') return true;
  return stuck.has(thread) && stuck.get(thread)!.retries === undefined;
}

function* entriesOf(recording: Recording): Generator<[string, Stuck]> {
  const { findings, occurrences, threads } = recording;
  for (const finding of findings.filter(({ kind }) => ENDLESS.has(kind)).reverse()) {
    const occurrence = occurrences.of(finding).at(-1)!;
    const moment = recording.momentOf(occurrence);
    for (const id of finding.threads) {
      const { activity, processor = '' } = threads.get(id) ?? {};
      const last = activity?.last;
      if (last === undefined || threads.halts.get(processor)!.starts.at(-1)! > moment) continue;
      const isStill = typeof last === 'object' && (last.type === 'spin' || !last.timeout);
      const need = occurrence.waits?.find(({ thread }) => thread === id);
      // One that has disabled the scheduler is in the finding too, and runs on.
      if (last === 'running' && !need) continue;
      const retries = isStill ? undefined : need?.object;
      const began = activity!.starts.at(-1)!;
      const since = retries === undefined && !recording.isRestated(began) ? began : moment;
      yield [id, { finding, since, time: recording.times[since]!, retries }];
    }
  }
}
