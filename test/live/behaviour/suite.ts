import type { RunResult } from 'procsync';
import { describe, expect, it } from 'vitest';
import { scenariosOf, SPECS, titleOf, type Limits, type Scenario, type Spec } from './scenarios.js';

/** What a platform or a delegate supplies to take the suite. */
export interface Adapter extends Limits {
  /** The default is every kind of object. */
  readonly has?: (spec: Spec) => boolean;
  /** Throws if the scenario goes otherwise. See `modelOf` and `playWithPromises`. */
  play(scenario: Scenario): unknown;
}

export function describeBehaviour(platform: string, adapter: Adapter): void {
  describe(platform, () => {
    for (const spec of SPECS.filter(adapter.has ?? (() => true))) {
      it(`follows the statechart: ${Object.values(spec).slice(0, 2).join(' ')}`, async () => {
        for (const scenario of scenariosOf(spec, adapter)) {
          try {
            await adapter.play(scenario);
          } catch (cause) {
            throw new Error(`It failed ${titleOf(scenario)}`, { cause });
          }
        }
      });
    }
  });
}

/** For the run of a `modelOf`. */
export function expectPassed({ end, findings }: RunResult): void {
  expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(end).toBe('finished');
}

/** The kinds that SemProcess and GateProcess come in. */
export function isKeyable(spec: Spec): boolean {
  return spec.kind === 'semaphore' ? spec.mode !== 'countingPriority' : spec.kind === 'gateMutex';
}
