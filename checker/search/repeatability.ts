import { captureSite } from '../../actors/runtime/sites.js';
import type { Finding } from '../../streams/finding.js';
import type { Site } from '../../base/site.js';
import type { ControlledRun } from './controlled-run.js';

/** A source of values that differ from run to run, and the line that read it. */
export interface Impurity {
  readonly name: string;
  readonly site: Site | undefined;
}

/**
 * Runs `body`, and notes the first real clock or random number that it reads. The clocks are `skew`
 * milliseconds ahead meanwhile, so that a model which depends on them shows it.
 */
export function watchingImpurities<Result>(
  skew: number,
  body: () => Result,
): [Result, Impurity | undefined] {
  const [RealDate, { now }, { random }] = [Date, Date, Math];
  const performanceNow = performance.now.bind(performance);
  let found: Impurity | undefined;
  const read = (name: string, value: number): number => {
    found ??= { name, site: captureSite() };
    return value;
  };
  Date.now = () => read('Date.now()', now() + skew);
  Math.random = () => read('Math.random()', random());
  performance.now = () => read('performance.now()', performanceNow() + skew);
  globalThis.Date = new Proxy(RealDate, {
    construct: (target, args, newTarget) =>
      Reflect.construct(
        target,
        args.length > 0 ? args : [read('new Date()', now() + skew)],
        newTarget,
      ) as Date,
  });
  try {
    return [body(), found];
  } finally {
    globalThis.Date = RealDate;
    Date.now = now;
    Math.random = random;
    Reflect.deleteProperty(performance, 'now');
  }
}

/** The first step at which two executions with the same decisions differ, if they do. */
export function divergingStep(a: ControlledRun, b: ControlledRun): number | undefined {
  const step = a.steps.findIndex(({ fingerprint }, i) => fingerprint !== b.steps[i]?.fingerprint);
  if (step >= 0) return step;
  const endsAlike = a.steps.length === b.steps.length && a.failure?.kind === b.failure?.kind;
  return endsAlike ? undefined : Math.max(0, a.steps.length - 1);
}

export function unrepeatable(
  run: ControlledRun,
  step: number,
  impurity: Impurity | undefined,
): Finding {
  const { thread, time = 0 } = run.steps[step] ?? {};
  const cause = impurity
    ? `It reads ${impurity.name}.`
    : 'It keeps state outside the builder, or reads something that changes.';
  return {
    kind: 'unrepeatable',
    severity: 'error',
    time,
    threads: thread === undefined ? [] : [thread],
    objects: [],
    sites: impurity?.site ? [impurity.site] : [],
    message: `The model is not repeatable: two runs with the same choices parted at step ${step + 1}${thread ? `, in ${thread}` : ''}. ${cause}`,
    cure: 'Declare every variable inside the builder. For the time use yield* now(), and for chance yield* choose([…]).',
    count: 1,
  };
}
