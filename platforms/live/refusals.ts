import { MisuseError, ModelError, show, UNCHECKED } from '../../base/errors.js';
import type { Site } from '../../base/site.js';
import { MAX_AMOUNT } from '../../actors/live/requests.js';
import type { SharedGateRef } from '../../actors/live/shared-gate.js';
import { isWholeIn } from '../../actors/runtime/options.js';
import type { LiveScope } from './live-scope.js';

/** ` at file:line` under `debug`, and nothing otherwise. */
export function at(site: Site | undefined): string {
  return site ? ` at ${site.file}:${site.line}` : '';
}

export function checkAmount(amount: unknown, what: 'count' | 'capacity', owner: string): number {
  const least = what === 'count' ? 0 : 1;
  if (isWholeIn(amount, least, MAX_AMOUNT)) return amount;
  throw new MisuseError(
    what === 'count' ? 'A_overflow' : 'A_invalidBufSize',
    `${owner} cannot have the ${what} ${show(amount)}.`,
    `Use a whole number from ${least} to 2^53.`,
  );
}

/** `leading` is what `hold` takes before the work. */
export function noBody(owner: string, leading: string = ''): ModelError {
  return new ModelError(
    `${owner}.hold() was given no function.`,
    `The work comes before the options: hold(${leading}async () => { … }, { timeout }).`,
  );
}

/** What `hold` rejects with when its timeout comes. `AbortSignal.timeout` gives the same kind. */
export function timedOut(object: string): DOMException {
  return new DOMException(`The wait for ${object} timed out.`, 'TimeoutError');
}

/** A second leave of one entry, or a second release of one permit. */
export function endedTwice(
  scope: LiveScope,
  call: 'leave' | 'release',
  here: Site | undefined,
  earlier: Site | undefined,
): MisuseError {
  const [problem, cure] =
    call === 'leave'
      ? [
          `${scope.name} was left${at(here)}, but that entry had been left`,
          'Leave once for each enter',
        ]
      : [
          `A permit of ${scope.name} was released${at(here)}, but had been released`,
          'Release it once',
        ];
  return new MisuseError(
    UNCHECKED,
    `${problem} already${at(earlier)}.`,
    `${cure}, or use hold().${debugHint(scope)}`,
  );
}

export function leftUnentered(scope: LiveScope, gate: SharedGateRef): MisuseError {
  const { owner } = gate.record;
  const other = owner ? owner.callSite : gate.site;
  const state = owner ? `${owner.id} entered it` : 'Nobody holds the gate that was made';
  return new MisuseError(
    UNCHECKED,
    `${scope.name} was left${at(scope.locate())} without the token of an entry.${other ? ` ${state}${at(other)}.` : ''}`,
    `Pass what enter gave: gate.leave(await gate.enter()).${debugHint(scope)}`,
  );
}

export function notAnOwner(scope: LiveScope, given: string): ModelError {
  return new ModelError(
    `${scope.name} was given ${given} as its owner${at(scope.locate())}.`,
    "Pass the token that this gate's enter or hold gave.",
  );
}

export function waitsForItself(
  scope: LiveScope,
  here: Site | undefined,
  holder: Site | undefined,
): MisuseError {
  return new MisuseError(
    UNCHECKED,
    `${scope.name} is entered${at(here)} from inside the scope that holds it${at(holder)}, so it would wait for itself.`,
    "Pass on the scope's token: hold((owner) => gate.hold(work, { owner })). If the scope does not wait for this entry, pass { owner: null }.",
  );
}

/** `bound` completes "its count had reached". */
export function postedPast(scope: LiveScope, here: Site | undefined, bound: string): MisuseError {
  return new MisuseError(
    'A_overflow',
    `${scope.name} was posted${at(here)}, but its count had reached ${bound}.`,
    `Post once for each pend that succeeded, or use hold().${debugHint(scope)}`,
  );
}

/** Ends a cure, for an error that would have named its places under `debug`. */
function debugHint({ debug }: LiveScope): string {
  return debug ? '' : ' Create it with { debug: true } to see both places.';
}
