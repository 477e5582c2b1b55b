import { append, storedMap, type StoredMap } from '../../base/stored-map.js';
import type { BootStatus } from '../boot-status.js';
import type { Bus } from '../bus.js';
import { FINDING_KINDS, type Severity } from '../../base/finding-kinds.js';
import {
  isSameLine,
  keyOf,
  withPath,
  worstFirst,
  type Finding,
  type FindingRules,
  type FindingSite,
  type Problem,
} from '../finding.js';
import type { CallFrame, Site } from '../../base/site.js';
import { withCauses, type Explanation, type Explainer } from './causes.js';

/** Gives the line at which a thread stands now. */
export type Locate = (thread: string) => Site | undefined;

/** What the analyses ask of a run, because no event tells it. */
export interface Probes {
  /** The run captures source lines. */
  readonly hasLines: boolean;
  readonly locate: Locate;
  /** The calls by which a thread came to where it stands, the innermost first. */
  readonly callPathOf: (thread: string) => readonly CallFrame[];
  /** How many posts an object holds. */
  readonly countOf: (object: string) => number;
  readonly bootStatusOf: (processor: string) => BootStatus;
}

/** Turns problems into findings: applies the model's rules, and counts repeats. */
export class Findings {
  /** Puts a cure in the words of the program's language, if that is not a model's. */
  reword: ((cure: string) => string) | undefined = undefined;
  /** Whether a finding belongs in the result. */
  counts: ((finding: Finding) => boolean) | undefined = undefined;
  private readonly found: StoredMap<string, { -readonly [Key in keyof Finding]: Finding[Key] }>;
  private readonly rulesOf: StoredMap<string, FindingRules>;
  private readonly explainers: Explainer[] = [];

  constructor(
    private readonly bus: Bus,
    private readonly rules: FindingRules,
    readonly probes: Probes,
  ) {
    this.found = storedMap(bus.store);
    this.rulesOf = storedMap(bus.store, 'rules', (own) => own);
    bus.on('create', ({ object, findings }) => findings && this.rulesOf.set(object, findings));
    bus.on('problem', ({ problem }) => this.add(problem));
  }

  /** Adds an analysis that can say what lies behind the problems which others report. */
  explainWith(explainer: Explainer): void {
    append(this.bus.store, this.explainers, explainer);
  }

  /** Copies, which no later repeat or undo changes. */
  list(): Finding[] {
    const all = Array.from(this.found.values(), (finding) => ({ ...finding })).sort(worstFirst);
    return this.counts ? all.filter(this.counts) : all;
  }

  sitesOf(threads: readonly string[]): FindingSite[] {
    return threads.flatMap((thread) => {
      const site = this.probes.locate(thread);
      return site ? [{ ...site, thread }] : [];
    });
  }

  private add(problem: Problem): void {
    const severity = problem.isFatal ? 'error' : this.severityOf(problem);
    if (severity === 'allow') return;
    const { kind, threads, objects, id, length } = problem;
    const key = keyOf(problem);
    const earlier = this.found.get(key);
    if (earlier) {
      earlier.count++;
      if (length === undefined || !(length > earlier.length!)) return;
      delete earlier.causeSites;
      Object.assign(earlier, { length, ...this.explanationOf(problem), sites: earlier.sites });
      return;
    }
    const finding: Finding = {
      kind,
      severity,
      time: problem.time ?? this.bus.now,
      threads,
      objects,
      ...this.explanationOf(problem),
      count: 1,
      ...(id !== undefined && { id }),
      ...(length !== undefined && { length }),
    };
    this.found.set(key, { ...finding });
    this.bus.subscribers.finding?.next({ type: 'finding', time: this.bus.now, finding });
  }

  private explanationOf(problem: Problem): Explanation {
    const { message, cure, causeSites } = problem;
    const explanation = {
      sites: this.sitesWithPaths(problem),
      message,
      cure,
      ...(causeSites && { causeSites }),
    };
    const causes = this.explainers.flatMap((explain) => explain(problem));
    const whole = causes.length === 0 ? explanation : withCauses(explanation, causes);
    return this.reword ? { ...whole, cure: this.reword(whole.cure) } : whole;
  }

  /** A site that a problem brings may be an old one, and has a path only if its thread is still there. */
  private sitesWithPaths({ sites, threads }: Problem): FindingSite[] {
    return (sites ?? this.sitesOf(threads)).map((site) => {
      if (site.thread === undefined || site.path) return site;
      const path = this.probes.callPathOf(site.thread);
      // Without a name it leads only through the bodies of `hold`, which the reader can see.
      if (path.every((frame) => frame.function === undefined)) return site;
      return !sites || isSameLine(site, path[0]) ? withPath(site, path) : site;
    });
  }

  severityOf({
    kind,
    objects,
    threads,
  }: Pick<Problem, 'kind' | 'objects' | 'threads'>): Severity | 'allow' {
    if (this.rulesOf.size > 0) {
      for (const id of [...objects, ...threads]) {
        const rule = this.rulesOf.get(id)?.[kind];
        if (rule) return rule;
      }
    }
    return this.rules[kind] ?? FINDING_KINDS[kind];
  }
}
