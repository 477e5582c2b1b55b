import { listOf } from '../base/errors.js';
import { InputError } from '../base/input-error.js';
import { byExpression, explainUnknown, type Facts } from './facts.js';
import type { Recording } from './recording.js';
import type { Sandbox } from './sandbox.js';
import { blamer, explore, type Exploration } from './ways.js';

const NAMING_FLAGS = ['platform', 'device', 'target'] as const;

/** Why a script reaches its end on no way. It names only the flags that bear on that. */
export function stopped(
  file: string,
  facts: Facts,
  { recordings, untried }: Exploration,
  sandbox: Sandbox,
): InputError {
  const failure = recordings[0]!.failure!;
  const causes = [
    ...blamer(recordings)(recordings.map(endOf)),
    ...untried.flatMap((decision) => decision.causes),
  ];
  const flags = new Set(causes.map((cause) => explainUnknown(cause, facts).flag));
  const given = NAMING_FLAGS.filter((key) => {
    if (facts[key] === undefined) return false;
    const without = explore(sandbox, { file, facts: byExpression({ ...facts, [key]: undefined }) });
    return without.recordings.some((each) => endOf(each) !== endOf(recordings[0]!));
  }).map((key) => `--${key} ${facts[key]}`);
  const cures = [
    ...(flags.size > 0 ? [`It may need ${listOf([...flags])}.`] : []),
    ...(given.length > 0 ? [`Check that it supports ${listOf(given)}.`] : []),
  ];
  const isUndefined = failure.text.startsWith('ReferenceError');
  const plain = isUndefined
    ? 'Check its spelling, or define it before that line. If another script defines it and includes this one, give that script.'
    : 'Fix that line.';
  return new InputError(
    `The script stopped: ${failure.text.replace(/(?<![.!?])$/, '.')}`,
    cures.join(' ') || plain,
    failure.site,
  );
}

function endOf({ failure }: Recording): string {
  return JSON.stringify([failure?.text, failure?.site?.file, failure?.site?.line]);
}
