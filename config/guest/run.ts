import type { Decision, HostCalls, Remark, RunInput } from '../recording.js';

/** The state of one run. Each run has a fresh engine context, and so a fresh copy of this. */
export const run = {
  input: undefined as unknown as RunInput,
  hostCalls: undefined as unknown as HostCalls,
  /** The place of the call or assignment in progress. */
  place: 0,
  decisions: [] as Decision<number>[],
  remarks: [] as Remark<number>[],
  /** Which dialects' objects the script has touched. */
  isXdc: false,
  isTconf: false,
  /** An include was not found, so a name that nothing declares may have come from it. */
  lacksInclude: false,
};

const MOST_REMARKS = 100;

export function remark(kind: Remark['kind'], text: string, causes: readonly string[] = []): void {
  const { remarks, place: site } = run;
  const isKnown = remarks.some((each) => each.site === site && each.text === text);
  if (!isKnown && remarks.length < MOST_REMARKS) remarks.push({ kind, text, causes, site });
}
