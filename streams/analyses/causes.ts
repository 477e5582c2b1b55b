import type { FindingKind } from '../../base/finding-kinds.js';
import { isSameLine, type Finding, type FindingSite, type Problem } from '../finding.js';
import type { Site } from '../../base/site.js';

/** Something that happened earlier, or elsewhere, and explains a problem. */
export interface Cause {
  /** Whole sentences, which state only what was seen. */
  readonly words: string;
  readonly cure: string;
  readonly sites?: readonly FindingSite[];
  /** The events leave no other explanation, so the problem's own cure is beside the point. */
  readonly isCertain: boolean;
}

export type Explainer = (problem: Problem) => readonly Cause[];

/** What a finding says to its reader. */
export type Explanation = Pick<Finding, 'message' | 'cure' | 'sites' | 'causeSites'>;

const MOST_CAUSES = 4;

/** The kinds whose threads wait for something that does not come. */
export function isStuck(kind: FindingKind): boolean {
  return ['left-blocked', 'hang', 'open-poll', 'possibly-stuck'].includes(kind);
}

export function sitesAt(thread: string, ...sites: readonly (Site | undefined)[]): FindingSite[] {
  return sites.flatMap((site) => (site ? [{ ...site, thread }] : []));
}

/** Adds the causes to an account. One that is certain displaces those that are only possible. */
export function withCauses(explanation: Explanation, found: readonly Cause[]): Explanation {
  const certain = found.filter(({ isCertain }) => isCertain);
  const byWords = new Map((certain.length > 0 ? certain : found).map((each) => [each.words, each]));
  const causes = [...byWords.values()].slice(0, MOST_CAUSES);
  const cures = new Set(causes.map(({ cure }) => cure));
  if (certain.length === 0) cures.add(explanation.cure);
  const { sites } = explanation;
  const causeSites: FindingSite[] = [];
  for (const site of causes.flatMap((cause) => cause.sites ?? [])) {
    const isListed = [...sites, ...causeSites].some(
      (each) => each.thread === site.thread && isSameLine(each, site),
    );
    if (!isListed) causeSites.push(site);
  }
  return {
    message: [explanation.message, ...causes.map(({ words }) => words)].join('\n'),
    cure: [...cures].join(' '),
    sites,
    ...(causeSites.length > 0 && { causeSites }),
  };
}
